"""The kinds of file that hold no TX81Z dumps: how each is recognised, shown, heard and opened.

To add one, list it in `KINDS`. Its recogniser sees every file that the cursor passes, so must be
quick and import little. Its preview's module loads only once such a file has been met.
"""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import NamedTuple

from fourop.formats.songs import is_song
from fourop.formats.tunings import is_scala
from fourop.formats.waves import is_wave
from fourop.nitro.files.kinds import SWAR, SWAV, holds_banks, nitro_kind
from fourop.tx16w.files.kinds import is_disk_file, is_tx16w_dump
from fourop.ui.context import Context
from fourop.ui.previews.preview import Preview


class FileKind(NamedTuple):
    recognises: Callable[[bytes], bool]
    page: str
    """The page whose `load` opens it."""
    preview_class: str
    """As `module:Class`, within this package."""

    def preview(self, context: Context, path: Path, data: bytes) -> Preview:
        preview: Preview = resolve_name(f"fourop.{self.preview_class}")(context, path, data)
        return preview


KINDS = (
    FileKind(is_song, "song", "ui.previews.songs:SongPreview"),
    FileKind(is_wave, "files", "ui.previews.waves:WavePreview"),
    FileKind(is_disk_file, "files", "tx16w.ui.disk_preview:DiskPreview"),
    FileKind(is_tx16w_dump, "sampler", "tx16w.ui.dumps_preview:DumpsPreview"),
    FileKind(holds_banks, "nitro", "nitro.ui.previews:BankPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAV, "files", "nitro.ui.previews:SwavPreview"),
    FileKind(lambda data: nitro_kind(data[:8]) == SWAR, "files", "nitro.ui.previews:SwarPreview"),
    FileKind(is_scala, "tuning", "ui.previews.scala:ScalaPreview"),
)


def kind_of(data: bytes) -> FileKind | None:
    return next((kind for kind in KINDS if kind.recognises(data)), None)
