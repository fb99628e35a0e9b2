"""Finding the header, voices and footer in a Lyra file, and laying them out again.

Three layouts are read: version 2, version 1, and the one in the published format notes, with a
table of offsets after the header and no terminators. All come out as version 2.
"""

import re
import struct
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from fourop.core.errors import FormatError, LimitError
from fourop.core.text import counted
from fourop.song.cells import DOTTED, REST, TIED, TRIPLET, Cell, Event
from fourop.song.header import (
    ANNOTATION_TAG,
    BLANK_CHUNKS,
    BLANK_HEADER,
    END,
    GATES,
    HEADER_SIZE,
    MASTER,
    OFFSETS,
    SLOT_TABLE,
    VOICES,
)

TERMINATOR = b"\0\0"
LAST_OFFSET = 0xFFFF

_TABLE = struct.Struct(f">{VOICES}H")
_PUBLISHED_START = HEADER_SIZE + _TABLE.size
_CHUNK = re.compile(rb"(EVNT|ANNOT?)\0([^\0])")
_LARGEST_FILE = 1 << 20
_VERSION_1_BASE = 0xFD
_VERSION_1_LENGTHS = (1, 2, 3, 3 | TRIPLET, 4, 4 | TRIPLET, 5, 6)


class Sections(NamedTuple):
    header: bytes
    """With its offsets cleared: they are worked out when it is written."""
    voices: tuple[tuple[Cell, ...], ...]
    endings: tuple[bytes, ...]
    """Each voice's terminator, with any bytes that follow it."""
    footer: bytes


def is_lyra(data: bytes) -> bool:
    """Text may begin with `2Z` too, but has no zero bytes among the first 36."""
    return data[1:2] == b"Z" and data[0] in b"012\0\1" and 0 in data[MASTER:SLOT_TABLE]


def end_of_voices(voices: Sequence[Sequence[Cell]], endings: Sequence[bytes]) -> int:
    return HEADER_SIZE + 2 * sum(map(len, voices)) + sum(map(len, endings))


def join(sections: Sections) -> bytes:
    header, voices, endings, footer = sections
    bodies = [bytes(chain(*cells, end)) for cells, end in zip(voices, endings, strict=True)]
    *offsets, end = accumulate(map(len, bodies), initial=HEADER_SIZE)
    if end > LAST_OFFSET:
        raise FormatError("The song is too long for a Lyra file's 64 kB; delete some notes.")
    return _with_offsets(header, offsets, end) + b"".join(bodies) + footer


def split(data: bytes, name: str) -> tuple[Sections, list[str]]:
    """Whatever can be read, and a sentence for each piece of damage."""
    if not is_lyra(data):
        raise FormatError(f"{name} is not a Lyra song: it does not begin with a Lyra header.")
    if len(data) < SLOT_TABLE:
        raise FormatError(
            f"{name} ends at {_offset(len(data))}, before any music; find a whole copy."
        )
    if len(data) > _LARGEST_FILE:
        raise LimitError(f"{_LARGEST_FILE >> 20} MB for a Lyra song", name)
    reader = _Reader(data)
    return reader.sections(), reader.warnings


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.warnings: list[str] = []
        self.version_1 = data[:1] < b"2"
        self.start = GATES if self.version_1 else HEADER_SIZE
        self.base = _VERSION_1_BASE if self.version_1 else 0
        self.published = False

    def sections(self) -> Sections:
        header = self._header()
        if len(self.data) < self.start:
            self.warnings.append(f"The file ends at {_offset(len(self.data))}, inside its header.")
            return Sections(header, ((),) * VOICES, (TERMINATOR,) * VOICES, b"")
        offsets = self._offsets()
        end = self._end(offsets)
        voices, endings = zip(*(self._voice(v, offsets, end) for v in range(VOICES)), strict=True)
        return Sections(header, voices, endings, self._footer(end))

    def _header(self) -> bytes:
        stored = self.data[: self.start]
        header = bytearray(b"2" + stored[1:] + BLANK_HEADER[len(stored) :])
        # The published notes have a form feed wherever Lyra has a carriage return.
        for separator in re.finditer(rb"\r", BLANK_HEADER):
            if header[separator.start()] == ord("\f"):
                header[separator.start()] = ord("\r")
        if not any(header[MASTER : MASTER + 2]):
            self.warnings.append(
                f"The master tempo at {_offset(MASTER)} is 0; the default is used."
            )
        return _with_offsets(bytes(header), [0] * VOICES, 0)

    def _offsets(self) -> list[int]:
        """Where each voice starts; 0 for one that is absent."""
        offsets = list(_TABLE.unpack_from(self.data, OFFSETS))
        if self.version_1:
            return [offset and offset + self.base for offset in offsets]
        second = list(
            _TABLE.unpack(self.data[HEADER_SIZE:_PUBLISHED_START].ljust(_TABLE.size, b"\0"))
        )
        if any(offsets):
            # Lyra's first voice follows the header at once; the notes put their table there.
            self.published = offsets[0] in (_PUBLISHED_START - 1, _PUBLISHED_START)
            return offsets
        used = [offset for offset in second if offset]
        if used != sorted(used) or second[0] > _PUBLISHED_START:
            return self._offsets_by_terminator()
        self.published = True
        if used and used[0] in (_PUBLISHED_START - 1, _PUBLISHED_START):
            return second
        # The notes do not say where offsets count from, so let the first voice show it.
        self.base = _PUBLISHED_START - second[0]
        return [_PUBLISHED_START, *(offset and offset + self.base for offset in second[1:])]

    def _offsets_by_terminator(self) -> list[int]:
        self.warnings.append(f"The table at {_offset(OFFSETS)} is blank; parts are read in order.")
        ends = (at + 2 for at in range(self.start, len(self.data) - 2, 2) if not self.data[at])
        return [self.start, *(next(ends, 0) for _ in range(VOICES - 1))]

    def _end(self, offsets: list[int]) -> int:
        """Where the voices stop and the footer starts."""
        size = len(self.data)
        stated = int.from_bytes(self.data[END : END + 2]) + self.base
        chunk = _CHUNK.search(self.data, self.start)
        if stated >= max(self.start, *offsets) and _CHUNK.match(self.data, stated):
            return stated
        latest = chunk.start() if chunk else size
        if self.published and (chunk or stated == self.base):
            return latest
        last_voice = max((offset for offset in offsets if offset < latest), default=0)
        if max(self.start, last_voice) <= stated <= latest:
            return stated
        if stated > size and not chunk:
            missing = counted(stated - size, "byte")
            self.warnings.append(f"The file ends at {_offset(size)}, {missing} short of its music.")
        else:
            self.warnings.append(f"The end of the music is given wrongly at {_offset(END)}.")
        return latest

    def _voice(self, voice: int, offsets: list[int], end: int) -> tuple[tuple[Cell, ...], bytes]:
        start, label = offsets[voice], f"Part {voice + 1}"
        # Without terminators, an empty voice starts where the next one does.
        if not start or (self.published and (start == end or start in offsets[voice + 1 :])):
            return (), TERMINATOR
        if not self.start <= start < end:
            self.warnings.append(f"{label} is lost: there is no music at {_offset(start)}.")
            return (), TERMINATOR
        stop = min(offset for offset in (*offsets, end) if offset > start)
        body = self.data[start:stop]
        count = (body[: len(body) // 2 * 2 : 2] + b"\0").index(0)
        cells = tuple(map(Cell, body[: 2 * count : 2], body[1::2]))
        ending, where = body[2 * count :], _offset(start + 2 * count)
        if self.version_1:
            cells = tuple(map(_from_version_1, cells))
        self._check(cells, label, start)
        if not ending.startswith(b"\0"):
            if ending or not self.published:
                self.warnings.append(f"{label} breaks off at {where}.")
            return cells, TERMINATOR
        if any(ending[2:]):
            unplayed = counted(len(ending) - 2, "more byte")
            self.warnings.append(f"{label} ends early at {where}, leaving {unplayed} unplayed.")
        return cells, ending.ljust(2, b"\0")

    def _check(self, cells: Sequence[Cell], label: str, start: int) -> None:
        """Only the first of a voice's faults is named: a damaged stretch may have thousands."""
        for index, cell in enumerate(cells):
            if not cell.ticks and not cell.is_event:
                fault = "a note with no length at {}, which is skipped"
            elif cell.second == 0 and cell.event is Event.TEMPO:
                fault = "a tempo of 0 at {}; the default is used"
            else:
                continue
            self.warnings.append(f"{label} has {fault.format(_offset(start + 2 * index))}.")
            return

    def _footer(self, end: int) -> bytes:
        footer = self.data[end:]
        for chunk in _CHUNK.finditer(footer):
            if chunk.end() + ord(chunk[2]) > len(footer):
                self.warnings.append(f"The footer is cut short at {_offset(len(self.data))}.")
                break
        size = len(BLANK_CHUNKS[ANNOTATION_TAG]).to_bytes(2)
        return footer.replace(b"ANNOT" + size, ANNOTATION_TAG + size, 1)


def _from_version_1(cell: Cell) -> Cell:
    if cell.is_event:
        return cell
    is_rest, length = divmod((cell.first & 0x1F) - 1, len(_VERSION_1_LENGTHS))
    if is_rest not in (0, 1):
        return Cell(REST, cell.second)
    first = cell.first & (TIED | DOTTED) | _VERSION_1_LENGTHS[length] | REST * is_rest
    return Cell(first, (cell.second + is_rest) % 256)


def _with_offsets(header: bytes, offsets: Sequence[int], end: int) -> bytes:
    changed = bytearray(header)
    _TABLE.pack_into(changed, OFFSETS, *offsets)
    changed[END : END + 2] = end.to_bytes(2)
    return bytes(changed)


def _offset(at: int) -> str:
    return f"offset {at} (${at:04X})"
