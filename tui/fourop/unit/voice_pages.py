"""The pages of Edit Single."""

from functools import partial

from fourop.tx81z.frequency import fixed_hz, highest_fine, ratio
from fourop.tx81z.voice_table import OPERATORS, VOICE
from fourop.unit.lcd_text import (
    ON_OFF,
    Blank,
    Line,
    Style,
    digits,
    known,
    note,
    signed,
    value,
    voice_mark,
    words,
)
from fourop.unit.page import Cell, Page, cell, cursor_to, first_cell, name_page, setting, stepper
from fourop.unit.state import State

STATUS: Line = (
    voice_mark("E"),
    Blank(4, lambda unit: "".join(str(int(on)) for on in known(unit.operators))),
)

_ALGORITHMS = (
    ("           ", "4→3→2→1→"),
    ("   3↘      ", "  4→2→1→"),
    ("     4↘    ", "  3→2→1→"),
    ("   4→3↘    ", "    2→1→"),
    ("     4→3→  ", "    2→1→"),
    ("    ↙4↘    ", "  1 2 3 "),
    ("        ↙4 ", "  1 2 3 "),
    ("   1 2 3 4 ", "  +-+-+-+"),
)
_COLUMNS: Line = (*STATUS, " 1  2  3  4")
_HIGHEST_COARSE = 63
_FIXED_STRIDE = 4


def _switch(operator: int, unit: State, by: int) -> None:
    on = known(unit.operators)
    unit.operators = (*on[:operator], by > 0, *on[operator + 1 :])


_SWITCHES = tuple(Cell((0, n), partial(_switch, n - 1), operator=n - 1) for n in OPERATORS)


def _off_switches(cursor: int) -> int:
    return cursor if cursor < len(OPERATORS) else 0


def _by_operator(label: str, part: str, style: Style | None = None, top: Line = _COLUMNS) -> Page:
    """A page with a column for each operator."""
    names = [f"op{number}.{part}" for number in OPERATORS]
    bottom: list[str | Blank] = [f"{label:5}"]
    for name in names:
        bottom += [value(name, style or digits(2)), " "]
    cells = tuple(cell(name, (1, 6 + 3 * n), n) for n, name in enumerate(names))
    return Page(top, tuple(bottom), (*cells, *_SWITCHES), _off_switches)


def _lfo() -> tuple[Page, ...]:
    row = partial(setting, (*STATUS, " LFO EDIT"))
    return (
        row(" Wave =", "lfo.wave", words("saw up", "square", "triangl", "S/Hold")),
        row(" Speed=", "lfo.speed"),
        row(" Delay=", "lfo.delay"),
        row("P Mod Depth=", "lfo.pmd"),
        row("A Mod Depth=", "lfo.amd"),
        row(" Sync:", "lfo.sync", ON_OFF),
    )


def _sensitivity() -> tuple[Page, ...]:
    top = (*STATUS, " SENS EDIT")
    pitch = setting(top, "P Mod Sens. =", "lfo.pms")
    enables = _by_operator("", "ame", words("of", "on"), top)
    return (
        pitch._replace(cells=(cell("lfo.pms", (1, 14)), *_SWITCHES), arrive=first_cell),
        # AMS stands before the four columns, and the cursor keeps to its operator.
        enables._replace(
            bottom=("AMS=", value("lfo.ams", digits(1)), *enables.bottom[1:]),
            cells=(cell("lfo.ams", (1, 4)), *enables.cells),
            arrive=lambda cursor: cursor + 1 if cursor < len(OPERATORS) else 0,
            leave=lambda cursor: _off_switches(max(0, cursor - 1)),
        ),
        _by_operator("EBS", "ebs", top=top),
        _by_operator("KVS", "kvs", top=top),
    )


def _frequency_text(op: str, unit: State) -> str:
    coarse, fine = unit.number(f"{op}.coarse"), unit.number(f"{op}.fine")
    if fine > highest_fine(coarse):
        # A message can lower coarse and leave fine too high. It counts on into the next octave.
        coarse, fine = coarse + _FIXED_STRIDE, fine - highest_fine(coarse) - 1
    if unit.number(f"{op}.fixed"):
        return f"FIX)={fixed_hz(coarse, fine, unit.number(f'{op}.range')):5}Hz"
    return f"RATIO)={ratio(coarse, fine):5.2f}"


def _step_coarse(op: str, unit: State, by: int) -> None:
    coarse = unit.number(f"{op}.coarse") + by * (_FIXED_STRIDE if unit.number(f"{op}.fixed") else 1)
    if 0 <= coarse <= _HIGHEST_COARSE:
        unit.put(f"{op}.coarse", coarse)
        unit.put(f"{op}.fine", min(unit.number(f"{op}.fine"), highest_fine(coarse)))


def _step_fine(op: str, unit: State, by: int) -> None:
    """In fixed mode, fine carries over into coarse."""
    coarse, fine = unit.number(f"{op}.coarse"), unit.number(f"{op}.fine") + by
    carried = coarse + by * _FIXED_STRIDE
    if 0 <= fine <= highest_fine(coarse):
        unit.put(f"{op}.fine", fine)
    elif unit.number(f"{op}.fixed") and 0 <= carried <= _HIGHEST_COARSE:
        unit.put(f"{op}.coarse", carried)
        unit.put(f"{op}.fine", 0 if by > 0 else highest_fine(carried))


def _frequency(number: int) -> tuple[Page, ...]:
    op, top = f"op{number}", (*STATUS, f" FREQ.  OP{number}")
    switches = tuple(switch._replace(operator=number - 1) for switch in _SWITCHES)
    ranges = VOICE.parameters[f"{op}.range"].display
    span = Page(
        top,
        ("Fix Range =", value(f"{op}.range", lambda n: f"{ranges.show(n):>5}")),
        (cell(f"{op}.range", (1, 13), number - 1), *switches),
        first_cell,
        shown=lambda unit: bool(unit.number(f"{op}.fixed")),
    )
    coarse, fine = (
        Page(
            top,
            (label, Blank(12, partial(_frequency_text, op))),
            (
                cell(f"{op}.fixed", (1, 4), number - 1),
                Cell((1, 13), partial(step, op), f"{op}.{part}", number - 1),
                *switches,
            ),
            lambda _: 1,
        )
        for label, part, step in (("CRS(", "coarse", _step_coarse), ("FIN(", "fine", _step_fine))
    )
    return span, coarse, fine


def _envelope() -> tuple[Page, ...]:
    shift = _by_operator("SHFT", "shift", words("of", "48", "24", "12"))
    return (
        *(_by_operator(label, label.lower()) for label in ("AR", "D1R", "D1L", "D2R", "RR")),
        shift._replace(
            cells=(Cell(usable=lambda _: False), *shift.cells[1:]),
            arrive=lambda cursor: _off_switches(cursor) or 1,
        ),
    )


def _portamento_text(unit: State) -> str:
    fingered = unit.number("mode") and unit.number("porta.mode")
    return "Fingered Porta" if fingered else "Full Time Porta"


def _step_portamento(unit: State, by: int) -> None:
    """A poly voice keeps its mode, but is marked as changed as though it had not."""
    if unit.number("mode"):
        stepper("porta.mode")(unit, by)
    elif unit.panel.spare + by in (0, 1):
        unit.panel.spare += by
        unit.voice_changed = True


def _functions() -> tuple[Page, ...]:
    top = (*STATUS, " FUNCTION")
    row = partial(setting, top)
    return (
        row("  ", "mode", words("Poly Mode", "Mono Mode")),
        row("P Bend Range=", "bend"),
        Page(top, (Blank(15, _portamento_text),), (Cell(None, _step_portamento, "porta.mode"),)),
        row("Porta Time  =", "porta.time"),
        row("FC Volume   =", "foot.volume"),
        row("FC Pitch    =", "foot.pitch"),
        row("FC Amplitude=", "foot.amp"),
        row("MW Pitch    =", "wheel.pitch"),
        row("MW Amplitude=", "wheel.amp"),
        row("BC Pitch    =", "breath.pitch"),
        row("BC Amplitude=", "breath.amp"),
        row("BC P. Bias  =", "breath.pitch_bias", signed(50)),
        row("BC EG Bias  =", "breath.eg_bias"),
        row("Middle C    =", "transpose", lambda number: note(number + 36)),
        row("Reverb Rate =", "reverb", lambda number: f"{number:2}" if number else "off"),
        name_page(top, "Name :", "name"),
    )


def edit_single() -> tuple[Page, ...]:
    algorithm = value("alg", digits(1, plus=1))
    top = (*STATUS, "  ALG", algorithm)
    icons: list[str | Blank] = []
    for number in OPERATORS:
        icons += [value(f"op{number}.wave", lambda wave: "~~" if wave < 2 else "~-"), " "]
    frequencies = tuple(page for number in OPERATORS for page in _frequency(number))
    return (
        Page(
            (*STATUS, value("alg", lambda number: _ALGORITHMS[number][0])),
            ("ALG=", algorithm, " ", value("alg", lambda number: _ALGORITHMS[number][1])),
            (cell("alg", (1, 4)), *_SWITCHES),
            first_cell,
        ),
        setting(top, "Feedback(OP4)=", "feedback"),
        Page(top, (" Edit LFO?",), pages=_lfo()),
        Page(top, (" Sensitivity?",), pages=_sensitivity()),
        Page(top, ("Edit Frequency?",), pages=frequencies, prepare=cursor_to(1)),
        _by_operator("OSW", "wave", lambda wave: f"W{wave + 1}", (*STATUS, *icons)),
        _by_operator("DET", "detune", signed(3, width=1)),
        Page(top, ("Edit EG?",), pages=_envelope()),
        _by_operator("OUT", "out"),
        Page(top, (" Scaling?",), pages=(_by_operator("RS", "rs"), _by_operator("LS", "ls"))),
        Page(top, ("  Function?",), pages=_functions(), prepare=cursor_to(0)),
    )
