"""What the index keeps of one file's voices and performances."""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from fourop.dx7.dumps import Dx7Entry
from fourop.formats.contents import Contents
from fourop.library.words import fold
from fourop.tx81z.categories import NO_CATEGORY, Category
from fourop.tx81z.notes import NO_SOURCE, Notes, notes_from, read_remarks
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

_FIELD = r"\n\*\* (?:{}) *: *(.*(?:\n\*\*(?!\*| \S).*)*)"
_LONG_NAME = re.compile(_FIELD.format("long_name"), re.IGNORECASE)
_REMARKS = re.compile(_FIELD.format("description|usage|source"), re.IGNORECASE)
_CONTINUATION = re.compile(r"\n\*\*[ \t]*")
# Enough to compress well, and few enough to unpack whenever the cursor moves.
_VOICES_IN_A_PACK = 128


class StoredPerformance(NamedTuple):
    data: bytes
    doubt: str = ""

    @property
    def name_bytes(self) -> bytes:
        return self.data[100:110]


@dataclass(frozen=True, slots=True)
class Source:
    """A file, or one member of a zip."""

    file: str
    member: str | None
    records: bytes
    performances: Sequence[StoredPerformance] = ()
    doubts: Mapping[int, str] = field(default_factory=dict)
    categories: Sequence[tuple[Category, int]] = field(default_factory=list)
    """Each in turn, with how many voices it has."""
    long_names: Sequence[str] = field(default_factory=list)
    titles: str = ""
    """In an archive, a line of folded long name for each voice."""
    remarks: str = ""
    """The same for the other fields that are searched."""
    packs: Sequence[bytes] = field(default_factory=list)
    """Each voice's comment lines, compressed. They become notes only when shown."""
    dx7_records: bytes = b""
    """A DX7 file has these, packed, in place of `records`."""

    @property
    def count(self) -> int:
        return len(self.records) // PACKED_SIZE

    @property
    def dx7_count(self) -> int:
        return len(self.dx7_records) // PACKED_SIZE

    def dx7_record(self, index: int) -> bytes:
        return self.dx7_records[index * PACKED_SIZE : (index + 1) * PACKED_SIZE]

    @property
    def label(self) -> str:
        return self.file if self.member is None else f"{self.file}/{self.member}"

    def category_of(self, index: int) -> Category:
        for category, count in self.categories:
            if (index := index - count) < 0:
                return category
        return NO_CATEGORY

    def notes_of(self, index: int) -> Notes:
        if not self.packs:
            return Notes()
        pack, place = divmod(index, _VOICES_IN_A_PACK)
        text = zlib.decompress(self.packs[pack]).split(b"\r")[place].decode(errors="surrogatepass")
        remarks = read_remarks(enumerate(text.split("\n")[1:]))
        voice = Voice.from_packed(self.records[index * PACKED_SIZE : (index + 1) * PACKED_SIZE])
        return notes_from((remark for _, remark in remarks), voice)


def source_from(file: str, member: str | None, contents: Contents) -> Source:
    records, doubts = b"".join(contents.records), dict(contents.doubts)
    if not contents.archive:
        performances = [
            StoredPerformance(each.data, contents.performance_doubts.get(index, ""))
            for index, each in enumerate(contents.performances)
        ]
        return Source(file, member, records, performances, doubts)
    blocks = contents.archive.voices
    texts = ["\n".join(["", *[line for _, line in block.comments]]) for block in blocks]
    long_names = [_text_of(_LONG_NAME, text) for text in texts]
    # A name that only repeats the one in the data is searched already.
    other_names = (
        "" if block.name == block.data[57:67].decode().strip() else block.name or ""
        for block in blocks
    )
    no_source = f"Source: {NO_SOURCE.text}"
    runs = groupby(block.category for block in blocks)
    return Source(
        file,
        member,
        records,
        [],
        doubts,
        [(category, len(list(run))) for category, run in runs],
        long_names,
        _lines(map(" ".join, zip(long_names, other_names, strict=True))),
        _lines(_text_of(_REMARKS, text.replace(no_source, "")) for text in texts),
        [
            _pack(texts[start : start + _VOICES_IN_A_PACK])
            for start in range(0, len(texts), _VOICES_IN_A_PACK)
        ],
    )


def dx7_source(file: str, member: str | None, entries: Sequence[Dx7Entry]) -> Source:
    records = (entry.packed for entry in entries)
    doubts = {index: entry.doubt for index, entry in enumerate(entries) if entry.doubt}
    return Source(file, member, b"", doubts=doubts, dx7_records=b"".join(records))


def _text_of(fields: re.Pattern[str], comments: str) -> str:
    text = " ".join(fields.findall(comments))
    return _CONTINUATION.sub(" ", text).strip() if "\n" in text else text


def _lines(texts: Iterable[str]) -> str:
    text = "\n".join(texts)
    return (text.lower() if text.isascii() else "\n".join(map(fold, text.split("\n")))) + "\n"


def _pack(texts: Iterable[str]) -> bytes:
    return zlib.compress("\r".join(texts).encode(errors="surrogatepass"), 1)
