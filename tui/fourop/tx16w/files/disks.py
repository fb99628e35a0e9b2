"""The files of a TX16W disk: reading them, and putting what they hold into words."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn

from fourop.core.display import note_name
from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.storage.folders import list_folder
from fourop.tx16w import disk
from fourop.tx16w.disk import DiskFile, Split
from fourop.tx16w.dumps.tables import CHANNEL_OFF, SLOTS, Performance, Timbre
from fourop.tx16w.files import kinds

_READERS = {
    kinds.SETUP: disk.read_setup,
    kinds.PERFORMANCES: disk.read_performances,
    kinds.VOICES: disk.read_voices,
    kinds.FILTER_TABLE: disk.read_filter_table,
}


class Row(NamedTuple):
    name: str
    details: list[str]


class Section(NamedTuple):
    heading: str
    rows: list[Row]


def disk_paths(folder: Path) -> list[Path]:
    """The files that have the sampler's endings."""
    items = list_folder(folder)
    return [item.path for item in items if not item.is_folder and kinds.has_disk_name(item.name)]


def read_disk_file(data: bytes, path: Path) -> tuple[str, DiskFile]:
    """Its description and its contents."""
    kind = kinds.tx16w_kind(data, path.name) or kinds.UNKNOWN
    try:
        file = _READERS.get(kind, disk.read_unknown)(data)
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from error
    return f"{kind}, version {file.version}", file


def sections(file: DiskFile) -> Iterator[Section]:
    """What is in use or has a name."""
    if file.setup:
        waves = [Row(f"{number:>2} {name}", []) for number, name in file.waves.items()]
        yield Section(counted(len(waves), "wave"), waves)
        fields = [field for field in file.setup.table if "." not in field.name]
        yield Section("Settings", [Row(each.title, [file.setup.get(each.name)]) for each in fields])
    if file.performances:
        rows = [
            Row(f"{number:>2} {each.name}", _voices_of(each))
            for number, each in enumerate(file.performances, 1)
        ]
        yield Section(counted(len(rows), "performance"), rows)
    if file.voices:
        rows = [
            Row(f"{number:>3} {each.name}", list(map(_split_words, each.splits)))
            for number, each in enumerate(file.voices, 1)
            if each.name or each.splits
        ]
        yield Section(counted(len(rows), "voice"), rows)
        used = {split.timbre for voice in file.voices for split in voice.splits}
        rows = [
            Row(f"{number:>3} {each.name}", [_timbre_words(each)])
            for number, each in enumerate(file.timbres, 1)
            if each.name or number in used
        ]
        yield Section(counted(len(rows), "timbre"), rows)
    if file.axes:
        yield Section(
            "Axes", [Row(axis, [name]) for axis, name in zip("XY", file.axes, strict=True)]
        )


def _voices_of(performance: Performance) -> list[str]:
    sounding = (slot for slot in SLOTS if performance[f"slot{slot}.channel"] != CHANNEL_OFF)
    voices = dict.fromkeys(performance.get(f"slot{slot}.voice") for slot in sounding)
    return [f"voice{'s' * (len(voices) > 1)} {' '.join(voices)}"] if voices else []


def _split_words(split: Split) -> str:
    root = "" if split.root is None else f", root {note_name(split.root)}"
    return f"{note_name(split.low)} to {note_name(split.high)}: timbre {split.timbre}{root}"


def _timbre_words(timbre: Timbre) -> str:
    return f"wave {timbre.get('wave')}, filter {timbre.get('filter')}"


def refuse_as_wave(data: bytes, path: Path, pick: str | None) -> NoReturn:
    kind = kinds.tx16w_kind(data, path.name)
    raise FormatError(f"{path} is {kind}, not a wave: choose a file from .W01 to .W64.")
