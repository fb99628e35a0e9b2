"""The files of a TX16W disk, as `fourop show` lists them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.formats.sheet import Sheet, refuse_pick
from fourop.formats.waves import is_wave, wave_sheet
from fourop.storage.files import read_file
from fourop.tx16w.disk import DiskFile, Voice
from fourop.tx16w.dumps.tables import SamplerRecord
from fourop.tx16w.files import kinds
from fourop.tx16w.files.disks import disk_paths, read_disk_file, sections

_EXPERIMENTAL = "This listing is experimental: it has not been checked against a real disk."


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
    lines = [*_folder_lines(sheets), *_caveat(sheets.values())]
    sheet = Sheet(description, lines, lambda: {"files": files}, warnings, errors)
    return _headed(sheet, folder, pick)


def _member_sheet(path: Path) -> Sheet:
    data = read_file(path)
    if kinds.tx16w_kind(data):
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
