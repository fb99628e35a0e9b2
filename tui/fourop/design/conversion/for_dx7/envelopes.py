"""A TX81Z envelope as the DX7's rates and levels.

Both fall in lines that are straight in decibels, so only attack and release need fitting.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.plan import Part
from fourop.sound.chip.registers import chip_pitch, key_code
from fourop.sound.dx7.envelope import Doubles, course_of, pace, rate_scaling, speed
from fourop.sound.dx7.levels import DOUBLING, OUT_STEP, goal, steps_of
from fourop.tx81z.envelope import FULL_RANGE, Envelope, attack_seconds, fall_speed
from fourop.tx81z.voice import Voice

_DECIBEL = DOUBLING / 6.0206
_RATE_SCALINGS = (1, 2, 4, 7)
_KEYS = (48, 52, 56, MIDDLE_C, 64, 68, 72)
_WEIGHTS = np.array([1, 1, 1, 5, 1, 1, 1])
_LOG_SPEEDS = np.log([speed(each) for each in range(64)])
_PACES = np.array([pace(rate) for rate in range(100)])
_MIDDLE = _KEYS.index(MIDDLE_C)
_SLOW_ATTACK = 0.03
"""In seconds."""
_AFTER_ATTACK = 0.004
# An attack's first guess: the fall that takes as long, and how far below the peak it slows.
_ATTACK_DECIBELS, _KNEE = 14, 8
_RELEASE_SECONDS, _RELEASE_DECIBELS = 0.38, 36
_SLOWEST_ENDING = 8
"""In decibels a second, for a carrier that EG shift would leave sounding for ever."""

_Stage = tuple[int, float]
"""A rate, and decibels below the peak."""


@lru_cache(maxsize=32)
def envelope_settings(voice: Voice, part: Part, carrier: bool) -> Mapping[str, int]:
    fit = _Fit(voice, part)
    stages = _padded(fit.held())
    stages.append((fit.release(carrier), FULL_RANGE if carrier else fit.floor))
    settings = {"rs": fit.scaling}
    for number, (rate, decibels) in enumerate(stages, 1):
        settings |= {f"r{number}": rate, f"l{number}": _level(decibels)}
    return settings


@lru_cache(maxsize=1024)
def _level(decibels: float) -> int:
    wanted = 63 - decibels * _DECIBEL / 64
    return min(reversed(range(100)), key=lambda each: abs((steps_of(each) >> 1) - wanted))


def _padded(stages: list[_Stage]) -> list[_Stage]:
    return stages + [(99, stages[-1][1])] * (3 - len(stages))


def _heard(levels: Doubles) -> Doubles:
    """Between decibels, which make too much of what is faint, and gains, which make too little."""
    return np.exp2(levels / DOUBLING / 4)


def _moved(stages: list[_Stage]) -> Iterator[list[_Stage]]:
    """One rate or level changed. What an early stage gains, the last may give back."""
    for index, (rate, decibels) in enumerate(stages):
        for faster, deeper in ((2, 1), (-2, 1), (5, 1), (-5, 1), (0, 1.6), (0, 0.6)):
            other = stages.copy()
            other[index] = min(99, max(0, rate + faster)), min(FULL_RANGE, decibels * deeper)
            if other != stages:
                yield other
                if index < len(stages) - 1:
                    last = stages[-1][0] + (-faster or (3 if deeper > 1 else -3))
                    yield [*other[:-1], (min(99, max(0, last)), 0)]


def _improved(stages: list[_Stage], misfit: Callable[[list[_Stage]], float]) -> list[_Stage]:
    while (best := min(stages, *_moved(stages), key=misfit)) is not stages:
        stages = best
    return stages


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
        decays: list[_Stage] = []
        if own.first_floor and own.d1r:
            decays.append((self._fall(2 * own.d1r), own.first_floor * self._scale))
        if own.d2r and (own.d1r or not own.first_floor):
            decays.append((self._fall(2 * own.d2r), self.floor))
        return self._attacked(decays)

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
        slowest = _SLOWEST_ENDING if endless else self._speeds(own.raw_reverb)[_MIDDLE]
        return self._nearest([max(slowest, fallen[last] / times[last])] * len(_KEYS))

    def _attacked(self, decays: list[_Stage]) -> list[_Stage]:
        """The DX7's attack leaps at first and never lingers, so it may need any spare stages."""
        seconds = attack_seconds(self._rates(2 * self._envelope.ar)[_MIDDLE])
        if not seconds:
            return [(99, 0), *decays]
        times = np.linspace(0, 2 * seconds + _AFTER_ATTACK, 60)
        steps = original.attenuations(
            self._voice, self._part.leader, MIDDLE_C, times, times[-1] + 1
        )
        wanted = _heard(-OUT_STEP * self._part.follows * steps)
        output = OUT_STEP * min(original.TOP, max(0, self._part.level))
        scaling = rate_scaling(self.scaling, MIDDLE_C + self._voice["transpose"] - 24)

        def misfit(attack: list[_Stage]) -> float:
            rates, decibels = zip(*_padded([*attack, *decays]), (99, FULL_RANGE), strict=True)
            course = course_of(rates, [*map(_level, decibels)], output, scaling, times[-1] + 1)
            return float(np.square(_heard(course.at(times) - goal(99, output)) - wanted).sum())

        rate = self._nearest([_ATTACK_DECIBELS * self._scale / seconds] * len(_KEYS))
        # A first stage that goes nowhere is a wait.
        lead = (99, self.floor) if self._scale < 0.5 else (max(0, rate - 10), FULL_RANGE)
        bent = [(min(99, rate + 8), _KNEE * self._scale), (max(0, rate - 8), 0.0)]
        layouts = [[(rate, 0.0)], bent, [lead, (rate, 0.0)], [lead, *bent]]
        room = 3 - len(decays) if seconds > _SLOW_ATTACK else 1
        fitted = (_improved(each, misfit) for each in layouts if len(each) <= room)
        return [*min(fitted, key=misfit), *decays]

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
