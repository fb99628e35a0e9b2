"""WAV and AIFF files. Nothing heavy loads until one is opened."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.errors import FormatError
from fourop.library.files import read_file

if TYPE_CHECKING:
    from fourop.sound.waves import Wave

_HEADER = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF[FC]", re.DOTALL)


def is_wave(data: bytes) -> bool:
    """The first 12 bytes are enough."""
    return bool(_HEADER.match(data))


def open_wave(path: Path) -> "Wave":
    from fourop.sound.waves import read_wave

    try:
        return read_wave(read_file(path))
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from error
