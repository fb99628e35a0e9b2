"""The files of a TX16W disk: reading them, and listing what they hold."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

from fourop.core.display import note_name
from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted
from fourop.formats.sheet import Sheet, refuse_pick
from fourop.formats.waves import is_wave, wave_sheet
from fourop.storage.files import read_file
from fourop.storage.folders import files_within, is_contained, list_folder
from fourop.tx16w import disk
from fourop.tx16w.disk import DiskFile, Split, Voice
from fourop.tx16w.dumps.tables import CHANNEL_OFF, SLOTS, Performance, SamplerRecord, Timbre
from fourop.tx16w.files import kinds

_READERS = {
    kinds.SETUP: disk.read_setup,
    kinds.PERFORMANCES: disk.read_performances,
    kinds.VOICES: disk.read_voices,
    kinds.FILTER_TABLE: disk.read_filter_table,
}
_EXPERIMENTAL = "This listing is experimental: it has not been checked against a real disk."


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


def disk_file_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    return _headed(_file_sheet(data, path), path, pick)


def _headed(sheet: Sheet, path: Path, pick: str | None) -> Sheet:
    refuse_pick(pick, path, sheet.description)
    return sheet._replace(lines=[f"{path}: {sheet.description}", *sheet.lines, *_caveat([sheet])])


def _caveat(sheets: Iterable[Sheet]) -> list[str]:
    return ["", _EXPERIMENTAL] if any(map(_lists_disk_file, sheets)) else []


def _lists_disk_file(sheet: Sheet) -> bool:
    return bool(sheet.lines) and "disk" in sheet.fields()


def _file_sheet(data: bytes, path: Path) -> Sheet:
    if is_wave(data):
        sheet = wave_sheet(data, path, None)
        return sheet._replace(lines=list(sheet.lines)[1:])
    description, file = read_disk_file(data, path)
    fields = {"disk": _disk_json(file)}
    return Sheet(description, list(_disk_lines(file)), lambda: fields)


def _disk_lines(file: DiskFile) -> Iterator[str]:
    for heading, rows in sections(file):
        yield heading
        width = max((len(row.name) for row in rows), default=0)
        for name, details in rows:
            for index, detail in enumerate(details or [""]):
                yield f"{'' if index else name:{width}}  {detail}".rstrip()


def _disk_json(file: DiskFile) -> dict[str, object]:
    return {
        "version": file.version,
        "setup": _parameters(file.setup) if file.setup else None,
        "waves": [{"index": number, "name": name} for number, name in file.waves.items()],
        "performances": _records_json(file.performances),
        "voices": [_voice_json(*each) for each in enumerate(file.voices, 1)],
        "timbres": _records_json(file.timbres),
        "axes": file.axes,
    }


def _voice_json(number: int, voice: Voice) -> dict[str, object]:
    return {
        "index": number,
        "name": voice.name,
        "splits": [each._asdict() for each in voice.splits],
    }


def _records_json(records: Sequence[SamplerRecord]) -> list[dict[str, object]]:
    return [
        {"index": number, "name": each.name, "parameters": _parameters(each)}
        for number, each in enumerate(records, 1)
    ]


def _parameters(record: SamplerRecord) -> dict[str, str]:
    """Without the fields that only a dump holds."""
    stored = (field for field in record.table if field.offsets[0] in record.table.packing)
    return {field.name: field.show(record.data) for field in stored}


def folder_sheet(folder: Path, pick: str | None) -> Sheet | None:
    """One bad file does not hide the rest."""
    if not (paths := disk_paths(folder)):
        return None
    sheets, errors = {}, []
    for path in paths:
        try:
            sheets[path] = _member_sheet(path)
        except FouropError as error:
            errors.append(str(error))
    files = [
        {"file": str(path), "description": sheet.description, **sheet.fields()}
        for path, sheet in sheets.items()
    ]
    warnings = [f"{path}: {each}" for path, sheet in sheets.items() for each in sheet.warnings]
    description = f"a TX16W disk of {counted(len(paths), 'file')}"
    # No other program will show what else is inside an image.
    inside = files_within(folder) if is_contained(folder) else {}
    others = [name for name in inside if folder / name not in paths]
    also = ["", "It also holds:", *others] if others else []
    lines = [*_folder_lines(sheets), *also, *_caveat(sheets.values())]
    sheet = Sheet(description, lines, lambda: {"files": files, "others": others}, warnings, errors)
    return _headed(sheet, folder, pick)


def _member_sheet(path: Path) -> Sheet:
    data = read_file(path)
    if kinds.tx16w_kind(data) or is_wave(data):
        return _file_sheet(data, path)
    description = kinds.TYPHOON if kinds.has_typhoon_name(path.name) else "not a TX16W file"
    return Sheet(description, [], dict)


def _folder_lines(sheets: dict[Path, Sheet]) -> Iterator[str]:
    """A line for each file, and then the contents of those that have any."""
    width = max((len(path.name) for path in sheets), default=0)
    for path, sheet in sheets.items():
        summary = "".join(sheet.lines) if "wave" in sheet.fields() else sheet.description
        yield f"{path.name:{width}}  {summary}"
    for path, sheet in sheets.items():
        if _lists_disk_file(sheet):
            yield from ("", path.name, *sheet.lines)
