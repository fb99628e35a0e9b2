"""Opening a song, whether it is a Lyra file or a MIDI file."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.song.lyra import Song, is_lyra
from fourop.song.midi.importing import to_lyra
from fourop.song.midi.reading import has_notes, read_midi_song
from fourop.song.midi.writing import to_midi
from fourop.song.playing import timeline_of
from fourop.song.timeline import Timeline
from fourop.storage.files import read_file

__all__ = ["Opened", "is_song", "open_song", "read_song", "to_lyra", "to_midi"]


class Opened(NamedTuple):
    song: Song | None
    """None for a MIDI file."""
    timeline: Timeline
    warnings: Sequence[str]


def is_song(data: bytes) -> bool:
    """A MIDI file with no notes is not one: it may be carrying dumps."""
    return is_lyra(data) or has_notes(data)


def read_song(data: bytes, name: str) -> Opened:
    if is_lyra(data):
        song = Song.read(data, name)
        return Opened(song, timeline_of(song, Path(name).stem), song.warnings)
    if has_notes(data):
        return Opened(None, *read_midi_song(data, name))
    raise FormatError(f"{name} is not a song: choose a Lyra file, or a MIDI file with notes.")


def open_song(path: Path) -> Opened:
    return read_song(read_file(path), str(path))
