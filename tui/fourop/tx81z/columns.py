"""Many voices at once, as one column of bytes for each parameter.

A question about a column is one `bytes.translate`, and answers combine as long integers with a
byte for each voice, so nothing here loops over voices.
"""

from collections.abc import Callable, Iterable
from functools import cache, reduce
from operator import or_

from fourop.core.fields import Bits
from fourop.tx81z.voice_table import PACKED_SIZE, VOICE

Lanes = int
"""A number from 0 to 255 for each voice. Those of only 0 and 1 combine with `&` and `|`."""

_NONZERO = bytes([0] + [1] * 255)


def lanes(column: Iterable[int]) -> Lanes:
    return int.from_bytes(bytes(column), "little")


def either(masks: Iterable[Lanes]) -> Lanes:
    return reduce(or_, masks, 0)


def look_up(column: bytes, table: Iterable[int]) -> Lanes:
    return lanes(column.translate(bytes(table).ljust(256, b"\0")))


def rows_from(columns: list[bytes]) -> bytearray:
    """The columns side by side: each voice's bytes together."""
    rows = bytearray(len(columns) * len(columns[0]))
    for place, column in enumerate(columns):
        rows[place :: len(columns)] = column
    return rows


@cache
def _unpacking(name: str) -> tuple[int, bytes]:
    """The packed byte that holds a parameter, and its value for each value of that byte."""
    parameter = VOICE.parameters[name]
    place, shift, width = VOICE.packing[parameter.offset]
    table = bytes(parameter.clamp(byte >> shift & (1 << width) - 1) for byte in range(128))
    return place, table * 2


class Columns:
    def __init__(self, records: bytes) -> None:
        """`records` is packed voices, end to end."""
        self.records = records
        self.count = len(records) // PACKED_SIZE
        self.everything = lanes(b"\1" * self.count)
        self._bytes: dict[int, bytes] = {}
        self._values: dict[str, bytes] = {}

    def column(self, numbers: Lanes) -> bytes:
        return numbers.to_bytes(self.count, "little")

    def byte(self, place: int) -> bytes:
        if place not in self._bytes:
            self._bytes[place] = self.records[place::PACKED_SIZE]
        return self._bytes[place]

    def values(self, name: str) -> bytes:
        """The numbers that a TX81Z acts on when it loads these voices from a bank."""
        if name not in self._values:
            place, table = _unpacking(name)
            self._values[name] = self.byte(place).translate(table)
        return self._values[name]

    def where(self, name: str, test: Callable[[int], object] = bool) -> Lanes:
        """The voices whose parameter passes the test, as `Voice` reads it."""
        high = VOICE.parameters[name].high
        passing = look_up(self.values(name), (bool(test(value)) for value in range(high + 1)))
        if not name.endswith(".kvs"):
            return passing
        # A V50's negative velocity sensitivity reads as the highest.
        detune = VOICE.parameters[name.replace("kvs", "detune")]
        sign = Bits(VOICE.packing[detune.offset].byte, 5, 1)
        negative = lanes(self.byte(sign.byte)) >> sign.shift & self.everything
        return passing | negative if test(high) else passing & ~negative

    def where_both(self, wide: bytes, narrow: bytes, test: Callable[[int, int], bool]) -> Lanes:
        """A test of two columns together: one of 0 to 127, and one of 0 to 15."""
        passing = 0
        for first in (0, 8):
            allowed = (sum(test(a, first + bit) << bit for bit in range(8)) for a in range(128))
            own_bit = [0] * first + [1 << bit for bit in range(8)]
            passing |= look_up(wide, allowed) & look_up(narrow, own_bit)
        return look_up(self.column(passing), _NONZERO)
