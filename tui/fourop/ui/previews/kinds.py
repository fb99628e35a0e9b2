"""The kinds of file that hold no TX81Z dumps: how each is recognised, shown, heard and opened.

To add one, list it in `KINDS`. Its recogniser sees every file that the cursor passes, so must be
quick and import little. Its preview's module loads only once such a file has been met.
"""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from fourop.library.nitro.kinds import SWAR, SWAV, holds_banks, nitro_kind
from fourop.library.songs import is_song, read_song
from fourop.library.tunings import is_scala
from fourop.library.tx16w.dumps import is_tx16w_dump
from fourop.library.tx16w.kinds import is_disk_file
from fourop.library.waves import is_wave
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap
from fourop.ui.pictures.roll import paint_preview

if TYPE_CHECKING:
    from fourop.sound.waves import Wave
    from fourop.ui.shell import Shell


class Preview:
    """A file under the Files page's cursor. Making one raises FouropError if it is unreadable."""

    noun: str
    """With its article: "a song"."""
    recording = False
    """Whether the search for voices that sound alike can read the file."""

    def __init__(self, shell: "Shell", path: Path, data: bytes) -> None:
        self.shell, self.path = shell, path

    def paint(self, area: Area) -> None:
        area.part(1, 0).lines(wrap(self.describe(), area.width - 2), "dim")

    def describe(self) -> str:
        return f"This is {self.noun}. {self.shell.key_for('list.choose')} opens it."

    def wave(self) -> "Wave | None":
        """What space plays, in place of the test note."""
        return None


class SongPreview(Preview):
    noun = "a song"

    def __init__(self, shell: "Shell", path: Path, data: bytes) -> None:
        super().__init__(shell, path, data)
        self._timeline = read_song(data, path.name).timeline

    def paint(self, area: Area) -> None:
        paint_preview(area, self._timeline)


class ScalaPreview(Preview):
    noun = "a Scala tuning"


class FileKind(NamedTuple):
    recognises: Callable[[bytes], bool]
    page: str
    """The page whose `load` opens it."""
    preview_class: str
    """As `module:Class`, within this package."""

    def preview(self, shell: "Shell", path: Path, data: bytes) -> Preview:
        preview: Preview = resolve_name(f"{__package__}.{self.preview_class}")(shell, path, data)
        return preview


KINDS = (
    FileKind(is_song, "song", "kinds:SongPreview"),
    FileKind(is_wave, "files", "waves:WavePreview"),
    FileKind(is_disk_file, "files", "tx16w_disks:DiskPreview"),
    FileKind(is_tx16w_dump, "sampler", "tx16w_dumps:DumpsPreview"),
    FileKind(holds_banks, "nitro", "nitro:BankPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAV, "files", "nitro:SwavPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAR, "files", "nitro:SwarPreview"),
    FileKind(is_scala, "tuning", "kinds:ScalaPreview"),
)


def kind_of(data: bytes) -> FileKind | None:
    return next((kind for kind in KINDS if kind.recognises(data)), None)
