"""`fourop convert FOLDER`: a file for every wave, at any depth, going on past the bad ones."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from fourop.cli.output import confirm, note, warn, watched
from fourop.core.addons import load
from fourop.core.errors import FileError, FormatError, FouropError, LimitError
from fourop.core.text import counted
from fourop.formats.conversion import Target
from fourop.formats.waves import WAVE_SUFFIXES, decode_wave, encode_wave, is_wave, wave_format
from fourop.sound.audio.waves import Wave
from fourop.storage.containers import MOST_MEMBERS
from fourop.storage.files import read_file, write_files
from fourop.storage.folders import is_folder, list_folder
from fourop.storage.replaced import keep_copy

_MOST_BYTES = 2 << 30
_MOST_NAMED = 8


def convert_waves(inputs: Sequence[Path], target: Target, yes: bool) -> None:
    # Options that would be refused for every wave are refused once, on a little silence.
    encode_wave(Wave.from_integers([0] * 1000, 16, 50_000), target.suffix, target.rate, target.bits)
    plan = _Plan(inputs, target)
    if there := sum(map(os.path.isfile, plan.outputs.values())):
        confirm(f"{counted(there, 'file')} in {target.folder} would be replaced.", yes)
    written = 0
    with watched() as progress:
        for done, (source, output) in enumerate(plan.outputs.items()):
            progress.report(done / len(plan.outputs), "converting")
            progress.check()
            try:
                wave = decode_wave(read_file(source))
                data, warnings = encode_wave(wave, target.suffix, target.rate, target.bits)
            except FouropError as error:
                plan.errors.append(f"{source}: {error}")
                continue
            keep_copy(output, data)
            write_files(output.parent, {output.name: data})
            plan.warnings += (f"{source}: {warning}" for warning in warnings)
            written += 1
            if output.stem.lower() != (target.prefix + source.stem).lower():
                plan.renamed.append(f"{source} became {output.name}.")
    _report(plan, written, target.folder)


class _Plan:
    """Where each wave is to go. It is settled before anything is written."""

    def __init__(self, inputs: Sequence[Path], target: Target) -> None:
        self._target, self._namer = target, load(wave_format(target.suffix).namer)
        self._taken = defaultdict[Path, set[str]](set)
        self._files = self._bytes = 0
        self.outputs: dict[Path, Path] = {}
        self.others: list[str] = []
        self.renamed: list[str] = []
        self.warnings: list[str] = []
        self.errors: list[str] = []
        for path in dict.fromkeys(inputs):
            if not is_folder(path):
                self._add(path, target.folder)
                continue
            for file, folder in self._walk(path, target.folder / (path.stem if inputs[1:] else "")):
                self._add(file, folder)
        sources = set(map(os.path.realpath, self.outputs))
        for output in self.outputs.values():
            if os.path.realpath(output) in sources:
                raise FileError(f"{output} is one of the waves to convert: choose another folder.")

    def _walk(self, top: Path, destination: Path) -> Iterator[tuple[Path, Path]]:
        """Each file, and the folder that it goes to."""
        folders = [(top, destination)]
        for folder, destination in folders:  # It grows as more are found.
            try:
                items = [item for item in list_folder(folder) if item.name != "../"]
            except FileError as error:
                self.errors.append(str(error))
                continue
            for path, opens in ((item.path, item.is_folder) for item in items):
                self._files += 1
                if self._files > MOST_MEMBERS or self._bytes > _MOST_BYTES:
                    raise LimitError(f"{MOST_MEMBERS:,} files or {_MOST_BYTES >> 30} GB", str(top))
                if not (opens and is_folder(path)):
                    yield path, destination
                elif os.path.isdir(path) and path.is_symlink():  # noqa: PTH112
                    self.warnings.append(f"{path} is a link to a folder, and was not followed.")
                elif os.path.realpath(path) != os.path.realpath(self._target.folder):
                    # A folder called disk.img would pass for an image.
                    folders.append((path, destination / path.name.replace(".", "_")))

    def _add(self, path: Path, folder: Path) -> None:
        try:
            data = read_file(path)
            self._bytes += len(data)
            if is_wave(data):
                source = Path(self._target.prefix + path.name)
                name = self._namer(source, self._target.suffix, self._taken[folder])
                self._taken[folder].add(name.lower())
                self.outputs[path] = folder / name
            elif path.suffix.lower() in WAVE_SUFFIXES:
                raise FormatError("It is named as a wave, but is damaged or something else.")
            else:
                self.others.append(path.name)
        except FileError as error:
            self.errors.append(str(error))
        except FouropError as error:
            self.errors.append(f"{path}: {error}")


def _report(plan: _Plan, written: int, folder: Path) -> None:
    for line in plan.renamed:
        note(line)
    warn(*plan.warnings)
    for error in plan.errors:
        note(f"Error: {error}")
    if others := plan.others:
        names = ", ".join(others[:_MOST_NAMED]) + ", ..." * (len(others) > _MOST_NAMED)
        note(f"Left out {counted(len(others), 'other file')}: {names}")
    if not (written or plan.errors):
        raise FormatError("No waves were found: to convert anything else, name its files.")
    failed = f"; {len(plan.errors):,} could not be converted" * bool(plan.errors)
    note(f"Wrote {counted(written, 'wave')} in {folder}{failed}.")
    if failed:
        sys.exit(1)
