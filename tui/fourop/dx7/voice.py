"""A DX7 voice. Its data is the 155 bytes of a single; a bank packs them into 128."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from fourop.core.fields import Bits, Field, Parameter, Text
from fourop.core.record import Record, Table
from fourop.dx7.algorithms import ALGORITHMS, OPERATORS, Algorithm

SINGLE_SIZE, PACKED_SIZE = 155, 128
NAME_SIZE = 10
"""The name comes last in both forms."""
_STAGES = range(4)

_Row = tuple[str, int, Bits, int, int]
"""A name, its place in a single and when packed, its highest value and its first."""


def _operator(number: int) -> Iterator[_Row]:
    single, packed = 21 * (6 - number), 17 * (6 - number)
    rows = [
        *((f"r{n + 1}", n, Bits(n), 99, 99) for n in _STAGES),
        *((f"l{n + 1}", 4 + n, Bits(4 + n), 99, 99 * (n < 3)) for n in _STAGES),
        ("break", 8, Bits(8), 99, 39),
        ("left_depth", 9, Bits(9), 99, 0),
        ("right_depth", 10, Bits(10), 99, 0),
        ("left_curve", 11, Bits(11, 0, 2), 3, 0),
        ("right_curve", 12, Bits(11, 2, 2), 3, 0),
        ("rs", 13, Bits(12, 0, 3), 7, 0),
        ("ams", 14, Bits(13, 0, 2), 3, 0),
        ("kvs", 15, Bits(13, 2, 3), 7, 0),
        ("out", 16, Bits(14), 99, 99 * (number == 1)),
        ("fixed", 17, Bits(15, 0, 1), 1, 0),
        ("coarse", 18, Bits(15, 1, 5), 31, 1),
        ("fine", 19, Bits(16), 99, 0),
        ("detune", 20, Bits(12, 3, 4), 14, 7),
    ]
    for name, offset, bits, high, first in rows:
        place = bits._replace(byte=packed + bits.byte)
        yield f"op{number}.{name}", single + offset, place, high, first


_COMMON: list[_Row] = [
    *((f"peg.r{n + 1}", 126 + n, Bits(102 + n), 99, 99) for n in _STAGES),
    *((f"peg.l{n + 1}", 130 + n, Bits(106 + n), 99, 50) for n in _STAGES),
    ("alg", 134, Bits(110, 0, 5), 31, 0),
    ("feedback", 135, Bits(111, 0, 3), 7, 0),
    ("sync", 136, Bits(111, 3, 1), 1, 1),
    ("lfo.speed", 137, Bits(112), 99, 35),
    ("lfo.delay", 138, Bits(113), 99, 0),
    ("lfo.pmd", 139, Bits(114), 99, 0),
    ("lfo.amd", 140, Bits(115), 99, 0),
    ("lfo.sync", 141, Bits(116, 0, 1), 1, 1),
    ("lfo.wave", 142, Bits(116, 1, 3), 5, 0),
    ("lfo.pms", 143, Bits(116, 4, 3), 7, 3),
    ("transpose", 144, Bits(117), 48, 24),
]


def _fields() -> Iterator[Field]:
    yield Text("name", "NAME", "Voice name", "", 145, NAME_SIZE, "INIT VOICE", packed_at=118)
    rows = [*(row for number in OPERATORS for row in _operator(number)), *_COMMON]
    for name, offset, packed, high, first in rows:
        yield Parameter(name, name, name, "", offset, high, first, packed=packed)


@dataclass(frozen=True)
class Dx7Voice(Record):
    table = Table(SINGLE_SIZE, _fields())
    noun = "DX7 voice"

    @classmethod
    def from_packed(cls, packed: bytes) -> Self:
        return cls(cls.table.unpack(packed))

    @property
    def packed(self) -> bytes:
        return self.table.pack_into(bytes(PACKED_SIZE), dict(enumerate(self.clamped().data)))

    @property
    def name(self) -> str:
        return self.get("name")

    @property
    def algorithm(self) -> Algorithm:
        return ALGORITHMS[self["alg"]]
