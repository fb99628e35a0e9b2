"""A WAV file that grows, and is whole at every moment."""

import struct
from pathlib import Path

from fourop.core.errors import FileError
from fourop.sound.audio.packets import RATE, Block
from fourop.storage.files import reason

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_FRAME = 4
_MOST_HOURS = 3
"""Many programs take a WAV's length to be signed, and so stop at 2 GB."""


class Recording:
    def __init__(self, path: Path) -> None:
        """The file must be new."""
        self.path, self._size = path, 0
        try:
            self._file = path.open("xb", buffering=0)
            self._write_header()
        except OSError as error:
            raise self._failure(error) from None

    @property
    def seconds(self) -> float:
        return self._size / _FRAME / RATE

    def add(self, block: Block) -> None:
        """The sound goes first, so that the header never promises more than there is."""
        if self.seconds >= _MOST_HOURS * 3600:
            raise FileError(f"{self.path.name} has reached the limit of {_MOST_HOURS} hours.")
        try:
            self._file.seek(_HEADER.size + self._size)
            self._size += self._file.write(block.astype("<i2").tobytes()) // _FRAME * _FRAME
            self._write_header()
        except OSError as error:
            raise self._failure(error) from None

    def close(self) -> None:
        self._file.close()

    def _write_header(self) -> None:
        riff = b"RIFF", _HEADER.size - 8 + self._size, b"WAVE"
        layout = b"fmt ", 16, 1, 2, RATE, RATE * _FRAME, _FRAME, 16
        self._file.seek(0)
        self._file.write(_HEADER.pack(*riff, *layout, b"data", self._size))

    def _failure(self, error: OSError) -> FileError:
        return FileError(f"Cannot record to {self.path}: {reason(error)}.")
