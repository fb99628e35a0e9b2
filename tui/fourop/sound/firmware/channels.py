"""The chip's eight channels, and the instruments that own them.

The firmware holds pitch in 256ths of a semitone from MIDI note 13, four times finer than the chip.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fourop.sound.chip.lfo import fade_after, played_depth
from fourop.sound.chip.registers import (
    MUTED,
    Controls,
    bend,
    chip_pitch,
    folded,
    levels_at,
    stretched,
    volume_attenuation,
)
from fourop.sound.firmware.tables import BREATH_BIASES, GLIDE_RATES, LFO_SPEEDS
from fourop.sound.patch import Instrument
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

SEMITONE = 256
FIRST_GLIDE = (36 - 13) * SEMITONE
"""Where a glide starts from once a voice is loaded."""
_SYNCED_PHASE = 16383
_NO_BIAS, _WIDEST_BIAS = 50, 48 * SEMITONE


@lru_cache(maxsize=32)
def _controls(voice: Voice, **moved: int) -> Controls:
    return replace(Controls.audition(voice), **moved)


class Part:
    """An instrument as it is being played: its controllers, and the firmware's own LFO."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.volume = stretched(instrument.volume)
        """0-255. Controller 7 replaces the performance's."""
        self.moved: dict[str, int] = {}
        """The controls that have been sent a value."""
        self.phase = 0
        self._ticks_since_key_on = 0

    @property
    def controls(self) -> Controls:
        return _controls(self.instrument.voice, **self.moved)

    def key_on(self) -> None:
        self._ticks_since_key_on = 0
        if self.instrument.voice["lfo.sync"]:
            self.phase = _SYNCED_PHASE

    def tick(self) -> None:
        self._ticks_since_key_on += 1
        self.phase = self.phase + LFO_SPEEDS[self.instrument.voice["lfo.speed"]] & 0xFFFF

    def pitch_offset(self, controls: Controls) -> int:
        vibrato = self._vibrato(controls) if self.instrument.vibrato else 0
        return bend(self.instrument.voice, controls) + self._breath_bias() + vibrato

    def _breath_bias(self) -> int:
        """Only real breath counts: that supplied for an audition must not put it out of tune."""
        bias = self.instrument.voice["breath.pitch_bias"] - _NO_BIAS
        size = min(2 * self.moved.get("breath", 0) * BREATH_BIASES[abs(bias)], 4 * _WIDEST_BIAS)
        return (size if bias > 0 else -size) >> 2

    def _vibrato(self, controls: Controls) -> int:
        """A triangle of up to a semitone each way, whatever the voice's wave and sensitivity."""
        voice = self.instrument.voice
        depth = min(255, stretched(voice["lfo.pmd"]) + played_depth(voice, "pitch", controls))
        ticks = np.array(self._ticks_since_key_on)
        fade = int(fade_after(voice, ticks)) if voice["lfo.delay"] else 255
        height = min(self.phase, 0xFFFF - self.phase) >> 7
        return 2 * ((height - 128) * (depth * fade >> 8) >> 8)


class Key(NamedTuple):
    number: int
    echo: object = None
    """Tells an echo from a played key of the same number, and from other echoes."""


class State(Enum):
    FREE = auto()
    """From its key-off, however loud its release still is."""
    HELD = auto()
    SUSTAINED = auto()


class Action(Enum):
    KEY_ON = auto()
    KEY_OFF = auto()
    CHANGE = auto()
    CUT = auto()


class Write(NamedTuple):
    """What the chip is told about a channel."""

    channel: int
    action: Action
    instrument: Instrument
    pitch: int
    """In the chip's 64ths of a semitone."""
    levels: dict[int, int]


@dataclass(eq=False)
class Channel:
    number: int
    part: Part
    state: State = State.FREE
    key: Key | None = None
    struck: int = 0
    """The key of the last attack. A slur keeps its level scaling."""
    softness: int = 0
    position: int = FIRST_GLIDE
    target: int = FIRST_GLIDE
    written: Write | None = None

    def aim(self, key: Key) -> None:
        self.key = key
        pitch, detune = 4 * self._chip_pitch(key.number), self.part.instrument.detune
        size = abs(detune) * (159 - pitch // SEMITONE >> 2) >> 2
        self.target = pitch + (size if detune > 0 else -size)

    def glide(self, time: int) -> None:
        """One tick's worth. It is quicker for every four semitones still to go."""
        distance, rate = self.target - self.position, GLIDE_RATES[time]
        if not time:
            self.position = self.target
        elif distance > 0:
            self.position += min(distance, ((distance >> 10) + 1) * rate)
        else:
            self.position -= min(-distance, ((-(distance // SEMITONE) >> 2) + 1) * rate)

    def pitch(self, offset: int) -> int:
        return folded(self.position + offset >> 2)

    def levels(self, controls: Controls, attenuation: int) -> dict[int, int]:
        voice = self.part.instrument.voice
        if not any(self.part.instrument.outputs):
            return dict.fromkeys(OPERATORS, MUTED)
        attenuation += volume_attenuation(voice, self.part.volume, controls.foot)
        pitch = self._chip_pitch(self.struck)
        return levels_at(voice, pitch, self.softness, controls.breath, attenuation)

    def _chip_pitch(self, key: int) -> int:
        instrument = self.part.instrument
        return chip_pitch(instrument.voice, instrument.pitch(key))
