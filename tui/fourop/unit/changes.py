"""Parameter changes. Each one brings the panel to its page, even if its value is refused."""

from contextlib import suppress

from fourop.core.fields import Wide
from fourop.core.record import Record
from fourop.tx81z.messages import IGNORED_OFFSETS, Change, Group, operators_in
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from fourop.tx81z.voice import Voice
from fourop.unit.memory import UnknownError, legible
from fourop.unit.menus import homes
from fourop.unit.panel import Menu, Mode, Side
from fourop.unit.spots import names_by_place, spots
from fourop.unit.state import State

_EDIT_SINGLE, _UTILITY = (Mode.EDIT, Side.SINGLE), (Mode.UTILITY, Side.SINGLE)
_GROUPS: dict[Group, tuple[type[Record], Menu]] = {
    Group.VCED: (Voice, _EDIT_SINGLE),
    Group.ACED: (Voice, _EDIT_SINGLE),
    Group.PCED: (Performance, (Mode.EDIT, Side.PERFORMANCE)),
    Group.SYSTEM: (SystemSettings, _UTILITY),
    Group.EFFECT: (Effects, _UTILITY),
    Group.OCTAVE: (OctaveTuning, _UTILITY),
    Group.KEYBOARD: (KeyboardTuning, _UTILITY),
    Group.PROGRAM: (Programs, _UTILITY),
}
_PITCH_ENVELOPE = range(87, 93)
# Pan select and direction have each other's places in the dump.
_EFFECT_OFFSETS = {4: 5, 5: 4}


def side_after(change: Change) -> Side | None:
    """Where a parameter change leaves the unit. For a switch, that depends on the mode."""
    return _GROUPS[change.group][1][1] if change.group in _GROUPS else None


def obey(unit: State, change: Change) -> None:
    record, menu = _GROUPS[change.group]
    if change.voice_offset in _PITCH_ENVELOPE:
        return
    if change.group is Group.PCED and unit.comparing and unit.panel.menu == _EDIT_SINGLE:
        # The firmware finds its way by pressing PLAY, PLAY, EDIT, and Compare ignores PLAY.
        unit.toggle_compare()
        menu = _UTILITY
    unit.reach(*menu)
    if change.edits_voice and change.voice_offset is None:
        unit.operators = operators_in(change)
        unit.panel.go(0)
        unit.panel.cursor = 1
    elif change.voice_offset not in IGNORED_OFFSETS:
        for offset, value in _bytes_set(change).items():
            name = names_by_place()[record, offset]
            path, unit.panel.cursor = homes(menu).get(name, ((0,), 0))
            unit.panel.go(*path)
            _set(unit, name, offset, value)
    if change.group is Group.PCED and unit.may_be_comparing:
        unit.may_be_comparing, unit.voice, unit.panel.side = False, None, None
        unit.lose_track()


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
    record, parameter = spots()[name]
    with suppress(UnknownError):
        if record is Performance and isinstance(parameter, Wide):
            # The top bit's message clears the low bits. Theirs keeps the top bit.
            top = offset == parameter.offset
            value = 128 * bool(value) if top else unit.number(name) & 128 | value
        elif name == "porta.mode" and value <= 1 and not unit.number("mode"):
            unit.panel.spare, value = value, unit.number(name)
    if value <= parameter.high:
        is_letter = parameter.low == ord(" ")
        unit.put(name, legible(value) if is_letter else parameter.clamp(value))
