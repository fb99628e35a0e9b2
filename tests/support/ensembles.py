"""A performance saved with its voices, and a unit to send it to."""

from fourop.formats.saving import encode_dumps
from fourop.tx81z.dumps import Dump
from fourop.tx81z.performance import INITIAL_PERFORMANCES, performance_bank
from fourop.tx81z.voice import bank_dump
from fourop.unit.memory import MEMORY_KINDS, blank
from tests.support.voices import VOICES

THEIRS = [voice.set("feedback", 5).set("name", f"Theirs {n}") for n, voice in enumerate(VOICES, 1)]
THEIRS[2] = VOICES[9].set("name", "Renamed")
"""The sound that the unit has in I10."""
PAD = (
    INITIAL_PERFORMANCES[4]
    .set("performance.name", "Pad")
    .with_numbers({"inst1.voice": 0, "inst2.voice": 2, "inst3.voice": 40, "inst4.voice": 6})
)
PAD_FILE = encode_dumps([bank_dump(THEIRS), *PAD.dumps()], ".syx")
LAYERS = [PAD.set("performance.name", f"Layer{n}").set("inst4.voice", "I32") for n in range(1, 25)]


def whole_unit(voices, performances=LAYERS):
    others = [Dump(kind, blank(kind)) for kind in MEMORY_KINDS[2:]]
    return encode_dumps([bank_dump(voices), performance_bank(performances), *others], ".syx")


def played(performance):
    return [performance.get(f"inst{number}.voice") for number in performance.sounding]


def changed(unit, voices):
    """The name in each slot of bank I that is not as in `voices`, padded with INIT VOICE."""
    names = [voice.name.strip() for voice in voices] + ["INIT VOICE"] * 32
    held = (unit.voice_name(slot) for slot in range(32))
    return {slot + 1: name for slot, name in enumerate(held) if name != names[slot]}
