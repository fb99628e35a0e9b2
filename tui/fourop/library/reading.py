"""What the index keeps of one file, which may be a zip of many."""

from dataclasses import dataclass, field
from pathlib import Path

from fourop.core.errors import FileError, FormatError, LimitError
from fourop.core.progress import Progress
from fourop.formats.contents import read_contents
from fourop.formats.other_synths import Dx7FileError, identify
from fourop.formats.recognition import recognise
from fourop.library.sources import Source, dx7_source, source_from
from fourop.library.walking import Skipped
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

_NEVER_VOICES = (
    ".wav", ".aif", ".aiff", ".flac", ".mp3", ".ogg", ".m4a", ".mp4", ".mov", ".mkv", ".jpg",
    ".jpeg", ".png", ".gif", ".pdf", ".exe", ".dll", ".dmg", ".iso",
)  # fmt: skip


@dataclass
class Reading:
    stamp: str
    sources: list[Source] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    passed_over: int = 0
    """How many files in it hold nothing for a TX81Z."""
    dx7_files: int = 0
    """How many of those are a DX7's."""
    dx7_sources: list[Source] = field(default_factory=list)
    """One for each of them, but only if they were asked for."""

    @property
    def lacks_dx7(self) -> bool:
        return len(self.dx7_sources) < self.dx7_files


def read(root: Path, file: str, stamp: str, progress: Progress, dx7: bool = False) -> Reading:
    """Raises OSError if the file cannot be opened, which may be different next time."""
    reader = _Reader(file, Reading(stamp), progress, dx7)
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
    else:
        reader.reading.passed_over += 1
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
    dx7: bool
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
        except Dx7FileError as refusal:
            self.reading.passed_over += 1
            self.reading.dx7_files += 1
            if self.dx7:
                source = dx7_source(self.file, member, refusal.found.entries)
                self.reading.dx7_sources.append(source)
            return
        except FormatError as error:
            if _is_recognised(data):
                self.skip(member, _clause(str(error)))
            elif name.endswith((".syx", ".zip")) and not _is_for_something_else(data):
                self.skip(member, "it is damaged, or not what its name says")
            else:
                self.reading.passed_over += 1
            return
        for problem in contents.errors:
            self.skip(member, _clause(problem), "a voice in")
        if contents.has_gaps:
            self.skip(member, "; ".join(map(_clause, contents.warnings)), "part of")
        source = source_from(self.file, member, contents)
        if source.records or source.performances:
            self.reading.sources.append(source)
        else:
            self.reading.passed_over += 1

    def _take_members(
        self, container: Container, data: bytes, member: str | None, depth: int
    ) -> None:
        members = container.open(data, depth)
        wanted = [each for each in members if _may_hold_voices(each.name)]
        size = sum(each.size for each in wanted if each.size <= LARGEST_MEMBER)
        too_large = f"the {container.noun} expands past the limit of {LARGEST_EXPANSION >> 20} MB"
        if len(wanted) > self.members_left:
            raise ContainerError(
                f"the {container.noun} is over the limit of {MOST_MEMBERS:,} files"
            )
        if size > self.bytes_left:
            raise ContainerError(too_large)
        self.reading.passed_over += len(members) - len(wanted)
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
