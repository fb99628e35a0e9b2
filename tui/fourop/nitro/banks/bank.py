"""A sound bank as values, whether it came from text or from a compiled file."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from fourop.core.midi import MIDDLE_C

DISABLE = 255
"""The release of a sound that ignores the end of its note."""
CENTRE, HIGHEST = 64, 127
LAST_PROGRAM, GROUPS, MOST_SPLITS = 32767, 4, 8
MOST_WAVES = 1 << 16
"""In one archive."""


class Kind(Enum):
    """Each value is the keyword in a bank's text."""

    PCM16 = "PCM16"
    PCM8 = "PCM8"
    ADPCM = "ADPCM"
    SWAV = "SWAV"
    PSG = "PSG"
    NOISE = "NOISE"
    NULL = "NULL"

    @property
    def sampled(self) -> bool:
        return self not in (Kind.PSG, Kind.NOISE, Kind.NULL)


class Layout(Enum):
    SINGLE = "SINGLE"
    DRUM_SET = "DRUM_SET"
    KEY_SPLIT = "KEY_SPLIT"


@dataclass(frozen=True)
class Sound:
    """Every default has been filled in."""

    kind: Kind
    file: str = ""
    """Of a sampled sound: from the bank's folder, with @PATH applied and forward slashes."""
    group: int = 0
    duty: int = 0
    """Of a PSG sound, in eighths."""
    root: int = MIDDLE_C
    """The manual's "original key"."""
    attack: int = HIGHEST
    decay: int = HIGHEST
    sustain: int = HIGHEST
    release: int = HIGHEST
    pan: int = CENTRE

    @property
    def wave_key(self) -> tuple[int, Kind, str]:
        """Alike for the sounds that play one stored wave."""
        return self.group, self.kind, self.file


class Zone(NamedTuple):
    """The keys that play one sound, ends included. A drum covers the gap above it."""

    low: int
    high: int
    sound: Sound
    line: int = 0
    """Where the text gives the sound, from 1."""


@dataclass(frozen=True)
class Program:
    number: int
    layout: Layout
    zones: tuple[Zone, ...]
    """Rising. A single sound has one, over all keys."""
    label: str = ""
    set_name: str = ""
    line: int = 0

    def zone_at(self, key: int) -> Zone | None:
        return next((zone for zone in self.zones if zone.low <= key <= zone.high), None)


@dataclass(frozen=True)
class Bank:
    programs: tuple[Program, ...] = ()
    """In order of number."""


class Fault(NamedTuple):
    line: int
    message: str
    warning: bool = False
    """A warning does not stop a build."""
