"""The DX7's low-frequency oscillator, and the vibrato and tremolo that it makes."""

from itertools import accumulate

import numpy as np

from fourop.dx7.voice import Dx7Voice
from fourop.sound.chip.registers import stretched
from fourop.sound.dx7.envelope import Doubles

TRIANGLE, SAW_DOWN, SAW_UP, SQUARE, SINE, SAMPLE_AND_HOLD = range(6)
_PITCH_SENSITIVITIES = (0, 10, 20, 33, 55, 92, 153, 255)
# These three were measured from dexed-py.
_TREMOLO_SENSITIVITIES = (0, 0.259, 0.428, 1)
_LEAST_DIP, _DIP_GROWTH = 0.01184, 4.48
_NOISE = np.array([*accumulate(range(255), lambda last, _: 179 * last + 17 & 255, initial=0)]) ^ 128


def lfo_hertz(speed: int) -> float:
    steps = max(1, stretched(speed))
    return steps * (11 + max(0, steps - 160 >> 2)) / 11 / 15.5


def delay_seconds(delay: int) -> tuple[float, float]:
    """How long the LFO waits, and how long it then takes to fade in."""
    if delay == 0:
        return 0, 0
    haste = 99 - delay
    step = 16 + (haste & 15) << 1 + (haste >> 4)
    return 85.25 / step, 85.25 / max(128, step & ~127)


def vibrato_octaves(depth: int, sensitivity: int) -> float:
    """At its peak, for PMD and PMS."""
    return stretched(depth) * _PITCH_SENSITIVITIES[sensitivity] / 65536


def dip(sensitivity: int, depth: Doubles | float) -> Doubles:
    """The share of its level that an operator loses, for AMS and a depth of 0-1.

    With any sensitivity at all it loses a little, even at no depth.
    """
    growth = _DIP_GROWTH * _TREMOLO_SENSITIVITIES[sensitivity]
    return np.asarray(np.minimum(1, bool(sensitivity) * _LEAST_DIP * np.exp(growth * depth)))


def _wave(voice: Dx7Voice, times: Doubles) -> Doubles:
    """From 0 to 1."""
    cycles = times * lfo_hertz(voice["lfo.speed"]) + voice["lfo.sync"] / 2
    shape, phase = voice["lfo.wave"], cycles % 1
    if shape == TRIANGLE:
        return 1 - np.abs(2 * phase - 1)
    if shape in (SAW_DOWN, SAW_UP):
        rising = (phase + 0.5) % 1
        return rising if shape == SAW_UP else 1 - rising
    if shape == SQUARE:
        return (phase < 0.5).astype(np.float64)
    if shape == SINE:
        return np.asarray((1 + np.sin(2 * np.pi * phase)) / 2)
    return np.asarray((_NOISE.take(cycles.astype(int), mode="wrap") + 1) / 256)


def modulation(voice: Dx7Voice, times: Doubles, wheel: int = 0) -> tuple[Doubles, Doubles]:
    """The vibrato in octaves, and the tremolo's depth for `dip`.

    What the wheel does is no part of a DX7 voice. Here it gives vibrato, at its full range.
    """
    wave, (wait, rise) = _wave(voice, times), delay_seconds(voice["lfo.delay"])
    fade = np.clip((times - wait) / rise, 0, 1) if rise else 1.0
    own, most = (vibrato_octaves(depth, voice["lfo.pms"]) for depth in (voice["lfo.pmd"], 99))
    vibrato = np.maximum(own * fade, most * wheel / 127) * (2 * wave - 1)
    return vibrato, stretched(voice["lfo.amd"]) / 256 * fade * (1 - wave)
