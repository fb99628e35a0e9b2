"""Writing a rendering to a file or a pipe."""

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.cli.output import confirm, note
from fourop.cli.progress import watched
from fourop.core.errors import FormatError, FouropError
from fourop.storage.files import check_folder, write_file

if TYPE_CHECKING:
    from fourop.sound.rendering import Rendering


LONGEST = 3600
"""Seconds."""
_WORTH_REPORTING = 5
"""Seconds of playing."""


def destination(output: str) -> Path | None:
    """None is standard output."""
    if output == "-":
        if sys.stdout is None or sys.stdout.isatty():
            raise FouropError("Sound cannot go to a terminal: pipe it to a player, or name a file.")
        return None
    path = Path(output)
    if path.suffix.lower() != ".wav":
        raise FormatError(f"The ending of {output} picks no format: use .wav, or - for a pipe.")
    check_folder(path)
    return path


def write_wav(rendering: "Rendering", path: Path | None, yes: bool) -> None:
    if path:
        _save(rendering, path, yes)
    else:
        for piece in _pieces(rendering):
            sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()


def _pieces(rendering: "Rendering") -> Iterator[bytes]:
    """The WAV. Without a terminal, as under ssh, progress is a line at each quarter."""
    wants_lines = not sys.stderr.isatty() and rendering.played >= _WORTH_REPORTING
    reported = 0
    with watched() as progress:
        progress.report(0, f"of {rendering.seconds:.1f} s rendered")
        for piece in rendering.wav(progress):
            yield piece
            if wants_lines and reported < (quarters := int(4 * (progress.share or 0))):
                note(f"{quarters / 4:.0%} {progress.text}")
                reported = quarters


def _save(rendering: "Rendering", path: Path, yes: bool) -> None:
    question = f"{path} already exists, and would be replaced."
    # A file of the same size may be this very sound, so its question waits until that is known.
    old_size = path.stat().st_size if path.is_file() else 0
    if old_size not in (0, rendering.size):
        confirm(question, yes)
    wav = io.BytesIO()
    wav.writelines(_pieces(rendering))
    if old_size == rendering.size and not yes and not _holds(path, wav):
        confirm(question, yes)
    write_file(path, wav.getvalue())
    note(f"Wrote {path}: {rendering.seconds:.1f} s.")


def _holds(path: Path, wav: io.BytesIO) -> bool:
    """Compared a piece at a time, as a long song is large."""
    wav.seek(0)
    with path.open("rb") as file:
        return all(piece == wav.read(len(piece)) for piece in iter(lambda: file.read(1 << 20), b""))
