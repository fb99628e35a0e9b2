"""The DS envelope that best carries on a TX81Z note from where its wave starts to loop.

A DS envelope has no hold, so it moves while the start of the wave is playing too. That much of it
is taken out of the wave, and the two together give the voice's own attack.
"""

from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from fourop.nitro.bank import HIGHEST, Kind, Sound
from fourop.nitro.envelope import (
    STEP_MS,
    attack_ms,
    decay_db_per_ms,
    levels,
    sustain_db,
)
from fourop.sound.contour import Contour, Decibels
from fourop.sound.waves import Wave

# In falling order, so that of two settings that fit equally the plainer wins.
_SETTINGS = range(HIGHEST, -1, -1)
_SPEEDS = np.array([-1000 * decay_db_per_ms(rate) for rate in _SETTINGS])
# In seconds: the longest note that is fitted, and a fade too slow to matter.
_LONGEST_NOTE, _FOR_EVER = 8.0, 60.0
_MOMENTS = 48
# In dB below the note's peak: what is no longer heard, and the part of a release that counts.
_UNHEARD, _RELEASE_HEARD = 50, 24
# The error, in dB, that is worth bearing to keep a wave 1 dB louder.
_WORTH_OF_HEADROOM = 0.15


def fitted(sound: Sound, wave: Wave, contour: Contour) -> tuple[Sound, Wave]:
    """The sound with its envelope, and the looped wave to play through it."""
    assert wave.loop
    start = wave.loop[0] / wave.rate
    attack = _attack(contour, start)
    decay, sustain = _decay(contour, start, attack)
    release = _release(contour)
    sound = replace(sound, attack=attack, decay=decay, sustain=sustain, release=release)
    times = np.minimum(np.arange(wave.frames) / wave.rate, start)
    gains = 10 ** (_held(sound, times) / 20)
    return sound, replace(wave, samples=(wave.samples / gains).astype(np.float32))


def _attack(contour: Contour, start: float) -> int:
    """The wave holds the attack, unless the note is still rising when the loop starts."""
    if start >= (top := contour.rises_to(1)):
        return HIGHEST
    times = np.linspace(0, top, _MOMENTS)
    before, wanted = times < start, contour.at(times) - contour.peak

    def cost(attack: int) -> float:
        rise = _held(Sound(Kind.NULL, attack=attack), np.append(times, start))
        left = np.append(wanted, contour.at(start) - contour.peak) - rise
        error = _error(rise[:-1][~before] + left[-1], wanted[~before])
        return float(error + _WORTH_OF_HEADROOM * max(0, left[:-1][before].max()))

    return min(_SETTINGS, key=cost)


def _decay(contour: Contour, start: float, attack: int) -> tuple[int, int]:
    """Every decay is tried with every sustain, but a note that dies away must not be left on."""
    rise = Sound(Kind.NULL, attack=attack)
    sustains = _SETTINGS if contour.falls_by(_UNHEARD) > _FOR_EVER else [0]
    floors = np.array([[sustain_db(sustain)] for sustain in sustains])

    def envelopes(times: NDArray[np.float64]) -> Decibels:
        falls = np.outer(_SPEEDS, np.maximum(0, times - attack_ms(attack) / 1000))
        return np.asarray(_held(rise, times) + np.maximum(-falls[:, None], floors))

    before = np.linspace(0, start, _MOMENTS // 4)
    after = np.geomspace(start, start + _LONGEST_NOTE, _MOMENTS)
    in_wave = contour.at(before) - contour.peak - envelopes(before)
    errors = _error(envelopes(after) + in_wave[..., -1:], contour.at(after) - contour.peak)
    costs = errors + _WORTH_OF_HEADROOM * in_wave.max(axis=-1).clip(min=0)
    decay, sustain = np.unravel_index(costs.round(2).argmin(), costs.shape)
    return _SETTINGS[int(decay)], sustains[int(sustain)]


def _release(contour: Contour) -> int:
    speed = _RELEASE_HEARD / np.clip(contour.release(_RELEASE_HEARD), 0.001, 1000)
    return _SETTINGS[int(abs(np.log(_SPEEDS / speed)).argmin())]


def _error(got: Decibels, wanted: Decibels) -> Decibels:
    """Over the last axis, in dB. The louder a moment is, the more it counts."""
    got, wanted = np.maximum(got, -_UNHEARD), np.maximum(wanted, -_UNHEARD)
    weights = 1 + np.maximum(got, wanted).clip(max=0) / _UNHEARD
    errors: Decibels = np.sqrt((weights * (got - wanted) ** 2).mean(axis=-1))
    return errors


def _held(sound: Sound, times: NDArray[np.float64]) -> Decibels:
    """A held note's level, with the driver's steps smoothed away."""
    count = round(times.max() * 1000 / STEP_MS) + 2
    steps = np.fromiter(islice(levels(sound, count * STEP_MS), count), float)
    return np.asarray(np.interp(times * 1000 / STEP_MS - 0.5, np.arange(count), steps))
