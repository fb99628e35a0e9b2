"""The setup, performance, voice and filter table files of a disk in Yamaha's own format.

The layouts are those that other converters read. No real disk has been seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.core.fields import show_name
from fourop.tx16w.capacity import WAVES
from fourop.tx16w.dumps.tables import FirstSetup, Performance, Setup, Timbre

_HEADER_SIZE = 16
_SETUP_SIZES, _TIMBRE_COUNTS = {1: 231, 2: 233}, {1: 64, 2: 128}
_WAVE_ENTRY = 16
_PERFORMANCES, _PERFORMANCE_SIZE = 32, 146
_VOICES, _VOICE_SIZE, _VOICE_NAME = 32, 146, slice(134, 144)
_SPLITS, _UNUSED = 32, 0xFF
_TIMBRE_SIZE, _TIMBRE_ROOT = 56, 1
_AXIS_NAMES = 3888


class Split(NamedTuple):
    """A range of keys, and the timbre that plays them. Keys are MIDI notes."""

    timbre: int
    """From 1."""
    low: int
    high: int
    fade: int
    root: int | None


class Voice(NamedTuple):
    name: str
    splits: Sequence[Split]


@dataclass(frozen=True)
class DiskFile:
    """Each kind of file fills in only its own parts."""

    version: int
    setup: Setup | None = None
    waves: dict[int, str] = field(default_factory=dict)
    """The names of the slots in use, by their number from 1."""
    performances: Sequence[Performance] = ()
    voices: Sequence[Voice] = ()
    timbres: Sequence[Timbre] = ()
    axes: Sequence[str] = ()
    """A filter table's names for X and Y."""


class _Reader:
    def __init__(self, data: bytes, start: int = _HEADER_SIZE) -> None:
        self._data, self._at = data, start
        self.version = 2 if data[7:11] == b"0200" else 1

    def records(self, count: int, size: int) -> list[bytes]:
        start, self._at = self._at, self._at + count * size
        if self._at > len(self._data):
            raise FormatError("The file is cut off: copy it from its disk again.")
        return [self._data[at : at + size] for at in range(start, self._at, size)]


def read_setup(data: bytes) -> DiskFile:
    reader = _Reader(data)
    [record] = reader.records(1, _SETUP_SIZES[reader.version])
    setup = (Setup if reader.version == 2 else FirstSetup).from_disk(record)
    entries = enumerate(reader.records(WAVES, _WAVE_ENTRY), 1)
    # An entry is a name and then sizes.
    waves = {n: _name(entry[:8]) for n, entry in entries if _name(entry[:8]) or any(entry[8:])}
    return DiskFile(reader.version, setup, waves)


def read_performances(data: bytes) -> DiskFile:
    reader = _Reader(data)
    records = reader.records(_PERFORMANCES, _PERFORMANCE_SIZE)
    return DiskFile(reader.version, performances=list(map(Performance.from_disk, records)))


def read_voices(data: bytes) -> DiskFile:
    """Version 1 keeps a root key in each timbre, and version 2 in each split."""
    reader = _Reader(data)
    records = reader.records(_VOICES, _VOICE_SIZE)
    timbres = reader.records(_TIMBRE_COUNTS[reader.version], _TIMBRE_SIZE)
    pitches = reader.records(_VOICES * _SPLITS, 2) if reader.version == 2 else None

    def root(voice: int, split: int, timbre: int) -> int | None:
        if pitches:
            return _note_of_pitch(int.from_bytes(pitches[voice * _SPLITS + split], "big"))
        return _note_of_code(timbres[timbre][_TIMBRE_ROOT]) if timbre < len(timbres) else None

    voices = []
    for voice, record in enumerate(records):
        splits = []
        for split in range(_SPLITS):
            timbre, low, high, fade = record[4 * split : 4 * split + 4]
            if _UNUSED not in (low, high):
                keys = _note_of_code(low), _note_of_code(high)
                splits.append(Split(timbre + 1, *keys, fade, root(voice, split, timbre)))
        voices.append(Voice(_name(record[_VOICE_NAME]), splits))
    return DiskFile(reader.version, voices=voices, timbres=list(map(Timbre.from_disk, timbres)))


def read_filter_table(data: bytes) -> DiskFile:
    reader = _Reader(data, _AXIS_NAMES)
    return DiskFile(reader.version, axes=list(map(_name, reader.records(2, 10))))


def read_unknown(data: bytes) -> DiskFile:
    """Every file has the same header."""
    return DiskFile(_Reader(data).version)


def _name(codes: bytes) -> str:
    return show_name(codes).rstrip()


def _note_of_code(code: int) -> int:
    """Sixteen codes to an octave, every fourth unused. Converters disagree about the octave."""
    return 12 * (code >> 4) + 3 * (code >> 2 & 3) + (code & 3) + 1


def _note_of_pitch(pitch: int) -> int:
    """A pitch has 1,024 steps to an octave."""
    return round(pitch * 12 / 1024) + 1
