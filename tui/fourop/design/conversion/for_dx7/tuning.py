"""The DX7 frequency nearest to a harmonic of a TX81Z operator."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.for_dx7 import original
from fourop.sound.dx7.frequency import NO_DETUNE, detune_step, fixed_hertz, key_hertz, ratio
from fourop.tx81z.voice import Voice

HIGHEST_FIXED = fixed_hertz(3, 99)
_KEYS, _WEIGHTS = (48, 55, 60, 65, 72), np.array([1, 1, 4, 1, 1])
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
    wanted = np.log2([harmonic * original.hertz(voice, number, key) for key in _KEYS])
    if voice[f"op{number}.fixed"]:
        return Tuning(1, *_FIXED_SETTINGS[np.abs(_FIXED_OCTAVES - wanted[0]).argmin()])
    keys = [key + voice["transpose"] - 24 for key in _KEYS]
    wanted -= np.log2([key_hertz(key) for key in keys])
    near = np.abs(_RATIO_OCTAVES - wanted.mean()).argsort(kind="stable")[:6]
    detunings = np.outer(np.array(_DETUNES) - NO_DETUNE, [detune_step(key) for key in keys])
    errors = (_RATIO_OCTAVES[near, None, None] + detunings - wanted) ** 2 @ _WEIGHTS
    index, detune = divmod(int(errors.argmin()), len(_DETUNES))
    coarse, fine = _RATIO_SETTINGS[near[index]]
    return Tuning(0, coarse, fine, detune)
