"""The kinds of file that hold no TX81Z dumps: how each is recognised, shown, heard and opened.

To add one, list it in `KINDS`. Its recogniser sees every file that the cursor passes, so must be
quick and import little. Its preview's module loads only once such a file has been met.
"""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from fourop.library.nitro.kinds import SWAR, SWAV, holds_banks, nitro_kind
from fourop.library.songs import is_song
from fourop.library.tunings import is_scala
from fourop.library.tx16w.dumps import is_tx16w_dump
from fourop.library.tx16w.kinds import is_disk_file
from fourop.library.waves import is_wave
from fourop.ui.previews.preview import Preview

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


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
    FileKind(is_song, "song", "songs:SongPreview"),
    FileKind(is_wave, "files", "waves:WavePreview"),
    FileKind(is_disk_file, "files", "tx16w_disks:DiskPreview"),
    FileKind(is_tx16w_dump, "sampler", "tx16w_dumps:DumpsPreview"),
    FileKind(holds_banks, "nitro", "nitro:BankPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAV, "files", "nitro:SwavPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAR, "files", "nitro:SwarPreview"),
    FileKind(is_scala, "tuning", "scala:ScalaPreview"),
)


def kind_of(data: bytes) -> FileKind | None:
    return next((kind for kind in KINDS if kind.recognises(data)), None)
