"""Where a DS bank's waves come from: the files that its text names, or compiled archives."""

import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from fourop.core.errors import FileError, FormatError, LimitError
from fourop.core.text import counted
from fourop.formats.waves import decode_wave, is_wave
from fourop.nitro.banks.bank import Kind, Sound
from fourop.nitro.banks.slots import Slot
from fourop.nitro.compiled.framing import DamageError
from fourop.nitro.compiled.swav import HIGHEST_RATE, Swar, Swav, aligned, read_swav, write_swav
from fourop.nitro.files.kinds import is_swav
from fourop.sound.audio.waves import LOWEST_RATE, Wave, wav_bytes
from fourop.storage.files import read_file


class Folder:
    """Finds files as Windows does, whatever the case of their names."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._listings: dict[Path, dict[str, str]] = {}

    def find(self, name: str) -> Path | None:
        path = self.path
        with suppress(OSError, ValueError, KeyError):
            for part in Path(os.path.normpath(name)).parts:
                path /= part if (path / part).exists() else self._listing(path)[_folded(part)]
            # Not a pipe or device, which could be read for ever.
            return path if path.is_file() else None
        return None

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            names = sorted(each.name for each in folder.iterdir())
            # Unpacking a Japanese zip can leave names in Shift-JIS.
            japanese = {_folded(os.fsencode(n).decode("cp932", "replace")): n for n in names}
            self._listings[folder] = japanese | {_folded(name): name for name in names}
        return self._listings[folder]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class WaveFiles:
    """The waves that a bank's text names. Each method raises FouropError for a faulty one."""

    def __init__(self, folder: Path) -> None:
        self._folder = Folder(folder)

    def path(self, sound: Sound) -> Path:
        if path := self._folder.find(sound.file):
            return path
        raise FileError(f'There is no file "{sound.file}": check its name, and any @PATH above.')

    def check(self, sound: Sound) -> tuple[str, ...]:
        """The wave's warnings. This is far quicker than converting it."""
        source = self.source(sound)
        if isinstance(source, Swav):
            return ()
        return tuple(_about(sound, warning) for warning in source.warnings)

    def converted(self, sound: Sound) -> Swav:
        return Incoming(self, sound).converted

    def version(self, sound: Sound) -> object:
        """Something that changes when the file does."""
        self._folder = Folder(self._folder.path)
        status = self.path(sound).stat()
        return status.st_mtime_ns, status.st_size

    def source(self, sound: Sound) -> Wave | Swav:
        data = read_file(self.path(sound))
        with _about_its_file(sound):
            if sound.kind is not Kind.SWAV:
                if is_swav(data):
                    raise FormatError("This is already converted: make its format SWAV.")
                return aligned(decode_wave(data), sound.kind)
            if is_swav(data):
                return read_swav(data)
            advice = "make its format PCM16, PCM8 or ADPCM" if is_wave(data) else "name one"
            raise FormatError(f"This is not a .swav file: {advice}.")


class ArchivedWaves:
    """The waves of a compiled bank, under the names that they have when it is unpacked."""

    def __init__(self, stem: str, archives: Mapping[int, Swar]) -> None:
        self.archives = archives
        self.found: dict[str, Swav] = {}
        self.missing: dict[str, int] = {}
        """The group of each."""
        self._stem = stem
        self._played: set[tuple[int, int]] = set()

    def name(self, group: int, index: int) -> tuple[Kind, str]:
        self._played.add((group, index))
        name = f"{self._stem}_{group}_{index:03}"
        wave = self.archives[group].get(index) if group in self.archives else None
        if wave is None:
            self.missing[f"{name}.wav"] = group
            return Kind.ADPCM, f"{name}.wav"
        kind, ending = (wave.kind, "wav") if _suits_wav(wave) else (Kind.SWAV, "swav")
        self.found[f"{name}.{ending}"] = wave
        return kind, f"{name}.{ending}"

    @cached_property
    def slots(self) -> list[Slot]:
        """Every place in the archives, played or not. From then on, `found` has them all."""
        held = {(g, n): each.get(n) for g, each in self.archives.items() for n in range(len(each))}
        slots = []
        for group, index in sorted(held.keys() | self._played):
            wanted = held.get((group, index)) or (group, index) in self._played
            kind, file = self.name(group, index) if wanted else (Kind.NULL, "")
            slots.append(Slot(index, Sound(kind, file, group)))
        return slots

    def source(self, sound: Sound) -> Swav:
        return self.converted(sound)

    def converted(self, sound: Sound) -> Swav:
        if sound.file not in self.found and not (self.slots and sound.file in self.found):
            raise FileError(f'There is no wave "{sound.file}" in the archives of this bank.')
        wave = self.found[sound.file]
        with _about_its_file(sound):
            unchanged = sound.kind in (wave.kind, Kind.SWAV)
            return wave if unchanged else Swav.of(wave.source(), sound.kind)

    def version(self, sound: Sound) -> object:
        return None

    def file(self, name: str) -> bytes:
        wave = self.found[name]
        return wav_bytes(wave.source(), wave.bits) if _suits_wav(wave) else write_swav(wave)


class Incoming:
    """A sound's wave on its way into an archive. It is converted only if need be."""

    def __init__(self, waves: WaveFiles | ArchivedWaves, sound: Sound) -> None:
        self._source, self._kind = waves.source(sound), sound.kind

    @cached_property
    def converted(self) -> Swav:
        source = self._source
        return source if isinstance(source, Swav) else Swav.of(source, self._kind)

    def is_same(self, wave: Swav | None) -> bool:
        """Whether it was unpacked from `wave`, or converts to it."""
        source = self._source
        if wave is None or isinstance(source, Swav):
            return source == wave
        shape = (self._kind, round(source.rate), source.loop, source.frames)
        if shape != (wave.kind, wave.rate, wave.loop, wave.frames):
            return False
        ours, theirs = source.integers(wave.bits), wave.source().integers(wave.bits)
        return np.array_equal(ours, theirs) or self.converted == wave


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name into the errors of the readers, which do not know it."""
    try:
        yield
    except DamageError:
        raise DamageError(str(path)) from None
    except LimitError as error:
        raise LimitError(error.limit, str(path)) from None


def read_waves(data: bytes, path: Path) -> list[Swav | None]:
    """Those of a wave archive, with None for each damaged one; or a lone wave."""
    with naming(path):
        if is_swav(data):
            return [read_swav(data)]
        archive = Swar(data)
    return [archive.get(index) for index in range(len(archive))]


def pick_wave(waves: Sequence[Swav | None], pick: str | None, path: Path) -> int:
    """The index of the wave with this number, from 1. A lone wave needs no picking."""
    numbers = [str(index + 1) for index in range(len(waves))]
    if not waves:
        raise FormatError(f"There are no waves in {path}: choose another file.")
    if pick is None and len(waves) == 1:
        return 0
    if pick not in numbers:
        count = counted(len(waves), "wave")
        raise FormatError(f"{path} holds {count}: give --pick a number from 1 to {len(waves)}.")
    return numbers.index(pick)


def picked_wave(data: bytes, path: Path, pick: str | None) -> Wave:
    waves = read_waves(data, path)
    if wave := waves[pick_wave(waves, pick, path)]:
        return wave.source()
    raise FormatError(f"That wave of {path} is damaged or cut off: find another copy.")


def _suits_wav(wave: Swav) -> bool:
    """Whether a WAV at this rate could be built again."""
    return LOWEST_RATE <= wave.rate <= HIGHEST_RATE


def _about(sound: Sound, sentence: str) -> str:
    return f'"{sound.file}": {sentence}'


@contextmanager
def _about_its_file(sound: Sound) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise FormatError(_about(sound, str(error))) from error
