"""The two bytes in which Lyra stores a note, a rest or an event."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

from fourop.core.errors import ParameterError

TICKS_A_QUARTER = 48
WHOLE, QUARTER, SHORTEST = 1, 3, 7
DYNAMICS = ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")
LENGTHS = ("unknown", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")

LENGTH, REST, TRIPLET, TIED, DOTTED = 0x07, 0x08, 0x10, 0x20, 0x40
POSITION, SHARP, FLAT = 0x3F, 0x40, 0x80
# Staff positions count down from MIDI note 96. Lyra is silent outside these.
POSITIONS = range(1, 57)
MIDDLE_C_POSITION = 22
_ABOVE_STAFF, _TREBLE_STAFF, _BELOW_STAFF = 8, 16, 36
_WHOLE_TICKS = 4 * TICKS_A_QUARTER

Length = tuple[int, bool, bool]
"""A length code, and whether it is dotted and a triplet."""


class Event(IntEnum):
    """The high four bits of an event's first byte."""

    MACRO = 0x80
    INSTRUMENT = 0x90
    TEMPO = 0xA0
    RAW = 0xB0
    OCTAVE = 0xC0
    LOCO = 0xD0
    DYNAMIC = 0xE0
    CLOCK = 0xF0


class Cell(NamedTuple):
    first: int
    second: int

    @property
    def is_event(self) -> bool:
        return self.first >= Event.MACRO

    @property
    def is_rest(self) -> bool:
        return self.length > 0 and bool(self.first & REST)

    @property
    def is_note(self) -> bool:
        return self.length > 0 and not self.first & REST

    @property
    def length(self) -> int:
        """From 1, a whole note, to 7, a 64th. It is 0 in an event or a meaningless cell."""
        return 0 if self.is_event else self.first & LENGTH

    @property
    def dotted(self) -> bool:
        return not self.is_event and bool(self.first & DOTTED)

    @property
    def triplet(self) -> bool:
        return not self.is_event and bool(self.first & TRIPLET)

    @property
    def tied(self) -> bool:
        """To the cell before."""
        return not self.is_event and bool(self.first & TIED)

    @property
    def ticks(self) -> int:
        return _TICKS[self.first]

    @property
    def position(self) -> int:
        return self.second & POSITION

    @property
    def accidental(self) -> int:
        return bool(self.second & SHARP) - bool(self.second & FLAT)

    @property
    def key(self) -> int:
        """The MIDI note, before any octave shift. The key signature plays no part."""
        octaves, step = divmod(self.position - 1, 7)
        return 96 - 12 * octaves - (0, 1, 3, 5, 7, 8, 10)[step] + self.accidental

    @property
    def event(self) -> Event | None:
        return Event(self.first & 0xF0) if self.is_event else None

    @property
    def number(self) -> int:
        """Which macro, instrument slot or dynamic an event chooses."""
        return self.first & (0x07 if self.event is Event.DYNAMIC else 0x0F)

    @property
    def octaves(self) -> int | None:
        """The shift that an octave event sets: Lyra goes by where its sign is drawn."""
        if self.event is Event.LOCO:
            return 0
        return 1 if self.second <= 0x0B else -1 if self.second >= 0x21 else None

    def holds(self, before: "Cell") -> bool:
        """Whether this note prolongs the one before. Lyra does not compare accidentals."""
        return self.tied and self.is_note and before.is_note and self.position == before.position

    def describe(self) -> str:
        if self.is_event:
            return self._describe_event()
        if not self.length:
            return f"unknown cell {self.first:02X} {self.second:02X}"
        length = "tied " * self.tied + length_name((self.length, self.dotted, self.triplet))
        return f"{length} {'rest' if self.is_rest else self._pitch_name()}"

    def _pitch_name(self) -> str:
        """As it is spelt, in Yamaha's octaves: middle C is C3."""
        if self.position not in POSITIONS:
            return "silent note"
        letter = "CBAGFED"[(self.position - 1) % 7]
        return f"{letter}{('', '#', 'b')[self.accidental]}{(self.key - self.accidental) // 12 - 2}"

    def _describe_event(self) -> str:
        match self.event:
            case Event.MACRO:
                return f"macro {self.number}"
            case Event.INSTRUMENT:
                return f"instrument {self.number}"
            case Event.TEMPO:
                return f"tempo {self.second}"
            case Event.RAW:
                return f"MIDI byte {self.second:02X}"
            case Event.DYNAMIC:
                return f"dynamic {DYNAMICS[self.number]}"
            case Event.CLOCK:
                return "clock on" if self.second else "clock off"
        names = {1: "octave up", 0: "loco", -1: "octave down", None: "octave unchanged"}
        return names[self.octaves]


def note(
    key: int,
    length: int = QUARTER,
    dotted: bool = False,
    triplet: bool = False,
    tied: bool = False,
    flats: bool = False,
) -> Cell:
    return Cell(_timing(length, dotted, triplet) | TIED * tied, spellings(key, flats)[0])


def rest(length: int = QUARTER, dotted: bool = False, triplet: bool = False) -> Cell:
    return Cell(_timing(length, dotted, triplet) | REST, _TREBLE_STAFF)


def tempo(value: int) -> Cell:
    """The value is a delay: larger is slower."""
    return Cell(Event.TEMPO.value, _within(value, 1, 255, "A tempo value"))


def dynamic(level: int) -> Cell:
    return Cell(Event.DYNAMIC | _within(level, 0, 7, "A dynamic"), _BELOW_STAFF)


def instrument(slot: int) -> Cell:
    return Cell(Event.INSTRUMENT | _within(slot, 0, 15, "An instrument slot"), _ABOVE_STAFF)


def macro(number: int) -> Cell:
    return Cell(Event.MACRO | _within(number, 0, 3, "A macro"), _ABOVE_STAFF)


def raw(byte: int) -> Cell:
    return Cell(Event.RAW.value, _within(byte, 0, 255, "A byte"))


def octave(shift: int) -> Cell:
    event = Event.OCTAVE if _within(shift, -1, 1, "An octave shift") else Event.LOCO
    return Cell(event.value, _BELOW_STAFF if shift < 0 else _ABOVE_STAFF)


def clock(on: bool) -> Cell:
    return Cell(Event.CLOCK.value, 0xFE if on else 0)


def length_name(length: Length) -> str:
    code, dotted, triplet = length
    return "dotted " * dotted + "triplet " * triplet + LENGTHS[code]


@cache
def spellings(key: int, flats: bool) -> tuple[int, ...]:
    """Every second byte that sounds `key`, the most natural first."""
    signs = (0, FLAT, SHARP) if flats else (0, SHARP, FLAT)
    written = (Cell(QUARTER, sign | position) for sign in signs for position in POSITIONS)
    found = tuple(cell.second for cell in written if cell.key == key)
    if not found:
        raise ParameterError("Lyra's staff runs from Db-2 to C#6; go further with an octave event.")
    return found


def lengths_for(ticks: int) -> list[Length]:
    """The fewest lengths that add up to `ticks`, longest first; triplets only if need be."""
    if ticks < 0 or ticks == 1:
        raise ParameterError("Lyra's shortest length is two ticks, a triplet 64th.")
    whole_notes = max(0, ticks // _WHOLE_TICKS - 1)
    remainder = _fewest_lengths(triplets=ticks % 3 > 0)[ticks - whole_notes * _WHOLE_TICKS]
    return [(WHOLE, False, False)] * whole_notes + list(remainder)


@cache
def _fewest_lengths(triplets: bool) -> dict[int, tuple[Length, ...]]:
    """For every span shorter than two whole notes."""
    lengths = [(code, False, False) for code in range(WHOLE, SHORTEST + 1)]
    lengths += [(code, True, False) for code in range(WHOLE + 1, SHORTEST)]
    lengths += [(code, False, True) for code in range(WHOLE, SHORTEST + 1) if triplets]
    choices = sorted(((rest(*length).ticks, length) for length in lengths), reverse=True)
    best: dict[int, tuple[Length, ...]] = {0: ()}
    for span in range(2 * _WHOLE_TICKS):
        if ways := [(length, *best[span - t]) for t, length in choices if span - t in best]:
            best[span] = min(ways, key=len)
    return best


def _timing(length: int, dotted: bool, triplet: bool) -> int:
    if not WHOLE <= length <= SHORTEST:
        raise ParameterError("Lyra's lengths run from a whole note to a 64th; tie notes for more.")
    if dotted and length == WHOLE:
        raise ParameterError("Lyra cannot play a dotted whole note; tie a half note to it instead.")
    return length | DOTTED * dotted | TRIPLET * triplet


def _within(value: int, low: int, high: int, what: str) -> int:
    if not low <= value <= high:
        raise ParameterError(f"{what} runs from {low} to {high}, so it cannot be {value}.")
    return value


def _ticks_of(cell: Cell) -> int:
    if not cell.length:
        return 0
    plain = _WHOLE_TICKS >> (cell.length - 1)
    return plain * (3 if cell.dotted else 2) // (3 if cell.triplet else 2)


_TICKS = tuple(_ticks_of(Cell(first, 0)) for first in range(256))
