"""What the LCD and the LEDs show."""

from typing import NamedTuple

from fourop.tx81z.messages import Button
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.unit.lcd_text import (
    BAR,
    PERFORMANCE_MARK,
    UNKNOWN,
    WIDTH,
    Blank,
    Line,
    render,
    slot,
    stored_name,
    voice_mark,
)
from fourop.unit.memory import MEMORY_KINDS, UnknownError
from fourop.unit.menus import current_page, pages_of
from fourop.unit.page import Place
from fourop.unit.panel import EDIT_PERFORMANCE, EDIT_SINGLE, Mode, Side
from fourop.unit.state import State
from fourop.unit.utility_pages import TITLE
from fourop.unit.voice_pages import STATUS

PROTECTED = "Memory Protected"
_DOTS_IN_A_CELL = 5


class Screen(NamedTuple):
    lines: tuple[str, str]
    cursor: Place | None
    leds: frozenset[Button]


class _View(NamedTuple):
    top: Line
    bottom: Line
    cursor: Place | None = None


def _voice_name(unit: State) -> str:
    if unit.voice:
        return unit.voice.name
    if unit.voice_changed is not False:
        raise UnknownError
    return stored_name(unit, unit.slot)


def _store_voice(unit: State) -> str:
    here, target = unit.panel.store_from, unit.panel.target
    source = "???" if here is None else slot_name(here)
    return f"Mem Str {source}→{'' if target is None else slot_name(target):3}?"


def _store_performance(unit: State) -> str:
    here, target = unit.panel.store_from, unit.panel.target
    source = "??" if here is None else here - FIRST_PERFORMANCE + 1
    return f"PFM Store {source:2}→{'' if target is None else target - FIRST_PERFORMANCE + 1:2}?"


def _store_question(unit: State) -> str:
    if unit.panel.target is None and unit.number("system.protect"):
        return PROTECTED
    return _store_voice(unit) if unit.panel.side is Side.SINGLE else _store_performance(unit)


_LOST = _View((UNKNOWN * WIDTH,), (UNKNOWN * WIDTH,))
_PLAY_SINGLE = _View(
    (voice_mark("P"), "LAY SINGLE"), (slot(lambda unit: unit.slot), "  ", Blank(10, _voice_name))
)


def _stray_top(own: str) -> Line:
    """Utility's title, with the tops of any volume bars drawn over it."""
    pairs = zip(TITLE.ljust(WIDTH), own, strict=True)
    return tuple(BAR if mark == BAR else letter for letter, mark in pairs)


def _view(unit: State) -> _View:
    panel, page = unit.panel, current_page(unit)
    storing = panel.store_held or panel.target is not None
    if panel.showing_volume:
        dots = panel.volume * 142 >> 8
        bar = BAR * -(-dots // _DOTS_IN_A_CELL)
        return _View((" Master Volume",), (f"{bar:14}{panel.volume * 200 >> 8:2}",))
    if panel.mode is Mode.PLAY and panel.side and storing:
        single = panel.side is Side.SINGLE
        top = _PLAY_SINGLE.top if single else (PERFORMANCE_MARK, "ERFORMANCE MODE")
        return _View(top, (Blank(WIDTH, _store_question),))
    if (panel.mode, panel.side) == (Mode.PLAY, Side.SINGLE):
        return _PLAY_SINGLE
    if page is None:
        return _LOST
    if panel.menu == EDIT_SINGLE and storing:
        target = " " if panel.target is None else panel.target + 1
        cursor = (1, 14 if panel.on_target else 10) if panel.store_held else None
        return _View(STATUS, (f"EG Copy OP{panel.source + 1}→OP{target}?",), cursor)
    if panel.asking:
        return _View(page.question, (" Are you sure?",))
    top = page.top if panel.stray is None else _stray_top(render(page.top, unit))
    has_cursor = len(page.cells) > 1 and not (unit.comparing and panel.side is Side.SINGLE)
    return _View(top, page.bottom, page.cells[panel.cursor].place if has_cursor else None)


def screen_of(unit: State) -> Screen:
    panel, view = unit.panel, _view(unit)
    top = render((panel.notice,) if panel.notice else view.top, unit)
    leds = {Button(panel.mode.value)} if panel.mode else set()
    return Screen(
        (top, render(view.bottom, unit)),
        None if panel.notice else view.cursor,
        frozenset(leds | {Button.CURSOR} if panel.mode and panel.cursor_lit else leds),
    )


def screen_after_message(unit: State, old: Screen) -> Screen:
    """The firmware does not always redraw, so the LCD can lag behind the unit."""
    new, notice = screen_of(unit), unit.panel.notice
    if not _draws_nothing(unit):
        lines = (new.lines[0] if notice else old.lines[0], old.lines[1])
        return new._replace(lines=lines) if unit.keeps_screen else new
    if any(dump.kind in MEMORY_KINDS for dump in unit.outbox):
        return new._replace(lines=(render((), unit), render(("Transmitting!!",), unit)))
    return new._replace(lines=(new.lines[0], render((), unit)) if notice else old.lines)


def _draws_nothing(unit: State) -> bool:
    """Two states have no screen. Only notices reach the LCD, with the other line blank."""
    panel = unit.panel
    held = panel.store_held and panel.menu not in (None, EDIT_SINGLE)
    stray_name = panel.stray is not None and current_page(unit) is pages_of(EDIT_PERFORMANCE)[-1]
    return (held or stray_name) and not panel.showing_volume
