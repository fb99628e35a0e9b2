"""What a preview is."""

from pathlib import Path
from typing import TYPE_CHECKING

from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave


class Preview:
    """A file under the Files page's cursor. Making one raises FouropError if it is unreadable."""

    noun: str
    """With its article: "a song"."""
    recording = False
    """Whether the search for voices that sound alike can read the file."""

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        self.context, self.path = context, path

    def paint(self, area: Area) -> None:
        area.part(1, 0).lines(wrap(self.describe(), area.width - 2), "dim")

    def describe(self) -> str:
        return f"This is {self.noun}. {self.context.key_for('list.choose')} opens it."

    def wave(self) -> "Wave | None":
        """What space plays, in place of the test note."""
        return None
