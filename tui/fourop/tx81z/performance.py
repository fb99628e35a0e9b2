"""A performance: eight instruments that share the unit's eight notes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from fourop.core.display import NOTE, NUMBER, PITCH_CLASS, SWITCH, Display, centred, choice
from fourop.core.errors import ParameterError
from fourop.core.fields import Bits, Changes, Field, Parameter, Text, Wide
from fourop.core.record import Table
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.setup import RECEIVE_CHANNEL
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT
from fourop.tx81z.tuning import SCALES

INSTRUMENTS = range(1, 9)
POLYPHONY = 8
STORED_PERFORMANCES = 24
PACKED_SIZE = 76
_STRIDE = 12
_RECORDS_IN_A_DUMP = 32

_OUTPUT = choice("off|0", "I|1|left", "II|2|right", "I+II|3|both|III")
_LFO = choice("off|0", "first|1", "second|2", "vib|vibrato")
_TABLE = choice("Oct.|oct|octave", "Full", *(f"{n}|{s.name}" for n, s in enumerate(SCALES, 1)))


class _NoteCount(Parameter):
    def step(self, data: bytes, by: int) -> Changes:
        """As on the panel, stepping up stops when all eight notes are taken."""
        spare = POLYPHONY - sum(data[0 : len(INSTRUMENTS) * _STRIDE : _STRIDE])
        return super().step(data, min(by, max(0, spare)))


def _instrument(number: int) -> list[Field]:
    pced, pmem = _STRIDE * (number - 1), 8 * (number - 1)

    def row(
        name: str, label: str, title: str, offset: int, packed: Bits, high: int, default: int,
        help: str, display: Display = NUMBER, make: Callable[..., Parameter] = Parameter,
    ) -> Parameter:  # fmt: skip
        name, title = f"inst{number}.{name}", f"Instrument {number} {title}"
        return make(name, label, title, help, pced + offset, high, default, 0, display, packed)

    # fmt: off
    return [
        row("notes", "MAX NOTES", "notes", 0, Bits(pmem, 0, 4), POLYPHONY, 8 * (number == 1),
            "All share eight; 0 is silent.", make=_NoteCount),
        row("voice", "VOICE", "voice", 1, Bits(pmem + 1), FIRST_PERFORMANCE - 1, 0,
            "Enter lists them by name.", SLOT, make=partial(Wide, packed_top=Bits(pmem, 4, 1))),
        row("channel", "RECEIVE CH", "channel", 3, Bits(pmem + 2, 0, 5), 16, number - 1,
            "Sharing one makes a layer.", RECEIVE_CHANNEL),
        row("low", "LIMIT/L", "lowest key", 4, Bits(pmem + 3), 127, 0,
            "Above LIMIT/H, it leaves a gap.", NOTE),
        row("high", "LIMIT/H", "highest key", 5, Bits(pmem + 4), 127, 127,
            "Middle C is C3.", NOTE),
        row("detune", "DETUNE", "detune", 6, Bits(pmem + 5, 0, 4), 14, 7,
            "Thickens a layer.", centred(7)),
        row("shift", "NOTE SHIFT", "note shift", 7, Bits(pmem + 6, 0, 6), 48, 24,
            "In semitones.", centred(24)),
        row("volume", "VOLUME", "volume", 8, Bits(pmem + 7), 99, 99, "Its level in the mix."),
        row("output", "OUT ASSIGN", "output", 9, Bits(pmem, 5, 2), 3, 3,
            "The sockets that it plays through.", _OUTPUT),
        row("lfo", "LFO SELECT", "LFO", 10, Bits(pmem + 2, 5, 2), 3, min(number, 3),
            "Whose LFO it borrows.", _LFO),
        row("microtune", "MICRO TUNE", "micro tune", 11, Bits(pmem + 6, 6, 1), 1, 0,
            "On: it follows the tuning table.", SWITCH),
    ]
    # fmt: on


# fmt: off
# What the Performance page calls an instrument's values: the panel's labels are too wide.
HEADINGS = {
    "notes": "NOTES", "voice": "VOICE", "channel": "CH", "low": "LIM/L", "high": "LIM/H",
    "detune": "DET", "shift": "SHIFT", "volume": "VOL", "output": "OUT", "lfo": "LFO",
    "microtune": "MICTUN",
}
_ALSO = {"low": ["lowest"], "high": ["highest"]}
_WORDS = {
    f"inst{n}.{part}": [word, *_ALSO.get(part, [])]
    for n in INSTRUMENTS for part, word in HEADINGS.items()
}

PERFORMANCE = Table(110, [
    Text("performance.name", "NAME", "Performance name", "", 100, 10, "SINGLE", packed_at=66),
    Parameter("assign", "ASSIGN", "Assign mode", "altr gives each note to the next instrument.",
              97, 1, 0, 0, choice("norm|normal", "altr|alternate"), Bits(65, 0, 1)),
    *(field for number in INSTRUMENTS for field in _instrument(number)),
    Parameter("microtune.table", "TUNING", "Tuning table", "One of your own, or a preset.",
              96, 12, 0, 0, _TABLE, Bits(64, 0, 4)),
    Parameter("microtune.key", "KEY", "Tuning key", "For presets 2 to 5 only.",
              99, 11, 0, 0, PITCH_CLASS, Bits(65, 3, 4)),
    Parameter("effect", "EFFECT", "Effect", "Its settings are on the Utility page.",
              98, 3, 0, 0, choice("off", "delay", "pan", "chord"), Bits(65, 1, 2)),
], _WORDS)
# fmt: on


@dataclass(frozen=True)
class Performance(Block):
    table = PERFORMANCE
    noun = "performance"
    kind = Kind.PCED

    @classmethod
    def from_packed(cls, packed: bytes) -> Self:
        return cls(PERFORMANCE.unpack(packed))

    def packed(self, over: bytes = bytes(PACKED_SIZE)) -> bytes:
        """The bank's form. Bits of `over` that hold no parameter are kept."""
        return PERFORMANCE.pack_into(over, dict(enumerate(self.clamped().data)))

    @property
    def name(self) -> str:
        return self.get("performance.name")

    @property
    def notes_used(self) -> int:
        return sum(self[f"inst{number}.notes"] for number in INSTRUMENTS)

    @property
    def sounding(self) -> list[int]:
        """The instruments that have notes."""
        return [number for number in INSTRUMENTS if self[f"inst{number}.notes"]]

    def plays(self, number: int, key: int) -> bool:
        low, high = self[f"inst{number}.low"], self[f"inst{number}.high"]
        return low <= key <= high if low <= high else not high < key < low

    def vet(self, before: Self) -> None:
        if self.notes_used > max(POLYPHONY, before.notes_used):
            raise ParameterError(
                f"That needs {self.notes_used} notes and the unit has 8: lower another instrument."
            )

    def as_loaded(self) -> Self:
        """In range, and silent from the instrument that takes the total past eight notes."""
        total, numbers = 0, {}
        for name in (f"inst{number}.notes" for number in INSTRUMENTS):
            total += self[name]
            numbers[name] = self[name] if total <= POLYPHONY else 0
        return self.clamped().with_numbers(numbers)


def _each(part: str, values: Iterable[int]) -> dict[str, int]:
    return {f"inst{number}.{part}": value for number, value in enumerate(values, 1)}


def _initial(name: str, numbers: Mapping[str, int]) -> Performance:
    return Performance.initial().with_numbers(numbers).set("performance.name", name)


_TWO_ON_ONE_CHANNEL = _each("notes", [4, 4]) | {"inst2.channel": 0}
INITIAL_PERFORMANCES = (
    Performance.initial(),
    _initial("DUAL", _TWO_ON_ONE_CHANNEL | {"inst2.detune": 9}),
    _initial("SPLIT", _TWO_ON_ONE_CHANNEL | {"inst1.low": 60, "inst2.high": 59}),
    _initial("MONO8", _each("notes", [1] * 8) | _each("voice", range(8))),
    _initial("POLY4", _each("notes", [2] * 4) | _each("voice", range(8))),
)


def unpack_performances(data: bytes) -> list[Performance]:
    """The whole records in PMEM data. A TX81Z keeps the first 24 of the 32."""
    starts = range(0, len(data) - PACKED_SIZE + 1, PACKED_SIZE)
    return [Performance.from_packed(data[start : start + PACKED_SIZE]) for start in starts]


def performance_bank(performances: Iterable[Performance]) -> Dump:
    """A PMEM, padded with SINGLE."""
    records = [performance.packed() for performance in performances]
    records += [Performance.initial().packed()] * (_RECORDS_IN_A_DUMP - len(records))
    return Dump(Kind.PMEM, b"".join(records))


def with_performance(bank: Dump, index: int, performance: Performance) -> Dump:
    """`bank` with one record replaced, and every other bit as it was."""
    start, end = index * PACKED_SIZE, (index + 1) * PACKED_SIZE
    record = performance.packed(bank.data[start:end])
    return replace(bank, data=bank.data[:start] + record + bank.data[end:])
