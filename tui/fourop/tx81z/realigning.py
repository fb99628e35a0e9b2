"""Finding a bank's records again after bytes have been lost from it or added to it.

A record is known by its shape: values in range, and a name where the name belongs. It is trusted
only if it and both its neighbours are found exactly one record apart, because damage near either
end of a record can leave its shape intact.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from fourop.tx81z import performance, voice_table
from fourop.tx81z.dumps import Kind

RECORDS = 32
_NAME = rb"[ -\x7f]{10}"
# The pitch envelope that every model but the DX21 and V50 always writes.
_FLAT_PITCH, _FLAT_PITCH_AT = bytes([99, 99, 99, 50, 50, 50]), 67


class Shape:
    """What one kind of packed record looks like."""

    def __init__(
        self,
        noun: str,
        size: int,
        known_by: int,
        used: int,
        pattern: bytes,
        usual: Mapping[int, int],
    ) -> None:
        """`pattern` covers the first `known_by` bytes, and any model's values the first `used`.

        `usual` gives the commonest value at some offsets, to choose between near misses.
        """
        self.known_by, self.used = known_by, used
        self.noun, self.size, self._usual = noun, size, usual
        self._search = re.compile(b"(?=%b)" % pattern, re.DOTALL)

    def count_in_step(self, data: bytes) -> int:
        return sum(bool(self._search.match(data, at)) for at in range(0, len(data), self.size))

    def starts(self, data: bytes) -> list[int]:
        """Where records begin. Of those that overlap, only a clear winner counts."""
        scores = {m.start(): self._score(data, m.start()) for m in self._search.finditer(data)}
        reach = self.size // 4
        return [
            at
            for at, score in scores.items()
            if all(scores.get(at + by, -1) < score for by in range(-reach, reach + 1) if by)
        ]

    def _score(self, data: bytes, at: int) -> int:
        record = data[at : at + self.size].ljust(self.size, b"\xff")
        return sum(record[offset] == value for offset, value in self._usual.items())


SHAPES = {
    Kind.VMEM: Shape(
        "voice",
        voice_table.PACKED_SIZE,
        67,
        101,
        rb"(?:[\0-\x1f]{3}[\0-\x0f]{2}[\0-c].[\0-c][\0-?].){4}.{6}[\0-0][\0-\x0c].{9}" + _NAME,
        {46: 24, 55: 50}
        | dict(enumerate(_FLAT_PITCH, _FLAT_PITCH_AT))
        | {10 * op + at: value for op in range(4) for at, value in ((0, 31), (9, 3))},
    ),
    Kind.PMEM: Shape(
        "performance",
        performance.PACKED_SIZE,
        performance.PACKED_SIZE,
        performance.PACKED_SIZE,
        rb"(?:.{5}[\0-\x0e][\0-0@-p][\0-c]){8}[\0-\x0c]." + _NAME,
        {8 * n + at: value for n in range(8) for at, value in ((4, 127), (5, 7), (6, 24))},
    ),
}


class Realigned(NamedTuple):
    data: bytes
    doubtful: frozenset[int]
    """The indexes of the records that may be garbled."""
    slips: tuple[int, ...]
    """The indexes of the records in or after which the bytes fall out of step."""


def is_out_of_step(kind: Kind, data: bytes) -> bool:
    """A checksum misses zeros that have moved, and damage that was given a new checksum."""
    shape = SHAPES[kind]
    if kind is Kind.VMEM:  # The quick answer, as a search may read thousands of banks.
        places = range(_FLAT_PITCH_AT, len(data), shape.size)
        flat = sum(data.startswith(_FLAT_PITCH, at) for at in places)
        if flat == len(places):
            return False
        if flat < data.count(_FLAT_PITCH):
            return True
        if shape.count_in_step(data) == len(places):
            return False
    return any(start % shape.size for start in shape.starts(data))


def realign(kind: Kind, data: bytes, ended: bool) -> Realigned:
    """`ended` says that `data` runs to the true end of the bank, rather than being cut off."""
    shape = SHAPES[kind]
    size, starts = shape.size, shape.starts(data)
    if not data:
        return Realigned(b"", frozenset(), ())
    found = set(starts)
    edges = sorted({0, *starts, len(data)})
    lengths = [end - start for start, end in pairwise(edges)]
    counts = _counts(lengths, size, ended)
    records: list[bytes] = []
    doubtful, slips = set(), []
    for (start, end), count in zip(pairwise(edges), counts, strict=True):
        open_end = end == len(data) and not ended
        if (end - start) % size and not open_end:
            slips.append(len(records) + max(0, count - 1))
        follows = start == 0 or start - size in found
        leads = end - start == size or (open_end and _ends_as_usual(data, start, shape))
        for at in range(start, start + count * size, size):
            if not (at in found and follows and leads):
                doubtful.add(len(records))
            records.append(data[at : min(end, at + size)].ljust(size, b"\0"))
    # Whole records lost or repeated leave no mark, so any one may be two halves joined.
    if len(records) > RECORDS or (ended and len(records) < RECORDS and not lengths[-1] % size):
        doubtful.update(range(RECORDS))
    doubtful.update(_perhaps_translated(records))
    records = records[:RECORDS]
    kept = range(len(records))
    return Realigned(b"".join(records), frozenset(doubtful) & frozenset(kept), tuple(slips))


def _ends_as_usual(data: bytes, start: int, shape: Shape) -> bool:
    """The last record before a cut has no neighbour to vouch for it, only its own spare bytes."""
    end = start + shape.size
    spare = data[start + shape.used : end]
    return len(data) - end < shape.known_by and (not any(spare) or data.count(spare) > 1)


def _counts(lengths: list[int], size: int, ended: bool) -> list[int]:
    """How many records each stretch between two known starts once held."""
    counts = [max(1, round(length / size)) for length in lengths]
    if lengths[0] < size // 2:
        counts[0] = 0
    if not ended:
        return [*counts[:-1], lengths[-1] // size]
    # A bank has 32, so bend the stretches that are furthest from a whole number towards that.
    spare = [length - count * size for length, count in zip(lengths, counts, strict=True)]
    for index in sorted(range(len(counts)), key=lambda index: -abs(spare[index])):
        if sum(counts) < RECORDS and spare[index] > 0:
            counts[index] += 1
        elif sum(counts) > RECORDS and spare[index] < 0 and counts[index] > 1:
            counts[index] -= 1
    if sum(counts) < RECORDS and spare[-1] < 0:
        counts[-1] -= 1  # It stops in the middle of a record, far from the end.
    return counts


def _perhaps_translated(records: list[bytes]) -> Iterator[int]:
    """If only one of CR and LF is left, a transfer as text may have turned the other into it."""
    left = [byte for byte in b"\r\n" if any(byte in record for record in records)]
    if len(left) == 1:
        yield from (index for index, record in enumerate(records) if left[0] in record)
