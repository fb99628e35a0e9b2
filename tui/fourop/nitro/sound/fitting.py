"""The DS envelope that best carries on a TX81Z note from where its wave starts to loop.

A DS envelope has no hold, so it moves while the start of the wave is playing too. That much of it
is taken out of the wave, and the two together give the voice's own attack.
"""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fourop.nitro.banks.bank import HIGHEST, Sound
from fourop.nitro.sound.envelope import (
    STEP_MS,
    attack_ms,
    decay_db_per_ms,
    levels,
    sustain_db,
)
from fourop.sound.audio.waves import Wave
from fourop.sound.contour import Contour, Decibels

# In falling order, so that of two settings that fit equally the plainer wins.
_SETTINGS = range(HIGHEST, -1, -1)
_SPEEDS = np.array([-1000 * decay_db_per_ms(rate) for rate in _SETTINGS])
_ATTACKS = np.array([(attack_ms(attack) + STEP_MS) / 1000 for attack in _SETTINGS])
# A DS attack sounds complete long before it is, so those tried are mostly longer than the voice's.
_ATTACK_RATIOS = np.geomspace(0.7, 3, 7)
# In seconds: the longest note that is fitted, and a fade too slow to matter.
_LONGEST_NOTE, _FOR_EVER = 8.0, 60.0
_MOMENTS = 48
# In dB below the note's peak: what is no longer heard, and the part of a release that counts.
_UNHEARD, _RELEASE_HEARD = 50, 24
# The error, in dB, that is worth bearing to keep a wave 1 dB louder, or its start 1 dB truer.
_WORTH_OF_HEADROOM, _WORTH_OF_EXCESS = 0.15, 0.1


class _Fit(NamedTuple):
    cost: float
    sound: Sound
    excess: float
    """The dB by which the note would peak above the voice, if its wave were not turned down."""


def fitted(sound: Sound, wave: Wave, contour: Contour) -> tuple[Sound, Wave]:
    """The sound with its envelope, and the looped wave to play through it."""
    assert wave.loop
    start = wave.loop[0] / wave.rate
    sound = replace(sound, decay=HIGHEST, sustain=HIGHEST, release=_release(contour))
    fits = [_fit(replace(sound, attack=each), contour, start) for each in _attacks(contour, start)]
    _, sound, excess = min(fits, key=lambda fit: fit.cost)
    times = np.minimum(np.arange(wave.frames) / wave.rate, start)
    gains = 10 ** ((_held(sound, times) + excess) / 20)
    return sound, replace(wave, samples=(wave.samples / gains).astype(np.float32))


def _attacks(contour: Contour, start: float) -> list[int]:
    """Those worth trying. The wave holds the attack, unless it is still rising at the loop."""
    if (top := contour.rises_to(1)) <= start:
        return [HIGHEST]
    return [HIGHEST, *sorted({_nearest(_ATTACKS, top * ratio) for ratio in _ATTACK_RATIOS})]


def _fit(rise: Sound, contour: Contour, start: float) -> _Fit:
    """Every decay is tried with every sustain, but a note that dies away must not be left on."""
    sustains = _SETTINGS if contour.falls_by(_UNHEARD) > _FOR_EVER else [0]
    floors = np.array([[sustain_db(sustain)] for sustain in sustains])

    def envelopes(times: NDArray[np.float64]) -> Decibels:
        falls = np.outer(_SPEEDS, np.maximum(0, times - attack_ms(rise.attack) / 1000))
        return np.asarray(_held(rise, times) + np.maximum(-falls[:, None], floors))

    before = np.linspace(0, start, _MOMENTS // 4)
    after = np.geomspace(start, start + _LONGEST_NOTE, _MOMENTS)
    in_wave = contour.at(before) - contour.peak - envelopes(before)
    looping = envelopes(after) + in_wave[..., -1:]
    excesses = looping.max(axis=-1).clip(min=0)
    errors = _error(looping - excesses[..., None], contour.at(after) - contour.peak)
    headroom = (in_wave.max(axis=-1) - excesses).clip(min=0)
    costs = (errors + _WORTH_OF_EXCESS * excesses + _WORTH_OF_HEADROOM * headroom).round(2)
    best = np.unravel_index(costs.argmin(), costs.shape)
    sound = replace(rise, decay=_SETTINGS[int(best[0])], sustain=sustains[int(best[1])])
    return _Fit(float(costs[best]), sound, float(excesses[best]))


def _release(contour: Contour) -> int:
    speed = _RELEASE_HEARD / np.clip(contour.release(_RELEASE_HEARD), 0.001, 1000)
    return _nearest(_SPEEDS, speed)


def _nearest(table: NDArray[np.float64], wanted: float) -> int:
    """The setting whose entry is nearest in proportion."""
    return _SETTINGS[int(abs(np.log(table / wanted)).argmin())]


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
