"""Named views on a record's bytes. Pages, commands, codecs and docs all read these."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from fourop.core.display import NOTE, NUMBER, Display
from fourop.core.errors import ParameterError

Changes = dict[int, int]
"""New byte values, by offset."""


class Bits(NamedTuple):
    """Where a value sits in a packed record."""

    byte: int
    shift: int = 0
    width: int = 7

    def read(self, packed: bytes | bytearray) -> int:
        return packed[self.byte] >> self.shift & (1 << self.width) - 1

    def write(self, packed: bytearray, value: int) -> None:
        mask = (1 << self.width) - 1 << self.shift
        packed[self.byte] = packed[self.byte] & ~mask | value << self.shift & mask


@dataclass(frozen=True)
class Field(ABC):
    name: str
    """What users type: `op1.out`."""
    label: str
    """What the panel calls it: `OUT`."""
    title: str
    """The same in plain words: `OP1 output level`."""
    help: str

    @property
    @abstractmethod
    def offsets(self) -> Sequence[int]:
        """The bytes that it stands for."""

    @property
    @abstractmethod
    def span(self) -> str:
        """The values that it takes, in a few words."""

    @abstractmethod
    def show(self, data: bytes) -> str: ...

    @abstractmethod
    def parse(self, text: str, data: bytes) -> Changes:
        """The bytes that typing `text` sets, whether or not they differ from `data`."""

    def step(self, data: bytes, by: int) -> Changes:
        """The bytes that pressing INC `by` times sets, stopping at the limits."""
        return {}

    @property
    def large_step(self) -> int:
        return 10

    def refuse(self, text: str) -> ParameterError:
        return ParameterError(f"{self.name} cannot be '{text}': it takes {self.span}.")


@dataclass(frozen=True)
class Parameter(Field):
    """A number in one byte of the edit buffer, and perhaps a few bits of packed memory."""

    offset: int
    high: int
    default: int = 0
    low: int = 0
    display: Display = NUMBER
    packed: Bits | None = None

    @property
    def offsets(self) -> Sequence[int]:
        return (self.offset,)

    @property
    def packing(self) -> dict[int, Bits]:
        return {self.offset: self.packed} if self.packed else {}

    @property
    def values(self) -> Sequence[int]:
        return range(self.low, self.high + 1)

    @property
    def span(self) -> str:
        if self.display.listed:
            labels = [self.display.show(value) for value in self.values]
            if len(labels) <= 32:
                return ", ".join(labels if len(labels) <= 8 else [*labels[:3], "...", *labels[-2:]])
        low, high = self.display.show(self.low), self.display.show(self.high)
        return f"{low}-{high}" if low.isdigit() and high.isdigit() else f"{low} to {high}"

    @property
    def large_step(self) -> int:
        return 12 if self.high == 48 else max(1, min(10, len(self.values) // 4))

    def stored(self, data: bytes) -> int:
        """The number in the bytes, which a file may have left out of range."""
        return data[self.offset]

    def store(self, value: int) -> Changes:
        return {self.offset: value}

    def clamp(self, value: int) -> int:
        return self.low if value < self.low else self.high if value > self.high else value

    def read(self, data: bytes) -> int:
        """The number that the instrument acts on."""
        return self.clamp(self.stored(data))

    def show(self, data: bytes) -> str:
        return self.display.show(self.read(data))

    def step(self, data: bytes, by: int) -> Changes:
        return self.store(self.clamp(self.read(data) + by))

    def parse(self, text: str, data: bytes) -> Changes:
        return self.store(self.value_of(text))

    def value_of(self, text: str) -> int:
        typed = _canonical(text)
        shown = {_canonical(self.display.show(value)): value for value in self.values}
        if typed in shown:
            return shown[typed]
        for value in self.values:
            if typed in map(_canonical, self.display.also(value)):
                return value
        begun = [value for word, value in shown.items() if word.startswith(typed)]
        if len(begun) == 1 and typed.isalpha():
            return begun[0]
        raise self.refuse(text)


@dataclass(frozen=True)
class Wide(Parameter):
    """An eight-bit number in two bytes, the top bit first. Dumps carry junk above that bit."""

    packed_top: Bits | None = None

    @property
    def offsets(self) -> Sequence[int]:
        return (self.offset, self.offset + 1)

    @property
    def packing(self) -> dict[int, Bits]:
        places = zip(self.offsets, (self.packed_top, self.packed), strict=True)
        return {offset: bits for offset, bits in places if bits}

    @property
    def large_step(self) -> int:
        return 32

    def stored(self, data: bytes) -> int:
        return (data[self.offset] & 1) << 7 | data[self.offset + 1]

    def store(self, value: int) -> Changes:
        return dict(zip(self.offsets, divmod(value, 128), strict=True))


def note_named(text: str) -> int:
    """A key, typed as its name or its MIDI number."""
    try:
        return Parameter("note", "", "", "", 0, 127, display=NOTE).value_of(text)
    except ParameterError:
        raise ParameterError(f"'{text}' is not a note: use 0 to 127, or C-2 to G8.") from None


@lru_cache(maxsize=1024)
def _canonical(text: str) -> str:
    text = text.replace(" ", "").replace("−", "-").casefold()
    try:
        return f"{float(text) + 0.0:g}"
    except ValueError:
        return text


@dataclass(frozen=True)
class Text(Field):
    """A name: ASCII padded with spaces."""

    offset: int
    length: int
    default: str = ""
    packed_at: int | None = None

    @property
    def offsets(self) -> Sequence[int]:
        return range(self.offset, self.offset + self.length)

    @property
    def span(self) -> str:
        return f"up to {self.length} ASCII characters"

    def show(self, data: bytes) -> str:
        return show_name(data[self.offset : self.offset + self.length]).rstrip()

    def parse(self, text: str, data: bytes) -> Changes:
        codes = text.rstrip(" ").translate(_FROM_ARROWS)
        if len(codes) > self.length or not all(" " <= code <= "\x7f" for code in codes):
            raise self.refuse(text)
        return dict(zip(self.offsets, codes.ljust(self.length).encode(), strict=True))


# Yamaha's LCDs have arrows where ASCII has a tilde and DEL.
_FROM_ARROWS = str.maketrans("→←", "~\x7f")
_TO_PANEL = dict.fromkeys([*range(32), *range(128, 256)], " ") | {126: "→", 127: "←"}


def show_name(codes: bytes) -> str:
    return codes.decode("latin-1").translate(_TO_PANEL)
