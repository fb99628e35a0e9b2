"""A song on the Files page."""

from pathlib import Path

from fourop.formats.songs import read_song
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area
from fourop.ui.pictures.roll import paint_preview
from fourop.ui.previews.preview import Preview


class SongPreview(Preview):
    noun = "a song"

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self._timeline = read_song(data, path.name).timeline

    def paint(self, area: Area) -> None:
        paint_preview(area, self._timeline)
