"""What a preview is, and the simplest ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.dx7.dumps import Dx7Entry
from fourop.formats.songs import read_song
from fourop.ui.context import Context
from fourop.ui.dialogs.restoring import send_file
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap
from fourop.ui.pictures.roll import paint_preview

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave


class Preview:
    """A file under the Files page's cursor. Making one raises FouropError if it is unreadable."""

    noun: str
    """With its article: "a song"."""
    recording = False
    """Whether the search for voices that sound alike can read the file."""
    originals: Sequence[Dx7Entry] = ()
    """DX7 voices, which the page lists in place of a picture."""
    warnings: Sequence[str] = ()

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        self.context, self.path = context, path

    def paint(self, area: Area) -> None:
        area.part(1, 0).lines(wrap(self.describe(), area.width - 2), "dim")

    def describe(self) -> str:
        return f"This is {self.noun}. {self.context.key_for('list.choose')} opens it."

    async def send(self) -> None:
        """To a TX81Z."""
        await send_file(self.context, self.path)

    def wave(self) -> "Wave | None":
        """What space plays, in place of the test note."""
        return None


class ScalaPreview(Preview):
    noun = "a Scala tuning"


class SongPreview(Preview):
    noun = "a song"

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self._timeline = read_song(data, path.name).timeline

    def paint(self, area: Area) -> None:
        paint_preview(area, self._timeline)
