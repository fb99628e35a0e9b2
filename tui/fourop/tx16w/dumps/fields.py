"""The kinds of field in a TX16W dump. Each says how sure its place and its range are."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from string import hexdigits
from typing import ClassVar

from fourop.core.fields import Bits, Changes, Parameter, Text

THROUGH = 127
LEGEND = "~ inferred, ? guessed"


class Sure(Enum):
    """From two sources; from the scan of the manual; from the disk format; the same, unchecked."""

    CONFIRMED = ("confirmed", "")
    PRINTED = ("printed", "")
    INFERRED = ("inferred", "~")
    GUESSED = ("guessed", "?")

    def __init__(self, word: str, mark: str) -> None:
        self.word, self.mark = word, mark


@dataclass(frozen=True)
class Byte(Parameter):
    sure: Sure = field(kw_only=True)
    has_initial: bool = field(default=True, kw_only=True)
    """Whether `default` is documented, rather than merely in range."""

    def fits(self, data: bytes) -> bool:
        return self.stored(data) == self.read(data)

    def show(self, data: bytes) -> str:
        """A number out of range is not clamped, since it may mean that the layout is wrong."""
        return super().show(data) if self.fits(data) else f"{self.stored(data)}!"


@dataclass(frozen=True)
class Name(Text):
    sure: Sure = field(kw_only=True)


class _Nibbles(Byte):
    """Four bits to a byte, the most significant first. On disk they are two to a byte."""

    nibbles: ClassVar[int]

    @property
    def offsets(self) -> Sequence[int]:
        return range(self.offset, self.offset + self.nibbles)

    @property
    def packing(self) -> dict[int, Bits]:
        if self.packed is None:
            return {}
        first = self.packed.byte
        return {at: Bits(first + n // 2, 4 - n % 2 * 4, 4) for n, at in enumerate(self.offsets)}

    def stored(self, data: bytes) -> int:
        number = 0
        for offset in self.offsets:
            number = number << 4 | data[offset] & 15
        negative = self.low < 0 and data[self.offset] & 8
        return number - 16**self.nibbles if negative else number

    def store(self, value: int) -> Changes:
        return {at: value >> 4 * n & 15 for n, at in enumerate(reversed(self.offsets))}


class B2(_Nibbles):
    nibbles = 2


class W4(_Nibbles):
    nibbles = 4


class Flags(W4):
    """A bit for each slot. Their order is unknown, so they are shown as they lie, in hex."""

    @property
    def span(self) -> str:
        return "0000-FFFF"

    def value_of(self, text: str) -> int:
        digits = text.strip()
        if not 0 < len(digits) <= self.nibbles or digits.strip(hexdigits):
            raise self.refuse(text)
        return int(digits, 16)


class TableNumber(Byte):
    """One of the filter tables, or THROUGH, which comes next after the last."""

    @property
    def values(self) -> Sequence[int]:
        return (*range(self.high + 1), THROUGH)

    def clamp(self, value: int) -> int:
        return THROUGH if value > self.high else max(0, value)

    def step(self, data: bytes, by: int) -> Changes:
        return self.store(self.clamp(min(self.read(data), self.high + 1) + by))


Graded = Byte | Name
