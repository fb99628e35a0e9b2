"""Images of the Tandy Color Computer's RS-DOS disks, on which Lyra songs survive.

A track is 18 sectors of 256 bytes. Track 17 holds the granule table in its second sector, then the
directory in nine. Every other track is two granules, and a file is a chain of them.
"""

import io
import re
import struct
from collections.abc import Iterator
from functools import partial
from itertools import count, takewhile
from typing import BinaryIO, NamedTuple

from fourop.storage.containers import ContainerError, Member

_SECTOR, _GRANULE, _TRACK = 256, 9 * 256, 18 * 256
_DIRECTORY_TRACK = 17
_USUAL_TRACKS = (35, 36, 40, 70, 80, 160)
"""On both sides together."""
_FEWEST_GRANULES, _MOST_GRANULES = 68, 158
_LAST = range(0xC0, 0xCA)
"""In the table, the end of a chain, with the number of sectors that are used there."""
_DELETED, _FREE = 0x00, 0xFF
_MOST_FAULTS = 4
_ENTRY = struct.Struct(">8s3sBxBH16x")


class _Entry(NamedTuple):
    stem: bytes
    ending: bytes
    type: int
    first_granule: int
    last_sector_bytes: int

    @property
    def is_ordinary(self) -> bool:
        named = re.fullmatch(rb"[ -~]+\0*", self.stem)
        fits = self.first_granule < _MOST_GRANULES and self.last_sector_bytes <= _SECTOR
        return bool(named) and self.type <= 3 and fits

    @property
    def name(self) -> str:
        """Any byte may be in it, so those that would make it a path, or hide it, are replaced."""
        stem, ending = (each.rstrip(b" \0") for each in (self.stem, self.ending))
        name = stem + b"." + ending if ending else stem
        return re.sub(rb"^\.|[^ -~]|[/\\]", b"_", name).decode() or "_"


class _Side:
    """Each side of a disk has files of its own. In an image, their tracks alternate."""

    def __init__(self, file: BinaryIO, header: int, sides: int, side: int) -> None:
        self._start, self._stride = header + side * _TRACK, sides * _TRACK
        file.seek(self._start + _DIRECTORY_TRACK * self._stride + _SECTOR)
        self.table, directory = file.read(_SECTOR), file.read(_GRANULE)
        rows = _ENTRY.iter_unpack(directory[: len(directory) - len(directory) % _ENTRY.size])
        used = takewhile(lambda entry: entry.stem[0] != _FREE, map(_Entry._make, rows))
        self.entries = [entry for entry in used if entry.stem[0] != _DELETED]

    @property
    def has_table(self) -> bool:
        """No two granules lead to the same one, unless the disk is damaged."""
        links = [link for link in self.table[:_FEWEST_GRANULES] if link not in (_FREE, *_LAST)]
        faults = len(links) - len({link for link in links if link < _MOST_GRANULES})
        return faults <= _MOST_FAULTS and len(links) < min(len(self.table), _FEWEST_GRANULES)

    @property
    def has_directory(self) -> bool:
        return 0 < len(self.entries) <= 2 * sum(entry.is_ordinary for entry in self.entries)

    @property
    def has_faultless_directory(self) -> bool:
        starts = {entry.first_granule for entry in self.entries if entry.is_ordinary}
        return 0 < len(starts) == len(self.entries)

    def spans(self, entry: _Entry) -> list[range]:
        """Where a file's bytes are in the image."""
        spans: dict[int, range] = {}
        granule = entry.first_granule
        while granule < _MOST_GRANULES and granule not in spans:
            track, half = divmod(granule, 2)
            track += track >= _DIRECTORY_TRACK
            start = self._start + track * self._stride + half * _GRANULE
            if (link := self.table[granule]) in _LAST:
                sectors, extra = link - _LAST.start, min(entry.last_sector_bytes, _SECTOR)
                size = (sectors - 1) * _SECTOR + extra if sectors else 0
                return [*spans.values(), range(start, start + size)]
            spans[granule], granule = range(start, start + _GRANULE), link
        fault = "loops" if granule in spans else "is broken"
        raise ContainerError(f"the disk is damaged, and this file's chain of granules {fault}")


def is_disk(file: BinaryIO) -> bool:
    return bool(_sides(file))


def members(data: bytes) -> list[Member]:
    found: dict[str, Member] = {}
    for folder, side in zip(("", "side 2/"), _sides(io.BytesIO(data)), strict=False):
        for entry in side.entries:
            name = next(each for each in _names(folder + entry.name) if each not in found)
            found[name] = Member(name, _size(side, entry), partial(_extract, data, side, entry))
    return list(found.values())


def _sides(file: BinaryIO) -> list[_Side]:
    """An image has no signature, so is known by its table and directory.

    One of the two will do if it has a usual size, as the disk may be blank or damaged.
    """
    size = file.seek(0, io.SEEK_END)
    header = _header_size(file, size)
    tracks = (size - header) / _TRACK
    # Both are tried: 40 tracks on two sides are the size of 80 on one, and headers are rare.
    layouts = [[_Side(file, header, sides, side) for side in range(sides)] for sides in (1, 2)]
    likely = [sides for sides in layouts if sides[0].has_table and sides[0].has_directory]
    if not likely and tracks in _USUAL_TRACKS:
        likely = [sides for sides in layouts if sides[0].has_faultless_directory]
        likely += [sides for sides in layouts if sides[0].has_table]
    if not likely:
        return []
    front, *back = likely[0]
    return [front, *(side for side in back if side.has_table and side.has_directory)]


def _header_size(file: BinaryIO, size: int) -> int:
    """A JVC header is what whole sectors leave over, and starts with the sectors in a track."""
    file.seek(0)
    head = file.read(4)
    if head.startswith(b"dk"):  # VDK
        return int.from_bytes(head[2:], "little")
    return size % _SECTOR if head[0] == _TRACK // _SECTOR else 0


def _names(name: str) -> Iterator[str]:
    """A directory may hold one name twice."""
    yield name
    stem, dot, ending = name.partition(".")
    yield from (f"{stem}~{number}{dot}{ending}" for number in count(2))


def _size(side: _Side, entry: _Entry) -> int:
    try:
        return sum(map(len, side.spans(entry)))
    except ContainerError:
        return 0


def _extract(data: bytes, side: _Side, entry: _Entry) -> bytes:
    spans = side.spans(entry)
    if any(span and span.stop > len(data) for span in spans):
        raise ContainerError("the disk image is cut off before the end of this file")
    return b"".join(data[span.start : span.stop] for span in spans)
