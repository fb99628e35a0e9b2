"""A TX16W's disk files and bulk dumps on the Files page."""

from pathlib import Path

from fourop.tx16w.dumps.dump_file import summary
from fourop.tx16w.files.disks import read_disk_file, sections
from fourop.tx16w.files.dumps import dump_warnings, read_dump_file
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.previews.preview import Preview

_GAP = 2

Line = tuple[str, str, str]
"""A name, its style, and the detail that goes beside it if there is room."""


class DiskPreview(Preview):
    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self.noun, file = read_disk_file(data, path)
        self._lines: list[Line] = []
        for heading, rows in sections(file):
            self._lines.append((heading, "bold", ""))
            self._lines += [(name, "", _first_of(details)) for name, details in rows]

    def describe(self) -> str:
        if not self._lines:
            return f"This is {self.noun}, whose layout is unknown."
        return f"This is {self.noun}. The listing is experimental."

    def paint(self, area: Area) -> None:
        if not self._lines:
            super().paint(area)
            return
        area = area.part(1, 0, area.width - 2)
        brief = list(map(_brief, self._lines))
        columns = _in_columns(self._lines, area.height)
        if not _fit(columns, area):
            columns = _in_columns(brief, area.height)
        if not _fit(columns, area):
            columns = _in_columns(brief, area.height - 1)
            area.right(area.height - 1, "fourop show lists the rest", "dim")
        x = 0
        for column in columns:
            _paint_column(area.part(x, 0), column)
            x += _width(column)


def _first_of(details: list[str]) -> str:
    return "".join(details[:1]) + f", and {len(details) - 1} more" * (len(details) > 1)


def _brief(line: Line) -> Line:
    """A numbered thing can do without its detail, but a setting is nothing without its value."""
    name, style, detail = line
    return name, style, "" if name.lstrip()[:1].isdigit() else detail


def _in_columns(lines: list[Line], height: int) -> list[list[Line]]:
    height = max(1, height)
    return [lines[at : at + height] for at in range(0, len(lines), height)]


def _fit(columns: list[list[Line]], area: Area) -> bool:
    return sum(map(_width, columns)) - _GAP <= area.width


def _indent(column: list[Line]) -> int:
    return max((len(name) + _GAP for name, _, detail in column if detail), default=0)


def _width(column: list[Line]) -> int:
    indent = _indent(column)
    return _GAP + max(indent + len(detail) if detail else len(name) for name, _, detail in column)


def _paint_column(area: Area, column: list[Line]) -> None:
    for y, (name, style, detail) in enumerate(column):
        area.text(0, y, name, style)
        area.text(_indent(column), y, detail, "dim")


class DumpsPreview(Preview):
    noun = "TX16W bulk data"

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self._file = read_dump_file(data, path.name)
        self._warnings = dump_warnings(self._file, path.name)

    def paint(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        area.text(0, 0, shorten(f"TX16W {summary(self._file.dumps)}", area.width), "bold")
        for y, dump in enumerate(self._file.dumps[: area.height], 1):
            area.text(0, y, dump.item.title, "dim")
            area.text(17, y, dump.name)
            area.right(y, "damaged" if dump.fault else "", "error")

    def describe(self) -> str:
        return self._warnings[0] if self._warnings else super().describe()
