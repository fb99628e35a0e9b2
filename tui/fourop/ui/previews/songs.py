"""A song on the Files page."""

from pathlib import Path
from typing import TYPE_CHECKING

from fourop.formats.songs import read_song
from fourop.ui.kit.canvas import Area
from fourop.ui.pictures.roll import paint_preview
from fourop.ui.previews.preview import Preview

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


class SongPreview(Preview):
    noun = "a song"

    def __init__(self, shell: "Shell", path: Path, data: bytes) -> None:
        super().__init__(shell, path, data)
        self._timeline = read_song(data, path.name).timeline

    def paint(self, area: Area) -> None:
        paint_preview(area, self._timeline)
