"""A DS bank as a table: a row for each program, and below it one for each zone of its set."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

from fourop.nitro.banks.bank import GROUPS, HIGHEST, LAST_PROGRAM, Bank, Kind, Layout, Program, Zone
from fourop.nitro.banks.syntax import FIELDS, spell, title


class BankField(NamedTuple):
    name: str
    column: int
    """Fields that no row has together share one."""
    span: str
    help: str
    values: range = range(0)
    """What stepping runs through."""
    large_step: int = 10
    initial: str | None = None
    """Empty leaves the field out of the text."""

    @property
    def title(self) -> str:
        return title(self.name).capitalize()


_LEVELS, _FULL = range(HIGHEST + 1), str(HIGHEST)
_NOTES = "cnm1 to gn9"
BANK_FIELDS = {
    field.name: field
    for field in (
        BankField("number", 0, "0-32767", "MIDI reaches only 0-127.", range(LAST_PROGRAM + 1)),
        BankField("label", 1, "capitals, digits and _", "Sequences use this name.", initial=""),
        BankField("key", 1, _NOTES, "A drum's key, or the top of a split's zone.", _LEVELS, 12),
        BankField("kind", 2, "PCM16 to NULL", "NULL is silent.", range(len(Kind)), 1),
        BankField("file", 3, "WAV, AIFF or SWAV", "From the bank's folder."),
        BankField("duty", 3, "1-7", "In eighths: 4 is a square wave.", range(1, 8), 3, "4"),
        BankField("set", 3, "capitals, digits and _", "Programs can share a set."),
        BankField("root", 4, _NOTES, "The key that plays it unchanged.", _LEVELS, 12, ""),
        BankField("attack", 5, "0-127", "Larger is faster.", _LEVELS, initial=_FULL),
        BankField("decay", 6, "0-127", "Larger is faster.", _LEVELS, initial=_FULL),
        BankField("sustain", 7, "0-127", "The level that decay stops at.", _LEVELS, initial=_FULL),
        BankField("release", 8, "0-127 or DISABLE", "Larger is faster.", _LEVELS, initial=_FULL),
        BankField("pan", 9, "0-127", "64 is the centre.", _LEVELS, initial=""),
        BankField("group", 10, "0-3", "Each is one wave archive.", range(GROUPS), 1, "0"),
    )
}
KIND_ORDER = list(Kind)


class Place(NamedTuple):
    """Names a row in a way that outlasts edits to the others."""

    number: int
    key: int | None = None


def written_key(program: Program, zone: Zone) -> int:
    return zone.low if program.layout is Layout.DRUM_SET else zone.high


class Row(NamedTuple):
    program: Program
    zone: Zone | None
    """None on the row that names a set."""

    @property
    def in_set(self) -> bool:
        return self.zone is not None and self.program.layout is not Layout.SINGLE

    @property
    def line(self) -> int:
        return (self.zone or self.program).line

    @property
    def place(self) -> Place:
        key = written_key(self.program, self.zone) if self.zone and self.in_set else None
        return Place(self.program.number, key)

    @property
    def title(self) -> str:
        number, key = self.place
        return f"program {number}" if key is None else f"{spell('key', key)} of program {number}"

    @property
    def fields(self) -> list[BankField]:
        """From left to right."""
        names = ["key"] if self.in_set else ["number", "label"]
        if self.zone:
            kind = self.zone.sound.kind
            names += ["kind", *FIELDS[kind.value], *["group"] * kind.sampled]
        else:
            names.append("set")
        return [BANK_FIELDS[name] for name in names]

    def value(self, name: str) -> int | str:
        program = self.program
        if name in ("number", "label"):
            return program.number if name == "number" else program.label
        if self.zone is None:
            return program.set_name
        if name == "key":
            return written_key(program, self.zone)
        value: int | str | Kind = getattr(self.zone.sound, name)
        return KIND_ORDER.index(value) if isinstance(value, Kind) else value

    def show(self, name: str) -> str:
        return shown(name, self.value(name))


def shown(name: str, value: int | str) -> str:
    if isinstance(value, str):
        return value
    return KIND_ORDER[value].value if name == "kind" else spell(name, value)


class Rows:
    """Made as they are asked for, since thousands of programs may share one large set."""

    def __init__(self, bank: Bank) -> None:
        self.programs = bank.programs
        self._starts = [0, *accumulate(map(_height, self.programs))]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> Row:
        which = bisect_right(self._starts, index) - 1
        program, within = self.programs[which], index - self._starts[which]
        if program.layout is Layout.SINGLE:
            return Row(program, program.zones[0])
        return Row(program, program.zones[within - 1] if within else None)

    def index_of(self, place: Place) -> int | None:
        which = bisect_left(self.programs, place.number, key=lambda program: program.number)
        own = range(*self._starts[which : which + 2]) if which < len(self.programs) else ()
        return next((index for index in own if self[index].place == place), None)

    def on_line(self, line: int) -> Row | None:
        for program in self.programs:
            zone = next((zone for zone in program.zones if zone.line == line), None)
            if zone or program.line == line:
                return Row(program, zone)
        return None

    def program_after(self, index: int, way: int) -> int:
        """The first row of the next program, or going back, of this one or the one before."""
        if way > 0:
            start = self._starts[bisect_right(self._starts, index)]
            return start if start < len(self) else index
        return self._starts[max(0, bisect_left(self._starts, index) - 1)]


def _height(program: Program) -> int:
    return 1 if program.layout is Layout.SINGLE else 1 + len(program.zones)
