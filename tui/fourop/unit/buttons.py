"""What each button does."""

from collections.abc import Callable
from functools import partial

from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import Button
from fourop.tx81z.performance import STORED_PERFORMANCES
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET
from fourop.tx81z.voice import BANK_SIZE
from fourop.tx81z.voice_table import OPERATORS
from fourop.unit import compare, twin
from fourop.unit.lcd_text import known
from fourop.unit.memory import UnknownError
from fourop.unit.menus import current_page, move_cursor, open_page, turn_page
from fourop.unit.page import Page
from fourop.unit.panel import EDIT_SINGLE, LOUDEST, UTILITY_SINGLE, Mode, Side
from fourop.unit.state import State

RESET = "Reset restarts the unit and turns memory protect on."
_MAYBE = "The unit's page is unknown, and this could start the cassette or turn Exclusive off."

_ENVELOPE = ("ar", "d1r", "d2r", "rr", "d1l", "ls", "rs")
_CURSOR_BUTTONS = (Button.LEFT, Button.RIGHT, Button.CURSOR)


def press(unit: State, button: Button) -> None:
    panel = unit.panel
    panel.chord = None
    # An envelope copy survives the cursor buttons, which are needed to set it up.
    spared = button in _CURSOR_BUTTONS and panel.menu == EDIT_SINGLE
    if button not in (Button.INC, Button.DEC) and not spared:
        panel.target = None
    try:
        _ACTIONS[button](unit)
    except UnknownError:
        unit.lose_track()


def release(unit: State, button: Button) -> None:
    panel = unit.panel
    if button is Button.STORE:
        panel.store_held = False
    elif button in (Button.LEFT, Button.RIGHT) and not panel.cursor_lit:
        panel.showing_volume = False
    else:
        unit.keeps_screen = True


def hazard(unit: State, button: Button) -> str | None:
    panel = unit.panel
    if button is Button.RESET:
        return RESET
    if button not in (Button.INC, Button.DEC) or panel.store_held:
        return None
    if page := current_page(unit):
        return page.hazards[button is Button.INC] or None
    # Both hazards are on sub-pages, so a twin that is lost is safe until it has pressed INC.
    return _MAYBE if panel.side and panel.may_be(*UTILITY_SINGLE) and panel.trail else None


def _hold_store(unit: State) -> None:
    panel, held = unit.panel, compare.holds(unit)
    if held is None and panel.menu:
        raise UnknownError
    if held:
        return
    if panel.menu == EDIT_SINGLE:
        panel.source, panel.on_target = panel.operator, False
    panel.store_held = True
    panel.store_from = unit.slot if panel.side is Side.SINGLE else unit.performance_slot


def _change_mode(mode: Mode, unit: State) -> None:
    panel, held = unit.panel, compare.holds(unit)
    if mode is Mode.EDIT and panel.menu == EDIT_SINGLE:
        compare.toggle(unit)
    elif mode is Mode.EDIT and panel.may_be(*EDIT_SINGLE):
        compare.after_blind_edit(unit)
    elif held is None:
        compare.after_blind_exit(unit, mode)
    elif held:
        return
    elif panel.mode is not mode:
        if panel.mode is None and mode is Mode.PLAY:
            panel.side = None
        unit.enter(mode)
    elif mode is Mode.PLAY and panel.side:
        unit.play_on(Side.SINGLE if panel.side is Side.PERFORMANCE else Side.PERFORMANCE)


def _parameter(by: int, unit: State) -> None:
    panel, page = unit.panel, current_page(unit)
    if panel.store_held or (panel.mode, panel.side) == (Mode.PLAY, Side.PERFORMANCE):
        unit.keeps_screen = True
    elif panel.stray is not None:
        panel.go(0)
    elif (panel.mode, panel.side) == (Mode.PLAY, Side.SINGLE):
        slot = unit.slot
        unit.choose_voice(None if slot is None else (slot + by * BANK_SIZE) % FIRST_PERFORMANCE)
    elif page is None:
        twin.after_parameter(unit, by)
    elif page.turn:
        page.turn(unit, by)
    else:
        turn_page(unit, page, by)


def _data_entry(by: int, unit: State) -> None:
    panel, page = unit.panel, current_page(unit)
    if panel.mode is Mode.PLAY and panel.side:
        _in_play(unit, by)
    elif page is None:
        twin.after_data_entry(unit, by)
    elif panel.store_held:
        if panel.menu == EDIT_SINGLE:
            _aim_copy(unit, by)
    elif panel.target is not None:
        if by > 0:
            _copy_envelope(unit, panel.source + 1, panel.target + 1)
        panel.target = None
    else:
        _on_page(unit, page, by)


def _in_play(unit: State, by: int) -> None:
    panel, single = unit.panel, unit.panel.side is Side.SINGLE
    slot = unit.slot if single else unit.performance_slot
    if panel.store_held:
        try:
            _aim_store(unit, slot, by)
        except UnknownError:
            unit.forget(Kind.VMEM if single else Kind.PMEM)
            raise
    elif panel.target is not None:
        if by > 0:
            (unit.store_voice if single else unit.store_performance)(panel.target)
        panel.target = None
    else:
        choose = unit.choose_voice if single else unit.choose_performance
        choose(None if slot is None else _along_bank(slot, by))


def _along_bank(slot: int, by: int) -> int:
    size = BANK_SIZE if slot < FIRST_PERFORMANCE else STORED_PERFORMANCES
    return slot - slot % BANK_SIZE + (slot % BANK_SIZE + by) % size


def _aim_store(unit: State, slot: int | None, by: int) -> None:
    """The first press proposes the present slot, or I01 for a preset."""
    panel = unit.panel
    if unit.number("system.protect"):
        return
    if panel.target is not None:
        panel.target = _along_bank(panel.target, by)
    else:
        panel.target = 0 if FIRST_PRESET <= known(slot) < FIRST_PERFORMANCE else slot


def _aim_copy(unit: State, by: int) -> None:
    panel = unit.panel
    if panel.on_target:
        panel.target = 0 if panel.target is None else (panel.target + by) % len(OPERATORS)
    else:
        panel.source = (panel.source + by) % len(OPERATORS)


def _copy_envelope(unit: State, source: int, target: int) -> None:
    unit.voice_changed = True
    for part in _ENVELOPE if unit.voice else ():
        unit.put(f"op{target}.{part}", unit.number(f"op{source}.{part}"))


def _on_page(unit: State, page: Page, by: int) -> None:
    panel = unit.panel
    asked, panel.asking = panel.asking, False
    if page.prepare:
        page.prepare(unit)
    if by > 0 and page.pages:
        open_page(unit, page)
    elif by > 0 and page.question and not asked:
        panel.asking = True
    elif answer := page.yes if by > 0 else page.no:
        answer(unit)
    elif page.options and not asked:
        panel.option = (panel.option + 1) % page.options
    elif compare.holds(unit):
        unit.keeps_screen = True
    elif page.cells and compare.holds(unit) is None:
        unit.voice = unit.operators = None
        twin.after_unseen_edit(unit)
    elif page.cells:
        _step(unit, page, by)


def _step(unit: State, page: Page, by: int) -> None:
    cell = page.cells[unit.panel.cursor if len(page.cells) > 1 else 0]
    before = _values(unit)
    try:
        if cell.step:
            cell.step(unit, by)
        # A press at a limit redraws nothing, except for DEC on the single side.
        if _values(unit) == before and (by > 0 or unit.panel.side is Side.PERFORMANCE):
            unit.keeps_screen = True
    except UnknownError:
        twin.after_unseen_edit(unit)


def _values(unit: State) -> object:
    buffers = unit.voice, unit.voice_changed, unit.operators, unit.performance
    return buffers, dict(unit.memory), dict(unit.known_settings)


def _arrow(by: int, unit: State) -> None:
    panel = unit.panel
    if panel.mode is None:
        return
    if not panel.cursor_lit:
        panel.volume, panel.showing_volume = max(0, min(LOUDEST, panel.volume + by)), True
    elif panel.store_held:
        panel.on_target = by > 0
    elif panel.stray is None and (page := current_page(unit)):
        move_cursor(unit, page, by)


def _cursor(unit: State) -> None:
    unit.panel.cursor_lit, unit.panel.showing_volume = not unit.panel.cursor_lit, False


_ACTIONS: dict[Button, Callable[[State], object]] = {
    Button.STORE: _hold_store,
    Button.UTILITY: partial(_change_mode, Mode.UTILITY),
    Button.EDIT: partial(_change_mode, Mode.EDIT),
    Button.PLAY: partial(_change_mode, Mode.PLAY),
    Button.PREV: partial(_parameter, -1),
    Button.NEXT: partial(_parameter, 1),
    Button.DEC: partial(_data_entry, -1),
    Button.INC: partial(_data_entry, 1),
    Button.LEFT: partial(_arrow, -1),
    Button.RIGHT: partial(_arrow, 1),
    Button.CURSOR: _cursor,
    Button.RESET: State.restart,
}
