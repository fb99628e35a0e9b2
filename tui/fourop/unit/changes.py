"""Parameter changes. Each one brings the panel to its page, even if its value is refused."""

from collections.abc import Callable
from contextlib import suppress

from fourop.core.fields import Wide
from fourop.core.record import Record
from fourop.tx81z.frequency import highest_fine
from fourop.tx81z.messages import IGNORED_OFFSETS, Change, Group, operators_in
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from fourop.tx81z.voice import Voice
from fourop.unit import compare
from fourop.unit.memory import UnknownError, legible
from fourop.unit.menus import parameter_pages, settle
from fourop.unit.panel import EDIT_PERFORMANCE, EDIT_SINGLE, UTILITY_SINGLE, Menu, Side
from fourop.unit.parameters import names_by_offset, panel_parameters
from fourop.unit.state import State

_GROUPS: dict[Group, tuple[type[Record], Menu]] = {
    Group.VCED: (Voice, EDIT_SINGLE),
    Group.ACED: (Voice, EDIT_SINGLE),
    Group.PCED: (Performance, EDIT_PERFORMANCE),
    Group.SYSTEM: (SystemSettings, UTILITY_SINGLE),
    Group.EFFECT: (Effects, UTILITY_SINGLE),
    Group.OCTAVE: (OctaveTuning, UTILITY_SINGLE),
    Group.KEYBOARD: (KeyboardTuning, UTILITY_SINGLE),
    Group.PROGRAM: (Programs, UTILITY_SINGLE),
}
_PITCH_ENVELOPE = range(87, 93)
# Pan select and direction have each other's places in the dump.
_EFFECT_OFFSETS = {4: 5, 5: 4}


def side_after(change: Change) -> Side | None:
    """Where a parameter change leaves the unit. For a switch, that depends on the mode."""
    return _GROUPS[change.group][1][1] if change.group in _GROUPS else None


def obey(unit: State, change: Change, redraw: Callable[[], object]) -> None:
    record, menu = _GROUPS[change.group]
    if change.voice_offset in _PITCH_ENVELOPE:
        return
    panel, was_in = unit.panel, unit.panel.menu
    held = menu != EDIT_SINGLE and compare.holds(unit)
    if menu == EDIT_PERFORMANCE and held is None:
        compare.after_blind_performance_change(unit)
    elif held is False:
        unit.reach(*menu)
        settle(unit)  # The page that it opens on can change the operator for an envelope copy.
    else:
        if menu == EDIT_PERFORMANCE:
            compare.toggle(unit)
            redraw()  # The name page leaves this on the LCD.
        compare.slip_into_utility(unit, surely=bool(held))
    if change.edits_voice and change.voice_offset is None:
        unit.operators = operators_in(change)
        panel.go(0)
        panel.cursor = 1
    elif change.voice_offset in IGNORED_OFFSETS:
        unit.keeps_screen = was_in == menu
    else:
        for offset, value in _bytes_set(change).items():
            name = names_by_offset()[record, offset]
            _show(unit, menu, name)
            _set(unit, name, offset, value)


def _show(unit: State, menu: Menu, name: str) -> None:
    panel = unit.panel
    path, panel.cursor = parameter_pages(menu).get(name, ((0,), 0))
    if panel.menu == menu:
        panel.go(*path)
    elif panel.menu:
        panel.go(0)
        panel.stray = path[0]


def _bytes_set(change: Change) -> dict[int, int]:
    if change.voice_offset is not None:
        return {change.voice_offset: change.value}
    if change.group is Group.PROGRAM:
        return {2 * change.number: (change.values[0] & 1) << 7 | change.values[1]}
    if change.group.width == 2:
        return dict(enumerate(change.values, 2 * change.number))
    swaps = _EFFECT_OFFSETS if change.group is Group.EFFECT else {}
    return {swaps.get(change.number, change.number): change.value}


def _set(unit: State, name: str, offset: int, value: int) -> None:
    record, parameter = panel_parameters()[name]
    highest = parameter.high
    with suppress(UnknownError):
        if record is Performance and isinstance(parameter, Wide):
            # The top bit's message clears the low bits. Theirs keeps the top bit.
            top = offset == parameter.offset
            value = 128 * bool(value) if top else unit.number(name) & 128 | value
        elif name == "porta.mode" and value <= 1 and not unit.number("mode"):
            unit.panel.spare, value = value, unit.number(name)
        elif record is Voice and name.endswith(".fine"):
            highest = highest_fine(unit.number(name.replace("fine", "coarse")))
    if value <= highest:
        is_letter = parameter.low == ord(" ")
        unit.put(name, legible(value) if is_letter else parameter.clamp(value))
