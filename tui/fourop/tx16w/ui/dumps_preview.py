"""A file of the TX16W's bulk dumps on the Files page."""

from pathlib import Path

from fourop.tx16w.dumps.dump_file import summary
from fourop.tx16w.files.dumps import dump_warnings, read_dump_file
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.previews.preview import Preview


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
