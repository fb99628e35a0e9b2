"""Checking a DS bank's text against its waves, and compiling the two."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.nitro.banks.bank import GROUPS, Fault, Kind, Sound
from fourop.nitro.banks.text import BankText
from fourop.nitro.compiled.sbnk import write_sbnk, write_spdl
from fourop.nitro.compiled.swav import MEMORY, MOST_WAVES, Swav, write_swar
from fourop.nitro.files.kinds import SBNK, SWAR, nitro_kind
from fourop.nitro.files.waves import WaveFiles
from fourop.storage.files import read_file, write_files

LARGEST_BUILD = 16 * MEMORY
_DEFINITIONS = re.compile(rb"(?:#define \w+ \d+\r?\n)*+")

Verdicts = dict[tuple[str, Kind], list[Fault]]
"""The faults of each wave file, in each format that it is wanted in."""


class BuildError(FormatError):
    def __init__(self, name: str, faults: Sequence[Fault]) -> None:
        errors = counted(sum(not fault.warning for fault in faults), "error")
        super().__init__(f"{name} has {errors} to put right, so nothing was built.")
        self.faults = faults


class Group(NamedTuple):
    number: int
    file: str
    waves: int
    size: int
    """In bytes. The DS loads the archive as it is, so this is the memory that it takes."""


class Built(NamedTuple):
    file: str
    size: int
    """Of the bank alone."""
    groups: Sequence[Group]
    labels: str
    """The name of the list of labels."""
    faults: Sequence[Fault]
    """The text's warnings."""
    warnings: Sequence[str]

    @property
    def memory(self) -> int:
        return self.size + sum(group.size for group in self.groups)


def archive_name(stem: str, group: int) -> str:
    return f"{stem}_{group}.swar"


def check(text: BankText, folder: Path, progress: Progress | None = None) -> list[Fault]:
    """Every fault of the text and of its waves, by line. `folder` is the one that it is in."""
    return all_faults(text, judge_waves(text, folder, progress))


def judge_waves(text: BankText, folder: Path, progress: Progress | None = None) -> Verdicts:
    files = WaveFiles(folder)
    verdicts: Verdicts = {}
    for line, sound in text.waves:
        if progress:
            progress.check()
        key = sound.file, sound.kind
        if key not in verdicts:
            try:
                verdicts[key] = [Fault(line, each, True) for each in files.check(sound)]
            except FouropError as error:
                verdicts[key] = [Fault(line, str(error))]
    return verdicts


def all_faults(text: BankText, verdicts: Verdicts) -> list[Fault]:
    """The text's own, and each wave's on every line that names it."""
    faults = list(text.faults)
    for line, sound in text.waves:
        faults += (fault._replace(line=line) for fault in verdicts[sound.file, sound.kind])
    return sorted(faults, key=lambda fault: fault.line)


def build(path: Path, text: BankText, folder: Path, progress: Progress | None = None) -> Built:
    """Compile the bank at `path` into `folder`: every file, or else none.

    Ask first about whatever `in_the_way` lists.
    """
    progress = progress or Progress()
    faults = check(text, path.parent, progress)
    if not all(fault.warning for fault in faults):
        raise BuildError(str(path), faults)
    archives = _Archives(path)
    sounds = {(each.group, each.kind, each.file): each for _, each in text.waves}
    for done, sound in enumerate(sounds.values()):
        progress.report(done / len(sounds), "Converting the waves")
        progress.check()
        archives.add(sound)

    bank, labels = f"{path.stem}.sbnk", f"{path.stem}.spdl"
    files = {bank: write_sbnk(text.bank, archives.index_of), labels: write_spdl(text.bank)}
    groups, warnings = [], []
    for number, waves in enumerate(archives.groups):
        name = archive_name(path.stem, number)
        if waves:
            files[name] = write_swar(waves)
            groups.append(Group(number, name, len(waves), len(files[name])))
        elif (folder / name).exists():
            warnings.append(f"Group {number} has no waves now, so {folder / name} can be deleted.")
    built = Built(bank, len(files[bank]), groups, labels, faults, warnings)
    if built.memory > MEMORY:
        warnings.append(f"This is more than the {MEMORY >> 20} MB that a DS has altogether.")
    progress.check()
    write_files(folder, files)
    return built


def in_the_way(path: Path, text: BankText, folder: Path) -> list[Path]:
    """The files that a build would replace, and that no earlier build made.

    A build always leaves its list of labels, which tells its files from those of a game.
    """
    labels = folder / f"{path.stem}.spdl"
    built_before = labels.is_file() and _DEFINITIONS.fullmatch(read_file(labels)) is not None
    kinds = {folder / f"{path.stem}.sbnk": SBNK}
    for group in sorted({sound.group for _, sound in text.waves}):
        kinds[folder / archive_name(path.stem, group)] = SWAR
    there = [each for each in (*kinds, labels) if each.is_file() and each.stat().st_size]
    if not built_before:
        return there
    return [each for each in there if each in kinds and nitro_kind(read_file(each)) != kinds[each]]


class _Archives:
    """Each group's waves, in order of appearance. A file is stored once in each format."""

    def __init__(self, path: Path) -> None:
        self.groups: list[list[Swav]] = [[] for _ in range(GROUPS)]
        self._path, self._files, self._size = path, WaveFiles(path.parent), 0
        self._indexes: dict[tuple[int, Kind, Path], int] = {}
        self._real_paths: dict[str, Path] = {}

    def add(self, sound: Sound) -> None:
        key, group = self._key(sound), self.groups[sound.group]
        if key in self._indexes:
            return
        self._indexes[key] = len(group)
        group.append(self._files.converted(sound))
        self._size += group[-1].size
        if self._size > LARGEST_BUILD or len(group) > MOST_WAVES:
            raise FormatError(
                f"{self._path} is over the limit of {LARGEST_BUILD >> 20} MB of waves, "
                f"or {MOST_WAVES:,} in a group: split it into smaller banks."
            )

    def index_of(self, sound: Sound) -> int:
        return self._indexes[self._key(sound)]

    def _key(self, sound: Sound) -> tuple[int, Kind, Path]:
        if sound.file not in self._real_paths:
            self._real_paths[sound.file] = self._files.path(sound).resolve()
        return sound.group, sound.kind, self._real_paths[sound.file]
