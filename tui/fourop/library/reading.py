"""What the index keeps of one file, which may be a zip of many."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fourop.core.errors import FileError, FormatError, LimitError
from fourop.core.progress import Progress
from fourop.formats.contents import Contents, read_contents
from fourop.formats.other_synths import identify
from fourop.formats.recognition import recognise
from fourop.library.walking import Skipped
from fourop.library.words import fold
from fourop.storage.containers import (
    LARGEST_EXPANSION,
    LARGEST_MEMBER,
    MOST_MEMBERS,
    Container,
    ContainerError,
    container_of,
    gunzipped,
)
from fourop.storage.files import LARGEST_FILE, container_holding, place_of, read_file
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice_table import PACKED_SIZE

_NEVER_VOICES = (
    ".wav", ".aif", ".aiff", ".flac", ".mp3", ".ogg", ".m4a", ".mp4", ".mov", ".mkv", ".jpg",
    ".jpeg", ".png", ".gif", ".pdf", ".exe", ".dll", ".dmg", ".iso",
)  # fmt: skip
_SEARCHED_FIELDS = ("Description", "Usage", "Source")


@dataclass(frozen=True, slots=True)
class Source:
    """The voices of a file, or of one member of a zip."""

    file: str
    member: str | None
    records: bytes
    titles: str = ""
    """If there are notes, a line of folded long name for each voice."""
    remarks: str = ""
    """The same for the other fields that are searched."""
    packed_notes: bytes = b""
    doubts: Mapping[int, str] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.records) // PACKED_SIZE

    @property
    def label(self) -> str:
        return _label(self.file, self.member)


@dataclass
class Reading:
    stamp: str
    sources: list[Source] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def unpack_notes(packed: bytes) -> list[Notes]:
    return [
        Notes(tuple(map(tuple, fields)), tuple(comments), written_for)
        for fields, comments, written_for in json.loads(zlib.decompress(packed))
    ]


def read(root: Path, file: str, stamp: str, progress: Progress) -> Reading:
    """Raises OSError if the file cannot be opened, which may be different next time."""
    reader = _Reader(file, Reading(stamp), progress)
    path = root / file
    if _may_hold_voices(file):
        if container_holding(path):
            try:
                reader.take(read_file(path), None, place_of(path).depth)
            except FileError as error:
                reader.skip(None, _clause(str(error).removeprefix(f"Cannot read {path}: ")))
        elif path.stat().st_size > LARGEST_FILE:
            reader.skip(None, f"it is over the limit of {LARGEST_FILE >> 20} MB for a file")
        else:
            reader.take(path.read_bytes(), None, 0)
    return reader.reading


def _label(file: str, member: str | None) -> str:
    return file if member is None else f"{file}/{member}"


def _may_hold_voices(name: str) -> bool:
    is_hidden = name.rpartition("/")[2].startswith(".")
    return not is_hidden and not name.lower().endswith(_NEVER_VOICES)


@dataclass
class _Reader:
    file: str
    reading: Reading
    progress: Progress
    members_left: int = MOST_MEMBERS
    bytes_left: int = LARGEST_EXPANSION

    def skip(self, member: str | None, why: str, part: str = "") -> None:
        self.reading.skipped.append(Skipped(_label(self.file, member), why, part))

    def take(self, data: bytes, member: str | None, depth: int) -> None:
        self.progress.check()
        name = (member or self.file).lower()
        try:
            data = gunzipped(data, LARGEST_MEMBER if depth else LARGEST_FILE)
            if container := container_of(data):
                self._take_members(container, data, member, depth + 1)
                return
        except ContainerError as error:
            self.skip(member, str(error))
            return
        try:
            contents = read_contents(data, "it")
        except LimitError as error:
            self.skip(member, f"it is over the limit of {error.limit}")
            return
        except FormatError as error:
            if _is_recognised(data):
                self.skip(member, _clause(str(error)))
            elif name.endswith((".syx", ".zip")) and not _is_for_something_else(data):
                self.skip(member, "it is damaged, or not what its name says")
            return
        for problem in contents.errors:
            self.skip(member, _clause(problem), "a voice in")
        if contents.cut_off:
            self.skip(member, "; ".join(map(_clause, contents.warnings)), "part of")
        if contents.records:
            self.reading.sources.append(_source(self.file, member, contents))

    def _take_members(
        self, container: Container, data: bytes, member: str | None, depth: int
    ) -> None:
        wanted = [each for each in container.open(data, depth) if _may_hold_voices(each.name)]
        size = sum(each.size for each in wanted if each.size <= LARGEST_MEMBER)
        too_large = f"the {container.noun} expands past the limit of {LARGEST_EXPANSION >> 20} MB"
        if len(wanted) > self.members_left:
            raise ContainerError(
                f"the {container.noun} is over the limit of {MOST_MEMBERS:,} files"
            )
        if size > self.bytes_left:
            raise ContainerError(too_large)
        self.members_left -= len(wanted)
        self.bytes_left -= size
        for each in wanted:
            inner = "/".join(each.parts if member is None else (member, *each.parts))
            try:
                content = each.read()
            except ContainerError as error:
                self.skip(inner, str(error))
                continue
            self.bytes_left -= max(0, len(content) - each.size)  # It was gzipped as well.
            if self.bytes_left < 0:
                raise ContainerError(too_large)
            self.take(content, inner, depth)


def _is_recognised(data: bytes) -> bool:
    try:
        recognise(data, "it")
    except FormatError:
        return False
    return True


def _is_for_something_else(data: bytes) -> bool:
    return (data.startswith(b"\xf0") and b"\xf7" in data) or bool(identify(data, []))


def _clause(message: str) -> str:
    return message.removeprefix("In ").removeprefix("it, ").removesuffix(".")


def _source(file: str, member: str | None, contents: Contents) -> Source:
    records = b"".join(contents.records)
    notes = [] if contents.dumps else [entry.notes for entry in contents.entries]
    if not any(notes):
        return Source(file, member, records, doubts=contents.doubts)
    plain = [(each.fields, each.comments, each.written_for) for each in notes]
    return Source(
        file,
        member,
        records,
        "\n".join(fold(f"{each.get('Long_name')} {each.get('Name')}") for each in notes),
        "\n".join(fold(" ".join(map(each.get, _SEARCHED_FIELDS))) for each in notes),
        zlib.compress(json.dumps(plain).encode(), 1),
    )
