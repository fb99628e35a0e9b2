"""The low-frequency oscillator, which all the notes of a voice share."""

import random
from typing import NamedTuple

import numpy as np

from fourop.sound.chip.registers import LOG, Controls, controlled, stretched
from fourop.sound.chip.tables import CONTROL_TICK, Integers
from fourop.tx81z.voice import Voice

_SAMPLE_AND_HOLD = 3
_FULL = 0xFFFF
# A cycle is 256 positions. The tables hold sixteen, so that sample-and-hold seldom repeats.
_POSITION_BITS, _CYCLE, _POSITIONS = 22, 1 << 30, 4096
_TREMOLO_DEPTHS = np.array(LOG[::-1], np.int64) >> 1


def _shapes() -> tuple[Integers, Integers]:
    position = np.arange(_POSITIONS) & 255
    square = np.where(position < 128, 255, 0)
    triangle = np.where(position < 128, 254 - 2 * position, 2 * position - 256)
    noise = np.frombuffer(random.Random(81).randbytes(_POSITIONS), np.uint8)
    tremolo = [255 - position, square, triangle, noise]
    vibrato = [position, square ^ 128, np.where(position & 64, triangle, 255 - triangle), noise]
    return np.array(tremolo, np.int64), np.array(vibrato).astype(np.int8).astype(np.int64)


_TREMOLO, _VIBRATO = _shapes()


class Modulation(NamedTuple):
    """What the LFO does at each sample of a block; None where it does nothing."""

    pitch: Integers | None = None
    attenuation: Integers | None = None


def rate_register(voice: Voice) -> int:
    speed = stretched(voice["lfo.speed"])
    return speed if voice["lfo.wave"] == _SAMPLE_AND_HOLD else 255 - LOG[speed]


def fade_after(voice: Voice, ticks: Integers) -> Integers:
    """0-255, so many ticks after a key-on: the delay's wait, then a rise that is as long."""
    step = _fade_step(voice)
    return np.clip((ticks - _FULL // step) * step, 0, _FULL) >> 8


def played_depth(voice: Voice, effect: str, controls: Controls) -> int:
    """What the controllers add to the depth of `pitch` or `amp`."""
    positions = {"wheel": controls.wheel, "breath": controls.breath, "foot": controls.foot}
    return sum(controlled(voice[f"{name}.{effect}"], at) for name, at in positions.items())


def _fade_step(voice: Voice) -> int:
    haste = 99 - voice["lfo.delay"]
    return 16 + (haste & 15) << 9 >> 7 - (haste >> 4)


class Lfo:
    def __init__(self, voice: Voice) -> None:
        self._counter = 0
        self._since_key_on = 0
        self.set_voice(voice)

    def set_voice(self, voice: Voice) -> None:
        self._voice = voice
        self._shape = voice["lfo.wave"], voice["lfo.pms"], voice["lfo.ams"]
        self._steady: tuple[tuple[int, int, int], Modulation] | None = None
        rate = rate_register(voice)
        self._step = 16 + (rate & 15) << (rate >> 4)
        ticks = 2 * (_FULL // _fade_step(voice)) + 1
        self._faded_in = ticks * CONTROL_TICK if voice["lfo.delay"] else -1

    @property
    def period(self) -> float:
        """In samples."""
        return _CYCLE / self._step

    def key_on(self) -> None:
        self._since_key_on = 0
        if self._voice["lfo.sync"]:
            self._counter += -self._counter % _CYCLE

    def render(self, count: int, controls: Controls) -> Modulation:
        wave, pms, ams = self._shape
        first, end = self._counter + self._step, self._counter + self._step * (count + 1)
        positions = np.arange(first, end, self._step, dtype=np.int64)
        positions >>= _POSITION_BITS
        positions &= _POSITIONS - 1
        vibrato, tremolo = self._depths(count, controls)
        self._counter = (self._counter + self._step * count) % (_POSITIONS << _POSITION_BITS)
        self._since_key_on += count

        pitch = attenuation = None
        if vibrato is not None:
            pitch = _VIBRATO[wave].take(positions) * vibrato >> 7
            pitch = pitch >> 6 - pms if pms < 6 else pitch << pms - 5
        if tremolo is not None:
            attenuation = _TREMOLO[wave].take(positions) * tremolo >> 7 << ams - 1
        return Modulation(pitch, attenuation)

    def _depths(self, count: int, controls: Controls) -> Modulation:
        """At each sample while the LFO fades in, and after that once for them all."""
        if self._since_key_on <= self._faded_in:
            ticks = np.arange(self._since_key_on, self._since_key_on + count) // CONTROL_TICK
            return self._depths_at(fade_after(self._voice, ticks), controls)
        played = (controls.wheel, controls.breath, controls.foot)
        if not self._steady or self._steady[0] != played:
            self._steady = played, self._depths_at(np.array([255]), controls)
        return self._steady[1]

    def _depths_at(self, fade: Integers, controls: Controls) -> Modulation:
        _, pms, ams = self._shape
        vibrato = self._depth("lfo.pmd", "pitch", fade, controls) >> 1 if pms else None
        tremolo = _TREMOLO_DEPTHS[self._depth("lfo.amd", "amp", fade, controls)] if ams else None
        return Modulation(*(d if d is not None and d.any() else None for d in (vibrato, tremolo)))

    def _depth(self, own: str, effect: str, fade: Integers, controls: Controls) -> Integers:
        played = played_depth(self._voice, effect, controls)
        return np.minimum(255, (stretched(self._voice[own]) * fade >> 8) + played)
