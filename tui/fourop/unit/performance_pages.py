"""The pages of the performance side, which show four of the eight instruments at a time."""

from collections.abc import Callable
from functools import partial

from fourop.tx81z.performance import INITIAL_PERFORMANCES, INSTRUMENTS, POLYPHONY
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.tuning import SCALES
from fourop.unit.lcd_text import (
    BAR,
    ON_OFF,
    PERFORMANCE_MARK,
    UNUSED,
    Blank,
    Line,
    Style,
    digits,
    known,
    note,
    render,
    scale_key,
    signed,
    stored_name,
    text,
    words,
)
from fourop.unit.page import Cell, Page, Step, cell, first_cell, name_page, setting, stepper
from fourop.unit.panel import Mode, Side
from fourop.unit.state import State

_HALF = 4
_USER_TABLES = ("Oct.", "Full")
_INITIAL_NAMES = ("singl", "dual", "split", "mono8", "poly4")
_BAR_ROWS = 7
_Show = Callable[[State, int], str]
"""Three characters for an instrument."""


def _sounds(unit: State, instrument: int) -> bool:
    return unit.number(f"inst{instrument}.notes") > 0


def _unguarded(unit: State) -> bool:
    """The firmware checks for notes only in Edit Performance itself."""
    return unit.panel.stray is not None


def _under_cursor(unit: State) -> int:
    return unit.number(f"inst{unit.panel.cursor % len(INSTRUMENTS) + 1}.voice")


def _four(show: _Show, between: str, first_cursor: int = 0, arrows: str = "←→") -> Line:
    """The half that the cursor is in, with an arrow towards the other."""

    def later(unit: State) -> bool:
        return unit.panel.cursor - first_cursor >= _HALF

    def column(place: int, unit: State) -> str:
        return show(unit, place + _HALF * later(unit) + 1)

    line: list[str | Blank] = [Blank(0, lambda unit: arrows[0] * later(unit))]
    for place in range(_HALF):
        line += [Blank(3, partial(column, place)), between]
    return (*line[:-1], Blank(0, lambda unit: arrows[1] * (not later(unit))))


def _unless_silent(show: _Show, silent: str = UNUSED) -> _Show:
    return lambda unit, instrument: show(unit, instrument) if _sounds(unit, instrument) else silent


def _styled(part: str, style: Style) -> _Show:
    return lambda unit, instrument: style(unit.number(f"inst{instrument}.{part}"))


def _places(first: int = 2, stride: int = 4) -> list[tuple[int, int]]:
    return [(1, first + stride * (n % _HALF) + n // _HALF) for n in range(len(INSTRUMENTS))]


def _cells(
    part: str, step: Callable[[str], Step] = stepper, places: list[tuple[int, int]] | None = None
) -> tuple[Cell, ...]:
    """A silent instrument can be given notes, and nothing else."""

    def guarded(instrument: int, unit: State, by: int) -> None:
        if part == "notes" or _unguarded(unit) or _sounds(unit, instrument):
            step(f"inst{instrument}.{part}")(unit, by)

    return tuple(
        Cell(place, partial(guarded, number), f"inst{number}.{part}")
        for number, place in zip(INSTRUMENTS, places or _places(), strict=True)
    )


def _heading(*parts: str | Blank) -> Line:
    return (PERFORMANCE_MARK, ".ED ", *parts)


def _by_instrument(title: str, part: str, style: Style) -> Page:
    return Page(_heading(title), _four(_unless_silent(_styled(part, style)), "/"), _cells(part))


def _within_budget(name: str) -> Step:
    def step(unit: State, by: int) -> None:
        total = sum(unit.number(f"inst{number}.notes") for number in INSTRUMENTS) + by
        if total <= POLYPHONY or _unguarded(unit):
            stepper(name)(unit, by)

    return step


def _wrapping(name: str) -> Step:
    return lambda unit, by: unit.put(name, (unit.number(name) + by) % FIRST_PERFORMANCE)


def _bar_height(volume: int) -> int:
    return volume * 38 >> 8


def _volumes() -> Page:
    upper = _styled("volume", lambda n: f"  {BAR if _bar_height(n) > _BAR_ROWS else ' '}")
    lower = _styled("volume", lambda n: f"{n:2}{BAR if _bar_height(n) else ' '}")
    bars = _four(_unless_silent(upper, "   "), "", arrows="  ")
    # The first instrument's blank digits lie under the title's last letter.
    top = Blank(12, lambda unit: render(bars, unit)[1:])
    return Page(
        (PERFORMANCE_MARK, ".ED", top),
        ("VOL", *_four(_unless_silent(lower), "")),
        _cells("volume", places=_places(4, 3)),
    )


def _lfo_source(unit: State, instrument: int) -> str:
    """The two LFOs belong to the first two instruments that have notes."""
    lenders = [f"{number:3}" for number in INSTRUMENTS if _sounds(unit, number)]
    if unit.panel.side is Side.SINGLE:
        lenders = [f"{1:3}"]
    return ["off", *[*lenders, "---", "---"][:2], "vib"][unit.number(f"inst{instrument}.lfo")]


def _scale(unit: State) -> int:
    return unit.number("microtune.table") - len(_USER_TABLES)


def _table_text(unit: State) -> str:
    scale = _scale(unit)
    if scale < 0:
        return _USER_TABLES[scale]
    return f"{scale + 1:<2}{scale_key(scale, unit.number('microtune.key'))}"


def _micro_tuning() -> Page:
    """The table and its key stand before the instruments."""
    key = cell("microtune.key", (0, 15))._replace(
        usable=lambda unit: _scale(unit) >= 0 and SCALES[_scale(unit)].keyed
    )
    return Page(
        _heading("MICTUN=", Blank(4, _table_text)),
        _four(_unless_silent(_styled("microtune", words("off", " on"))), "/", first_cursor=2),
        (cell("microtune.table", (0, 12)), key, *_cells("microtune")),
        arrive=lambda cursor: cursor + 2,
        leave=lambda cursor: max(0, cursor - 2),
    )


_VOICES = _four(_unless_silent(_styled("voice", slot_name)), "/")
_LOOKING = tuple(Cell(place) for place in _places())

PLAY_PERFORMANCE = Page(
    (
        PERFORMANCE_MARK,
        "F",
        Blank(2, lambda unit: slot_name(known(unit.performance_slot))[2:]),
        " ",
        text("performance.name"),
    ),
    _VOICES,
    _LOOKING,
)


def edit_performance() -> tuple[Page, ...]:
    top = (PERFORMANCE_MARK, "ERFORMANCE EDIT")
    return (
        setting(top, "Assign Mode=", "assign", words("norm", "altr")),
        Page(
            _heading("MAX NOTES"),
            _four(_styled("notes", digits(3)), "/"),
            _cells("notes", _within_budget),
        ),
        Page(
            _heading(Blank(10, lambda unit: stored_name(unit, _under_cursor(unit)))),
            _VOICES,
            _cells("voice", _wrapping),
        ),
        _by_instrument("RECEIVE CH", "channel", lambda n: "omn" if n == 16 else f"{n + 1:3}"),
        _by_instrument("LIMIT/L", "low", note),
        _by_instrument("LIMIT/H", "high", note),
        _by_instrument("INST DETUNE", "detune", signed(7)),
        _by_instrument("NOTE SHIFT", "shift", signed(24)),
        _volumes(),
        _by_instrument("OUT ASSIGN", "output", words("off", "  I", "  Ⅱ", " IⅡ")),
        Page(_heading("LFO SELECT"), _four(_unless_silent(_lfo_source), "/"), _cells("lfo")),
        _micro_tuning(),
        setting(top, "Effect Sel=", "effect", words("off", "delay", "pan", "chord")),
        name_page(top, "Name :", "performance.name")._replace(arrive=first_cell),
    )


def _edit_voice(unit: State) -> None:
    slot = _under_cursor(unit) if unit.performance else None
    unit.play_on(Side.SINGLE)
    unit.choose_voice(slot)
    unit.enter(Mode.EDIT)


def _initialise(unit: State) -> None:
    unit.load_performance(INITIAL_PERFORMANCES[unit.panel.option], changed=True)
    unit.enter(Mode.EDIT)


def utility_performance() -> tuple[Page, ...]:
    choice = Blank(5, lambda unit: _INITIAL_NAMES[unit.panel.option])
    return (
        Page(("P.UT VOICE EDIT?",), _VOICES, _LOOKING, yes=_edit_voice),
        Page(
            ("P.UTILITY  ", choice),
            ("Init Perfrm?",),
            yes=_initialise,
            options=len(_INITIAL_NAMES),
            question=("P.UT INIT  ", choice),
        ),
        setting(("P.UTILITY",), "Mem Protect:", "system.protect", ON_OFF),
    )
