"""A TX81Z envelope as the DX7's rates and levels.

Both fall in lines that are straight in decibels, so only attack and release need fitting.
"""

import math
from collections.abc import Sequence

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.plan import Part
from fourop.sound.chip.registers import chip_pitch, key_code
from fourop.sound.dx7.envelope import JUMP, pace, rate_scaling, speed
from fourop.sound.dx7.levels import DOUBLING, FULL, OUT_STEP, steps_of
from fourop.tx81z.envelope import FULL_RANGE, Envelope, attack_seconds, fall_speed
from fourop.tx81z.voice import Voice

_DECIBEL = DOUBLING / 6.0206
_RATE_SCALINGS = (1, 2, 4, 7)
_KEYS = (48, 52, 56, MIDDLE_C, 64, 68, 72)
_WEIGHTS = np.array([1, 1, 1, 5, 1, 1, 1])
_LOG_SPEEDS = np.log([speed(each) for each in range(64)])
_PACES = np.array([pace(rate) for rate in range(100)])
# The attacks are made to pass one point together: so far below the peak, so far into the TX81Z's.
_ATTACK_DECIBELS, _ATTACK_SHARE = 7, 0.6
_RELEASE_SECONDS, _RELEASE_DECIBELS = 0.38, 36
_SLOWEST_ENDING = 8
"""In decibels a second, for a carrier that EG shift would leave sounding for ever."""

_Stage = tuple[int, float]
"""A rate, and decibels below the peak."""


def envelope_settings(voice: Voice, part: Part, carrier: bool) -> dict[str, int]:
    fit = _Fit(voice, part)
    stages = fit.held()[:3]
    stages += [(99, stages[-1][1])] * (3 - len(stages))
    stages.append((fit.release(carrier), FULL_RANGE if carrier else fit.floor))
    settings = {"rs": fit.scaling}
    for number, (rate, decibels) in enumerate(stages, 1):
        settings |= {f"r{number}": rate, f"l{number}": _level(decibels)}
    return settings


def _level(decibels: float) -> int:
    wanted = 63 - decibels * _DECIBEL / 64
    return min(reversed(range(100)), key=lambda each: abs((steps_of(each) >> 1) - wanted))


def _rise(start: float, end: float) -> float:
    """How far a level would fall, in the time that it takes to rise from `start` to `end`."""
    levels = np.arange(max(JUMP, start), end, 8)
    return float((8 / np.maximum(1, 16 - levels // DOUBLING)).sum())


class _Fit:
    def __init__(self, voice: Voice, part: Part) -> None:
        self._voice, self._part = voice, part
        self._envelope = Envelope.of(voice, part.leader)
        self._scale = part.follows / 2**self._envelope.shift
        self.floor = FULL_RANGE * self._scale
        self.scaling = _RATE_SCALINGS[self._envelope.rs]

    def held(self) -> list[_Stage]:
        own = self._envelope
        if not self._scale or not own.ar:
            return [(99, self.floor)]
        stages: list[_Stage] = [(self._attack(), 0)]
        if self._scale < 0.5 and stages[0][0] < 80:
            stages.insert(0, (99, self.floor))
        if own.first_floor:
            if not own.d1r:
                return stages
            stages.append((self._fall(2 * own.d1r), own.first_floor * self._scale))
        return [*stages, (self._fall(2 * own.d2r), self.floor)] if own.d2r else stages

    def release(self, carrier: bool) -> int:
        own = self._envelope
        if not self._scale:
            return 99
        endless = carrier and own.shift
        if own.raw_reverb == own.raw_release and not endless:
            return self._fall(own.raw_release)
        # The DX7 has one slope where this has two, so take a line through both.
        times = np.linspace(0, _RELEASE_SECONDS, 39)
        steps = original.attenuations(
            self._voice, self._part.leader, MIDDLE_C, original.HOLD + times
        )
        fallen = (steps - steps[0]) * OUT_STEP / _DECIBEL * self._part.follows
        last = min(len(times) - 1, int(fallen.searchsorted(_RELEASE_DECIBELS)))
        slowest = _SLOWEST_ENDING if endless else self._speeds(own.raw_reverb)[3]
        return self._nearest([max(slowest, fallen[last] / times[last])] * len(_KEYS))

    def _attack(self) -> int:
        seconds = [
            _ATTACK_SHARE * attack_seconds(rate) for rate in self._rates(2 * self._envelope.ar)
        ]
        peak = FULL - OUT_STEP * max(0, original.TOP - self._part.level)
        start = peak - self.floor * _DECIBEL if self._scale < 0.5 else 0
        rise = _rise(start, peak - _ATTACK_DECIBELS * _DECIBEL * self._scale)
        if not rise or not seconds[_KEYS.index(MIDDLE_C)]:
            return 99
        return self._nearest([rise / _DECIBEL / max(each, 1e-4) for each in seconds])

    def _fall(self, raw: int) -> int:
        return self._nearest(self._speeds(raw))

    def _speeds(self, raw: int) -> list[float]:
        return [fall_speed(rate) * self._scale for rate in self._rates(raw)]

    def _rates(self, raw: int) -> list[int]:
        return [self._envelope.rate(raw, key_code(chip_pitch(self._voice, key))) for key in _KEYS]

    def _nearest(self, speeds: Sequence[float]) -> int:
        """The rate for so many decibels a second on each of `_KEYS`."""
        shift = self._voice["transpose"] - 24
        scalings = [rate_scaling(self.scaling, key + shift) for key in _KEYS]
        offered = _LOG_SPEEDS[np.minimum(63, _PACES[:, None] + scalings)]
        return int(((offered - np.log(speeds) - math.log(_DECIBEL)) ** 2 @ _WEIGHTS).argmin())
