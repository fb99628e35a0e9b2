"""The pages of Utility Single."""

from functools import partial

from fourop.core.midi import MIDDLE_C
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import OMNI
from fourop.tx81z.setup import KEY_NAMES, PROGRAMS, UNUSED_CHORD_NOTE, Programs
from fourop.tx81z.slots import BANKS, slot_name
from fourop.tx81z.voice import Voice
from fourop.unit.lcd_text import ON_OFF, UNUSED, Blank, digits, note, signed, value, words
from fourop.unit.memory import MEMORY_KINDS, reloaded
from fourop.unit.page import Page, cell, close, cursor_to, name_page, setting
from fourop.unit.state import State
from fourop.unit.tuning_pages import micro_tuning

CASSETTE = (
    "A cassette action stops the unit answering MIDI until one of its own buttons is pressed."
)
EXCLUSIVE_OFF = (
    "With Exclusive off the unit ignores fourop, and only its own buttons can undo that."
)

TITLE = "UTILITY MODE"
_TOP = (TITLE,)
_SETUPS = {
    "AL": (Kind.PROGRAMS, Kind.EFFECTS, Kind.OCTAVE, Kind.KEYBOARD),
    "SY": (Kind.SYSTEM,),
    "PC": (Kind.PROGRAMS,),
    "EF": (Kind.EFFECTS,),
    "MC": (Kind.OCTAVE, Kind.KEYBOARD),
}
_CHORD_CENTRE, _CHORD_SIZE = 24, 4


def _choosing(top: str, label: str, *choices: str) -> Page:
    """A page where DEC cycles a choice in brackets."""
    choice = Blank(0, lambda unit: f"({choices[unit.panel.option]})" if choices else "")
    return Page((top,), (label, choice), options=len(choices))


def _global_channel(number: int) -> str:
    return ("off", "norm")[number] if number < 2 else f"G{number - 1:2}"


def _exclusive(unit: State) -> bool:
    return bool(unit.assumed("system.exclusive"))


def _send_setup(unit: State) -> None:
    for kind in list(_SETUPS.values())[unit.panel.option]:
        unit.send(kind)


def _reset_programs(unit: State) -> None:
    unit.memory[Kind.PROGRAMS] = Programs.initial().data
    menu, page = unit.panel.path
    unit.panel.go(menu, page + 1)


def _midi_control() -> tuple[Page, ...]:
    title = "UT  MIDI CONTROL"
    row = partial(setting, (title,))
    programs = tuple(
        row(f" PGM{number:3} = ", name, slot_name)
        for number, name in enumerate(PROGRAMS.parameters, 1)
    )
    return (
        row("Basic Rcv.Ch=", "system.receive", lambda n: "omn" if n == OMNI else f"{n + 1:2}"),
        row("Transmit Ch=", "system.transmit", digits(2, plus=1)),
        row(" P.Change =", "system.program_change", words("off", "com", "ind")),
        row("Cont.Change=", "system.control_change", _global_channel),
        row("A.Touch → BC:", "system.aftertouch", ON_OFF),
        row(" Pitch Bend=", "system.pitch_bend", _global_channel),
        row("Note on/off:", "system.notes", words("all", "odd", "even")),
        row(" Exclusive:", "system.exclusive", ON_OFF)._replace(hazards=(EXCLUSIVE_OFF, "")),
        _choosing(title, "Voice Trans?", *BANKS)._replace(
            yes=lambda unit: unit.send_bank(BANKS[unit.panel.option]), shown=_exclusive
        ),
        Page((title,), ("Perfrm Transmit?",), yes=lambda u: u.send(Kind.PMEM), shown=_exclusive),
        _choosing(title, "Setup Trans?", *_SETUPS)._replace(yes=_send_setup, shown=_exclusive),
        Page((title,), ("Init P.Cng Tbl?",), yes=_reset_programs, question=("UT  INIT P.CNG",)),
        Page((title,), ("Edit P.Cng Tbl?",), pages=programs, prepare=cursor_to(0)),
    )


def _run_tape(unit: State) -> None:
    """The virtual unit has no cassette socket, and no buttons of its own to come back with."""
    if not unit.virtual:
        unit.lose_track()
        for kind in MEMORY_KINDS:
            unit.forget(kind)


def _cassette() -> tuple[Page, ...]:
    row = partial(_choosing, "UT  CASS CONTROL")
    pages = (
        row("Save32Voice?", "TX", "DX"),
        *map(row, ("Verify 32 Voice?", "Load 32 Voice?", "Load 1 Voice?")),
        *map(row, ("Save 24 Perfrm?", "Verify 24Perfrm?", "Load 24 Perfrm?", "Load 1 Perfrm?")),
        *(row(label, *_SETUPS) for label in ("Save Setup? ", "VerifySetup?", "Load Setup? ")),
    )
    return tuple(page._replace(yes=_run_tape, hazards=("", CASSETTE)) for page in pages)


def _delay() -> tuple[Page, ...]:
    row = partial(setting, ("UT  EDIT EFFECT1",))
    return (
        row("Delay Time=", "delay.time", lambda number: f"{(number + 1) / 100:.2f}s"),
        row("Pitch Shift=", "delay.shift", signed(24)),
        row(" Feedback=", "delay.feedback"),
        row("Effect Level =", "delay.level"),
    )


def _pan() -> tuple[Page, ...]:
    row = partial(setting, ("UT  EDIT EFFECT2",))
    return (
        row("Select =", "pan.select", words("LFO", "velocity", "note")),
        row("Direction :", "pan.direction", words("I→Ⅱ", "Ⅱ→I")),
        row(" Pan Range =", "pan.range"),
    )


def _chord(index: int) -> Page:
    root = MIDDLE_C + index
    names = [f"chord.{KEY_NAMES[index]}.{number + 1}" for number in range(_CHORD_SIZE)]

    def show(number: int) -> str:
        return UNUSED if number == UNUSED_CHORD_NOTE else note(root + number - _CHORD_CENTRE)

    def listen(unit: State) -> None:
        unit.panel.cursor, unit.panel.chord = 0, ()

    def take_keys(unit: State) -> None:
        """The first chord to be played is taken, once all its keys are up."""
        chord = unit.panel.chord
        if chord is not None:
            near = [key for key in unit.keys if abs(key - root) <= _CHORD_CENTRE]
            unit.panel.chord = tuple(dict.fromkeys([*chord, *near]))
        if chord and not unit.keys:
            unit.panel.chord = None
            steps = [key - root + _CHORD_CENTRE for key in chord]
            for name, step in zip(names, steps + [UNUSED_CHORD_NOTE] * _CHORD_SIZE, strict=False):
                unit.put(name, step)

    notes = Page(
        (f"UT  Chord    {note(root)}",),
        tuple(part for name in names for part in (value(name, show), "/"))[:-1],
        tuple(cell(name, (1, 2 + 4 * place)) for place, name in enumerate(names)),
        played=take_keys,
    )
    question = (f"Key on note? {note(root)}",)
    return Page(("UT  EDIT EFFECT3",), question, pages=(notes,), prepare=listen, no=close)


def _first_key(unit: State) -> None:
    unit.panel.scale_key = 0


def _initialise(unit: State) -> None:
    unit.start_editing(Voice.initial())
    unit.panel.operator = 0


def _recall(unit: State) -> None:
    # The voice that is replaced is not set aside in its turn.
    unit.slot, unit.voice_changed = unit.recall_slot, False
    unit.start_editing(reloaded(unit.recall))


def utility_single() -> tuple[Page, ...]:
    return (
        setting(_TOP, "Master Tune =", "system.tune", signed(64)),
        Page(_TOP, ("Midi Control?",), pages=_midi_control()),
        setting(_TOP, "Mem Protect:", "system.protect", ON_OFF),
        setting(_TOP, " Combine  :", "system.combine", ON_OFF),
        Page(_TOP, ("Cass. Control ?",), pages=_cassette()),
        Page(_TOP, ("Edit Effect  1 ?",), pages=_delay()),
        Page(_TOP, ("Edit Effect  2 ?",), pages=_pan()),
        Page(_TOP, ("Edit Effect  3 ?",), pages=tuple(map(_chord, range(len(KEY_NAMES))))),
        Page(_TOP, ("Edit Micro Tune?",), pages=micro_tuning(), prepare=_first_key),
        Page(_TOP, ("Init Voice?",), yes=_initialise, question=("UT  INIT VOICE",)),
        Page(_TOP, ("Recall Edit?",), yes=_recall, question=("UT  RECALL EDIT",)),
        # Only a parameter change opens the greeting.
        name_page(_TOP, "", "system.greeting", 16)._replace(
            shown=lambda _: False, turn=lambda unit, _: unit.panel.go(0)
        ),
    )
