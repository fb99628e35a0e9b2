"""Checking a DS bank's text against its waves, and compiling the two."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.nitro.banks.bank import GROUPS, MOST_WAVES, Fault, Kind, Sound
from fourop.nitro.banks.slots import Slot
from fourop.nitro.banks.text import BankText
from fourop.nitro.compiled.sbnk import write_sbnk, write_spdl
from fourop.nitro.compiled.swav import LARGEST_BUILD, MEMORY, Swav, write_swar
from fourop.nitro.files.archives import archive_name, noted_in, notes_of
from fourop.nitro.files.kinds import SBNK, SWAR, nitro_kind
from fourop.nitro.files.waves import Incoming, WaveFiles
from fourop.storage.files import read_file, write_files

Verdicts = dict[tuple[str, Kind], list[Fault]]
"""The faults of each wave file, in each format that it is wanted in."""


class BuildError(FormatError):
    def __init__(self, name: str, faults: Sequence[Fault]) -> None:
        errors = counted(sum(not fault.warning for fault in faults), "error")
        super().__init__(f"{name} has {errors} to put right, so nothing was built.")
        self.name, self.faults = name, faults


class Part(NamedTuple):
    """One bank of a build."""

    path: Path
    text: BankText
    named: Mapping[int, str] = {}
    """The file of a group's archive. Groups that name the same one share it."""

    @property
    def archives(self) -> dict[int, str]:
        """The file of each group that has waves."""
        sounds = [sound for _, sound in self.text.waves] + [s.sound for s in self.text.slots]
        groups = sorted({sound.group for sound in sounds})
        return {g: self.named.get(g, archive_name(self.path.stem, g)) for g in groups}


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
        return self.size + sum({group.file: group.size for group in self.groups}.values())


def check(text: BankText, folder: Path, progress: Progress | None = None) -> list[Fault]:
    """Every fault of the text and of its waves, by line. `folder` is the one that it is in."""
    return all_faults(text, judge_waves(text, folder, progress))


def judge_waves(text: BankText, folder: Path, progress: Progress | None = None) -> Verdicts:
    files = WaveFiles(folder)
    verdicts: Verdicts = {}
    for line, sound in text.files:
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
    for line, sound in text.files:
        faults += (fault._replace(line=line) for fault in verdicts[sound.file, sound.kind])
    return sorted(faults, key=lambda fault: fault.line)


def build(path: Path, text: BankText, folder: Path, progress: Progress | None = None) -> Built:
    return build_together([Part(path, text)], folder, progress)[0]


def build_together(
    parts: Sequence[Part], folder: Path, progress: Progress | None = None
) -> list[Built]:
    """Compile the banks into `folder`: every file, or else none.

    Ask first about whatever `in_the_way` and `left_out` list.
    """
    progress = progress or Progress()
    _check_names(parts)
    faults = [check(part.text, part.path.parent, progress) for part in parts]
    for part, found in zip(parts, faults, strict=True):
        if not all(fault.warning for fault in found):
            raise BuildError(str(part.path), found)
    archives = _Archives(parts, progress)
    files, builds = {name: write_swar(waves) for name, waves in archives.waves.items()}, []
    for part, found in zip(parts, faults, strict=True):
        stem, used = part.path.stem, part.archives
        bank, labels = f"{stem}.sbnk", f"{stem}.spdl"
        named = {group: name for group, name in used.items() if group in part.named}
        files[bank] = write_sbnk(part.text.bank, partial(archives.index_of, part.path))
        files[labels] = notes_of(named) + write_spdl(part.text.bank)
        groups = [Group(g, n, len(archives.waves[n]), len(files[n])) for g, n in used.items()]
        warnings = list(_stale(part, folder, files))
        builds.append(Built(bank, len(files[bank]), groups, labels, found, warnings))
        if builds[-1].memory > MEMORY:
            warnings.append(
                f"{bank} needs more than the {MEMORY >> 20} MB that a DS has altogether."
            )
    progress.check()
    write_files(folder, files)
    return builds


def _check_names(parts: Sequence[Part]) -> None:
    """Some file systems ignore case."""
    archives = {name for part in parts for name in part.archives.values()}
    names = Counter(n.casefold() for n in [*archives, *(f"{p.path.stem}.sbnk" for p in parts)])
    for name, count in names.items():
        if count > 1:
            raise FouropError(f"Two files of this build would be called {name}: rename one.")


def _stale(part: Part, folder: Path, files: Mapping[str, bytes]) -> Iterator[str]:
    for group in range(GROUPS):
        name = archive_name(part.path.stem, group)
        if name not in files and (folder / name).exists():
            why = "has another archive" if group in part.archives else "has no waves"
            yield f"Group {group} {why} now, so {folder / name} can be deleted."


def in_the_way(parts: Sequence[Part], folder: Path) -> list[Path]:
    """The files that a build would replace, and that no earlier build made.

    A build always leaves its list of labels, which tells its files from those of a game.
    """
    wanted: dict[str, str | None] = {}
    built = set()
    for part in parts:
        stem = part.path.stem
        wanted |= {f"{stem}.sbnk": SBNK, **dict.fromkeys(part.archives.values(), SWAR)}
        if (noted := noted_in(folder / f"{stem}.spdl")) is None:
            wanted[f"{stem}.spdl"] = None
        else:
            built |= {f"{stem}.sbnk", *(noted.get(g, archive_name(stem, g)) for g in range(GROUPS))}
    there = [folder / name for name in wanted if (folder / name).is_file()]
    return [
        path
        for path in there
        if path.stat().st_size
        and (path.name not in built or nitro_kind(read_file(path)) != wanted[path.name])
    ]


def left_out(parts: Sequence[Part], folder: Path) -> list[str]:
    """The banks built earlier that share an archive which this build would replace."""
    archives = {name for part in parts for name in part.archives.values()}
    stems = {part.path.stem for part in parts}
    others = (labels for labels in sorted(folder.glob("*.spdl")) if labels.stem not in stems)
    return [f"{each.stem}.sbnk" for each in others if archives & {*(noted_in(each) or {}).values()}]


class _Archives:
    """The waves with fixed numbers, then the rest in order of appearance.

    A file is stored once in each format, however many banks name it.
    """

    def __init__(self, parts: Sequence[Part], progress: Progress) -> None:
        self.waves: dict[str, list[Swav | None]] = defaultdict(list)
        self._stored: dict[tuple[str, Kind, Path], int] = {}
        self._indexes: dict[tuple[Path, tuple[int, Kind, str]], int] = {}
        self._size = 0
        self._files = {part.path: WaveFiles(part.path.parent) for part in parts}
        self._names = {part.path: part.archives for part in parts}
        steps = [partial(self._fix, p.path, slot) for p in parts for slot in p.text.slots]
        steps += [partial(self._add, p.path, sound) for p in parts for _, sound in p.text.waves]
        for done, step in enumerate(steps):
            progress.report(done / len(steps), "Converting the waves")
            progress.check()
            step()

    def index_of(self, bank: Path, sound: Sound) -> int:
        return self._indexes[bank, sound.wave_key]

    def _fix(self, bank: Path, slot: Slot) -> None:
        number, sound, line = slot
        name = self._names[bank][sound.group]
        waves = self.waves[name]
        waves += [None] * (number + 1 - len(waves))
        if sound.kind is Kind.NULL:
            return
        wave = Incoming(self._files[bank], sound)
        if waves[number] is None:
            waves[number] = self._counted(bank, wave.converted, number)
        elif not wave.is_same(waves[number]):
            clash = f"Wave {number} of {name} is already another sound: delete this line to add it."
            raise BuildError(str(bank), [Fault(line, clash)])
        self._stored.setdefault(self._key(bank, sound), number)
        self._indexes.setdefault((bank, sound.wave_key), number)

    def _add(self, bank: Path, sound: Sound) -> None:
        if (bank, sound.wave_key) in self._indexes:
            return
        key = self._key(bank, sound)
        if key not in self._stored:
            waves = self.waves[key[0]]
            self._stored[key] = len(waves)
            waves.append(self._counted(bank, self._files[bank].converted(sound), len(waves)))
        self._indexes[bank, sound.wave_key] = self._stored[key]

    def _key(self, bank: Path, sound: Sound) -> tuple[str, Kind, Path]:
        return self._names[bank][sound.group], sound.kind, self._files[bank].path(sound).resolve()

    def _counted(self, bank: Path, wave: Swav, number: int) -> Swav:
        self._size += wave.size
        if self._size > LARGEST_BUILD or number >= MOST_WAVES:
            raise FormatError(
                f"{bank} is over the limit of {LARGEST_BUILD >> 20} MB of waves, "
                f"or {MOST_WAVES:,} in a group: split it into smaller banks."
            )
        return wave
