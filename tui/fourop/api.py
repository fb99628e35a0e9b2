"""What other programs may rely on. Everything else in the package can change."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from fourop.core.errors import FormatError, FouropError, ParameterError
from fourop.formats.contents import Entry, open_contents
from fourop.formats.saving import encode_entries
from fourop.storage.files import write_file
from fourop.tx81z.voice import Voice

__all__ = ["FouropError", "Voice", "read_voices", "voice_messages", "write_voices"]


def read_voices(path: str | PathLike[str]) -> list[Voice]:
    """Every voice in a file of any format that fourop opens. Damage is a `UserWarning`."""
    contents = open_contents(Path(path))
    if contents.errors:
        raise FormatError(contents.errors[0])
    _warn(contents.warnings)
    _warn(f"Voice {at + 1} of {path} is doubtful. {why}" for at, why in contents.doubts.items())
    return [entry.voice for entry in contents.entries]


def write_voices(path: str | PathLike[str], voices: Iterable[Voice]) -> None:
    """Replace a .syx, .txt or .mid file. As SysEx, one voice is a single and more are banks."""
    encoded = encode_entries([Entry(voice) for voice in voices], Path(path).suffix)
    write_file(Path(path), encoded.data)
    _warn(encoded.warnings)


def voice_messages(voice: Voice, channel: int = 1) -> list[bytes]:
    """The SysEx messages that put a voice in the edit buffer of a unit on channel 1-16."""
    if channel not in range(1, 17):
        raise ParameterError(f"There is no MIDI channel {channel}: use 1-16.")
    return [dump.message(channel - 1) for dump in voice.dumps()]


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=3)
