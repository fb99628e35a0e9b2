"""Files of the TX16W's bulk dumps: reading them, and listing them for `fourop show`."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from fourop.core.errors import FileError, FormatError, naming_limits
from fourop.core.text import tabulated
from fourop.formats.sheet import WIDTH, Sheet
from fourop.formats.write_back import DAMAGED, gap_fault
from fourop.storage.files import check_folder
from fourop.tx16w.dumps.bulk import BulkDump
from fourop.tx16w.dumps.dump_file import DumpFile, summary
from fourop.tx16w.dumps.fields import LEGEND, Graded
from fourop.tx16w.files.kinds import models_in

_MAP_COLUMNS = 8
_GROUP_WIDTH = 13


def dumps_in(data: bytes) -> DumpFile:

    return DumpFile.read(data, models_in(data))


def read_dump_file(data: bytes, name: str) -> DumpFile:
    with naming_limits(name):
        file = dumps_in(data)
    if not file.dumps:
        raise FormatError(f"{name} holds no TX16W dump: choose another file.")
    return file


def dump_warnings(file: DumpFile, name: str) -> list[str]:
    return [f"In {name}, {problem}." for problem in file.problems()]


def check_dump_path(path: Path) -> None:
    if path.suffix.lower() not in (".syx", ""):
        raise FileError(f"TX16W dumps cannot be saved as {path.name}: end the name in .syx.")
    check_folder(path)


def fault_in_dumps(data: bytes) -> str | None:
    file = dumps_in(data)
    return DAMAGED if any(dump.fault for dump in file.dumps) else gap_fault(file.gaps)


def mention(data: bytes) -> str | None:
    dumps = dumps_in(data).dumps
    return f"TX16W bulk data ({summary(dumps)})" if dumps else None


def dumps_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    name = str(path)
    file = read_dump_file(data, name)
    dumps, description = _picked(file, pick, name), f"TX16W bulk data ({summary(file.dumps)})"
    lines = [f"{name}: {description}", *_dumps_lines(dumps)]
    return Sheet(
        description, lines, lambda: {"tx16w_dumps": _dumps_json(dumps)}, dump_warnings(file, name)
    )


def _picked(file: DumpFile, pick: str | None, name: str) -> dict[int, BulkDump]:
    """By place in the file, from 1."""
    dumps = dict(enumerate(file.dumps, 1))
    if pick is None:
        return dumps
    wanted = pick.strip().casefold()
    found = {n: dump for n, dump in dumps.items() if wanted == str(n)} or {
        n: dump for n, dump in dumps.items() if wanted in (dump.name.casefold(), dump.item.title)
    }
    if len(found) != 1:
        raise FormatError(
            f"There is {'more than one' if found else 'no'} dump '{pick}' in {name}: "
            f"pick a number from 1 to {len(dumps)}."
        )
    return found


def _dumps_lines(dumps: dict[int, BulkDump]) -> Iterator[str]:
    """A list, and the fields too if there is only one."""
    width = max(2, len(str(max(dumps))))
    for index, dump in dumps.items():
        yield f"{index:>{width}}  {dump.item.title:15}  {dump.name:20}  {dump.details}"
    if len(dumps) == 1:
        [dump] = dumps.values()
        yield ""
        yield from _fields(dump) if dump.fields else ["Its layout is unknown."]


def _dumps_json(dumps: dict[int, BulkDump]) -> list[dict[str, object]]:
    return [
        {
            "index": index,
            "kind": dump.kind.word,
            "number": dump.item.place,
            "name": dump.name,
            "device": dump.device + 1,
            "model": dump.model,
            "fault": dump.fault or None,
            "parameters": {name: each.show(dump.payload) for name, each in dump.fields.items()},
            "certainty": {name: each.sure.word for name, each in dump.fields.items()},
        }
        for index, dump in dumps.items()
    ]


def _fields(dump: BulkDump) -> Iterator[str]:
    by_group = groupby(dump.fields.values(), lambda field: field.name.rpartition(".")[0])
    groups = [(group, list(fields)) for group, fields in by_group]
    if slots := {group: fields for group, fields in groups if group.startswith("slot")}:
        yield from (*_table(dump, slots, map(_heading, next(iter(slots.values())))), "")
    for group, fields in groups:
        if fields[0].name.endswith(".1"):
            starts = range(0, len(fields), _MAP_COLUMNS)
            rows = {str(start + 1): fields[start : start + _MAP_COLUMNS] for start in starts}
            yield from ("", f"{group}{fields[0].sure.mark}", *_table(dump, rows))
        elif group not in slots:
            yield from _paragraph(dump, group, fields)
    if any(field.sure.mark for field in dump.fields.values()):
        yield from ("", f"Experimental: {LEGEND}.")


def _heading(field: Graded) -> str:
    return field.name.rpartition(".")[2] + field.sure.mark


def _table(
    dump: BulkDump, rows: dict[str, list[Graded]], headings: Iterable[str] = ()
) -> Iterator[str]:
    cells = [[label, *(each.show(dump.payload) for each in row)] for label, row in rows.items()]
    if headings := [*headings]:
        cells.insert(0, ["", *headings])
    filled = [row + [""] * (len(cells[0]) - len(row)) for row in cells]
    return map(str.rstrip, tabulated(filled))


def _paragraph(dump: BulkDump, group: str, fields: list[Graded]) -> Iterator[str]:
    line = f"{group:{_GROUP_WIDTH}}"
    for field in fields:
        pair = f"  {_heading(field)} {field.show(dump.payload)}"
        if len(line + pair) > WIDTH:
            yield line
            line = " " * _GROUP_WIDTH
        line += pair
    yield line
