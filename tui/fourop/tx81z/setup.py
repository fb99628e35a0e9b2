"""The unit's global settings: system, effects and the program change table. None is packed."""

from dataclasses import dataclass

from fourop.core.display import FROM_ONE, NUMBER, PITCH_CLASSES, SWITCH, Display, centred, choice
from fourop.core.fields import Parameter, Text, Wide
from fourop.core.record import Table
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.slots import SLOT, SLOT_COUNT

KEY_NAMES = tuple(name.lower() for name in PITCH_CLASSES)
"""The twelve keys as they stand in parameters' names."""
UNUSED_CHORD_NOTE = 49

RECEIVE_CHANNEL = Display(lambda value: "omni" if value == 16 else str(value + 1))
_GLOBAL = choice("off", "norm|normal", *(f"G{number}" for number in range(1, 17)))
_SECONDS = Display(lambda value: f"{(value + 1) / 100:.2f}s", lambda v: [str((v + 1) / 100)])
_INTERVAL = Display(lambda value: "off" if value == UNUSED_CHORD_NOTE else f"{value - 24:+d}")
_FACTORY_CHORDS = (
    (16, 19, 24, 49), (16, 19, 21, 24), (17, 21, 24, 49), (16, 19, 24, 49),
    (15, 20, 24, 49), (16, 19, 21, 24), (16, 19, 21, 24), (16, 19, 24, 49),
    (16, 19, 21, 24), (15, 20, 24, 49), (16, 19, 21, 24), (15, 18, 20, 24),
)  # fmt: skip


def _row(
    name: str, label: str, title: str, offset: int, high: int, default: int, help: str,
    display: Display = NUMBER,
) -> Parameter:  # fmt: skip
    return Parameter(name, label, title, help, offset, high, default, 0, display)


# fmt: off
SYSTEM = Table(27, [
    _row("system.tune", "Master Tune", "Master tune", 0, 127, 64,
         "A step is 1/64 of a semitone.", centred(64)),
    _row("system.receive", "Basic Rcv.Ch", "Receive channel", 1, 16, 16,
         "For single voices and for editing.", RECEIVE_CHANNEL),
    _row("system.transmit", "Transmit Ch", "Transmit channel", 2, 15, 0,
         "The channel stamped on its dumps.", FROM_ONE),
    _row("system.program_change", "P.Change", "Program change", 3, 2, 1,
         "With ind, each instrument takes its own.", choice("off", "com", "ind")),
    _row("system.control_change", "Cont.Change", "Controllers", 4, 17, 1,
         "A G channel reaches all.", _GLOBAL),
    _row("system.aftertouch", "A.Touch → BC", "Aftertouch as breath", 10, 1, 0,
         "On: key pressure acts as the breath controller.", SWITCH),
    _row("system.pitch_bend", "Pitch Bend", "Pitch bend", 5, 17, 1,
         "A G channel reaches all.", _GLOBAL),
    _row("system.notes", "Note on/off", "Notes played", 6, 2, 0,
         "Two units can share the keys.", choice("all", "odd", "even")),
    _row("system.exclusive", "Exclusive", "System exclusive", 7, 1, 1,
         "Once off, only the unit's own buttons undo it.", SWITCH),
    _row("system.protect", "Mem Protect", "Memory protect", 8, 1, 1,
         "On at every power-up; storing lifts it briefly.", SWITCH),
    _row("system.combine", "Combine", "Combine", 9, 1, 1,
         "Off: choosing a voice keeps the last one's functions.", SWITCH),
    Text("system.greeting", "Greeting", "Greeting", "Shown at power-up.", 11, 16,
         "<Good morning!!>"),
])

EFFECTS = Table(55, [
    _row("delay.time", "Delay Time", "Delay time", 0, 127, 8, "The gap between echoes.", _SECONDS),
    _row("delay.shift", "Pitch Shift", "Delay pitch shift", 1, 48, 24,
         "Semitones added to each echo.", centred(24)),
    _row("delay.feedback", "Feedback", "Delay feedback", 2, 7, 0, "More gives more echoes."),
    _row("delay.level", "Effect Level", "Delay level", 3, 99, 73, "The first echo's loudness."),
    # Parameter changes number these two the other way round.
    _row("pan.select", "Select", "Pan source", 4, 2, 0,
         "What moves the sound between outputs.", choice("LFO", "velocity", "note")),
    _row("pan.direction", "Direction", "Pan direction", 5, 1, 0,
         "From which output to which.", choice("I→II|I>II|I-II|1", "II→I|II>I|II-I|2")),
    _row("pan.range", "Pan Range", "Pan range", 6, 99, 25, "How far the sound moves."),
    *(_row(f"chord.{name}.{n + 1}", str(n + 1), f"Note {n + 1} of the {name.upper()} chord",
           7 + 4 * key + n, UNUSED_CHORD_NOTE, note, "Semitones from the key played.", _INTERVAL)
      for key, name in enumerate(KEY_NAMES) for n, note in enumerate(_FACTORY_CHORDS[key])),
])

PROGRAMS = Table(256, [
    Wide(f"program.{n + 1}", f"PGM{n + 1:3}", f"Program {n + 1}", "What this program change picks.",
         2 * n, SLOT_COUNT - 1, n, 0, SLOT)
    for n in range(128)
])
# fmt: on


@dataclass(frozen=True)
class SystemSettings(Block):
    table = SYSTEM
    noun = "system setup"
    kind = Kind.SYSTEM


@dataclass(frozen=True)
class Effects(Block):
    table = EFFECTS
    noun = "effect setup"
    kind = Kind.EFFECTS


@dataclass(frozen=True)
class Programs(Block):
    table = PROGRAMS
    noun = "program change table"
    kind = Kind.PROGRAMS
