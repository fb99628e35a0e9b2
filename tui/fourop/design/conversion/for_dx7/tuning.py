"""The DX7 frequency nearest to a harmonic of a TX81Z operator."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.design.conversion.for_dx7 import original
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.frequency import NO_DETUNE, detune_step, fixed_hertz, key_hertz, ratio
from fourop.tx81z.voice import Voice

_KEYS, _WEIGHTS = (48, 55, 60, 65, 72), np.array([1, 1, 4, 1, 1])
_DRIFTS, _DRIFT_COST = sorted((n / 10 for n in range(-15, 16)), key=abs), 0.02
_DETUNES = range(2 * NO_DETUNE + 1)
# One way to reach each ratio: that with the least fine tuning.
_RATIOS = {
    round(ratio(coarse, fine), 3): (coarse, fine)
    for fine in reversed(range(100))
    for coarse in range(32)
}
_RATIO_SETTINGS, _RATIO_OCTAVES = list(_RATIOS.values()), np.log2(list(_RATIOS))
_FIXED_SETTINGS = [
    (coarse, fine, detune)
    for coarse in range(4)
    for fine in range(100)
    for detune in _DETUNES[NO_DETUNE:]
]
_FIXED_OCTAVES = np.log2([fixed_hertz(*setting) for setting in _FIXED_SETTINGS])


class Tuning(NamedTuple):
    fixed: int
    coarse: int
    fine: int
    detune: int

    def detuned(self, steps: int) -> "Tuning":
        return self._replace(detune=min(_DETUNES[-1], max(0, self.detune + steps)))

    def hertz(self, key: int) -> float:
        """For a key that has been transposed."""
        if self.fixed:
            return fixed_hertz(self.coarse, self.fine, self.detune)
        detuning = 2 ** ((self.detune - NO_DETUNE) * detune_step(key))
        return key_hertz(key) * ratio(self.coarse, self.fine) * detuning


@lru_cache(maxsize=64)
def tuning(voice: Voice, number: int, harmonic: int) -> Tuning:
    if voice[f"op{number}.fixed"]:
        wanted = np.log2(harmonic * original.hertz(voice, number, MIDDLE_C))
        return Tuning(1, *_FIXED_SETTINGS[np.abs(_FIXED_OCTAVES - wanted).argmin()])
    near, errors = _errors(voice, number, harmonic)
    index, detune = divmod(_nearest(errors, _drift(voice)), len(_DETUNES))
    coarse, fine = _RATIO_SETTINGS[near[index]]
    return Tuning(0, coarse, fine, detune)


def _errors(voice: Voice, number: int, harmonic: int) -> tuple[list[int], Doubles]:
    """Some ratios, and for each with each detune, the steps that it is out on each key."""
    keys = [key + voice["transpose"] - 24 for key in _KEYS]
    hertz = np.array([harmonic * original.hertz(voice, number, key) for key in _KEYS])
    wanted = np.log2(hertz / [key_hertz(key) for key in keys])
    near = np.abs(_RATIO_OCTAVES - wanted.mean()).argsort(kind="stable")[:6]
    errors = (_RATIO_OCTAVES[near, None, None] - wanted) / [detune_step(key) for key in keys]
    return near.tolist(), (errors + np.array(_DETUNES)[:, None] - NO_DETUNE).reshape(-1, len(keys))


def _nearest(errors: Doubles, drift: float) -> int:
    return int(((errors - drift) ** 2 @ _WEIGHTS).argmin())


@lru_cache(maxsize=4)
def _drift(voice: Voice) -> float:
    """Steps of detune for the whole voice, a cent or so, that leave the beats most exact."""
    numbers = [n for n in original.sounding(voice) if not voice[f"op{n}.fixed"]]
    every = [_errors(voice, number, 1)[1] for number in numbers]

    def misfit(drift: float) -> float:
        chosen = np.array([errors[_nearest(errors, drift)] for errors in every])
        return float((chosen.var(axis=0) + _DRIFT_COST * chosen.mean(axis=0) ** 2) @ _WEIGHTS)

    return min(_DRIFTS, key=misfit) if every else 0
