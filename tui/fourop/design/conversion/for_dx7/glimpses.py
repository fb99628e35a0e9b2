"""A quick measure of a plan: a few short windows of a few notes, beside the original's.

It takes envelopes and scaling to be carried exactly, and leaves out the LFO.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.plan import TARGETS, Part, Plan
from fourop.design.conversion.for_dx7.scaling import key_steps, sensitivity
from fourop.design.conversion.for_dx7.tuning import tuning
from fourop.design.matching.distance import FLOOR, Floats, Resolution, decibels
from fourop.dx7.algorithms import ALGORITHMS
from fourop.sound.audio.waves import stretched
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.sound.dx7.feedback import fed_back
from fourop.sound.dx7.levels import OUT_STEP, velocity_term
from fourop.sound.dx7.note import feedback_amount
from fourop.tx81z.voice import Voice

_RATE, _SIZE = 44_100, 1024
_NOTES = ((60, 100, 9), (45, 112, 4), (76, 82, 4), (56, 48, 3), (65, 127, 3))
"""Each a key, a velocity, and how many windows it gets."""
_SECONDS = 1.3
_BANDS = 64
_AUDIBLE = 1e-4
_FULL_RADIANS = 2 * math.tau
_LOUDNESS_WEIGHT = 0.05
_STEP_DECIBELS = 0.7526
_STRIP = 16
# What each costs, beside rendering one operator.
_SPECTRUM_WORK, _FEEDBACK_WORK = 5, 10


class _Stack(NamedTuple):
    """An operator and all that lies behind it. Plans have many in common."""

    part: Part
    feedback: float
    modulators: tuple["_Stack", ...]


def _moments(samples: Floats, count: int, stagger: float) -> list[int]:
    """Spread over the time that a note can be heard."""
    powers = np.square(samples[: len(samples) // 256 * 256]).reshape(-1, 256).mean(axis=1)
    heard = np.flatnonzero(powers >= _AUDIBLE * powers.mean())
    shares = ((np.arange(count) + stagger) / count) ** 1.3
    return [256 * int(heard[int(share * len(heard))]) for share in shares]


def _floored(powers: Floats, gain: float = 1) -> Floats:
    return decibels(np.asarray(powers * gain + FLOOR, np.float32))


class Glimpses:
    def __init__(self, voice: Voice, lift: int) -> None:
        """The DX7's carriers are meant to be `lift` steps above the original's."""
        self._voice = voice
        self.work = 0
        """Done so far. It stands in for time, which would differ from run to run."""
        self._shares = Resolution(_SIZE / _RATE, _BANDS).shares(
            np.linspace(0, _RATE / 2, _SIZE // 2 + 1)
        )
        self._shares = self._shares[: np.flatnonzero(self._shares.any(axis=1))[-1] + 1]
        self._taper = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
        still = voice.with_numbers({"lfo.pms": 0, "lfo.ams": 0})
        self._notes: list[tuple[int, int]] = []
        places, windows, loudness = [], [], []
        for index, (key, velocity, count) in enumerate(_NOTES):
            played = render_note(still, key, velocity, original.HOLD, _SECONDS - original.HOLD)
            samples = np.pad(stretched(played, _RATE / CHIP_RATE), (0, _SIZE))
            samples *= 4 * _FULL_RADIANS * 2 ** (1 + lift / original.DOUBLING)
            starts = _moments(samples[:-_SIZE], count, (0.3 + 0.38 * index) % 1)
            places += [np.arange(start, start + _SIZE) for start in starts]
            windows += [samples[start : start + _SIZE] for start in starts]
            whole = samples[: len(samples) // _SIZE * _SIZE].reshape(-1, _SIZE)
            loudness += [self._powers(whole).sum(axis=1).mean() + 1e-12] * count
            self._notes += [(key, velocity)] * count
        self._times = (np.array(places) + 1) / _RATE
        self._scales = np.reciprocal(loudness, dtype=np.float32)[:, None]
        powers = self._powers(np.array(windows)) * self._scales
        self._loudness = float(powers.sum()) + 1e-12
        self._wanted = _floored(powers)
        self._known: dict[tuple[_Stack, ...], tuple[float, float]] = {(): (math.inf, 0)}
        self._output = lru_cache(200)(self._render)
        self._angles = lru_cache(100)(self._angles_of)
        self._gains = lru_cache(100)(self._gains_of)
        self._shape = lru_cache(None)(self._shape_of)

    def distance(self, plan: Plan) -> float:
        """In dB. All the notes share one gain, so their balance counts."""
        gap, excess = self._measured(plan)
        return gap + _LOUDNESS_WEIGHT * abs(excess)

    def levelled(self, plan: Plan) -> Plan:
        """As loud as it should be, unless that alters its sound."""
        steps, other = round(self._measured(plan)[1] / _STEP_DECIBELS), plan
        for number, part in plan.heard().items():
            if not TARGETS[plan.algorithm][number]:
                other = other.with_part(number, part._replace(level=part.level - steps))
        return min(plan, other, key=self.distance)

    def _measured(self, plan: Plan) -> tuple[float, float]:
        """The gap in timbre, and how much too loud it is."""
        self.work += 1
        carriers = self._stacks(plan)
        if carriers not in self._known:
            self.work += _SPECTRUM_WORK
            first, *others = map(self._output, carriers)
            powers = self._powers(sum(others, first)) * self._scales
            excess = (float(powers.sum()) + 1e-12) / self._loudness
            gap = float(np.abs(_floored(powers, 1 / excess) - self._wanted).mean())
            self._known[carriers] = gap, 10 * math.log10(excess)
        return self._known[carriers]

    def _powers(self, windows: Floats) -> Floats:
        spectra = np.fft.rfft(windows * self._taper, norm="forward")[:, : len(self._shares)]
        return np.square(np.abs(spectra), dtype=np.float32) @ self._shares

    def _stacks(self, plan: Plan) -> tuple[_Stack, ...]:
        looped = ALGORITHMS[plan.algorithm].feedback[0]
        inputs: list[list[_Stack]] = [[] for _ in range(7)]
        for number in range(6, 0, -1):
            if part := plan.parts[number - 1]:
                amount = feedback_amount(plan.algorithm, plan.feedback) if number == looped else 0
                stack = _Stack(part, amount, tuple(sorted(inputs[number])))
                for target in TARGETS[plan.algorithm][number] or [0]:
                    inputs[target].append(stack)
        return tuple(sorted(inputs[0]))

    def _render(self, stack: _Stack) -> Floats:
        part = stack.part
        angles = self._angles(part.source, part.harmonic, part.detune)
        gains = self._gains(part._replace(source=0, harmonic=0, detune=0))
        self.work += _FEEDBACK_WORK if stack.feedback else 1
        if stack.feedback:
            return fed_back([(angles.ravel(), gains.ravel())], stack.feedback, _STRIP).reshape(
                -1, _SIZE
            )
        output = np.sin(sum(map(self._output, stack.modulators), angles))
        output *= gains
        return output

    def _angles_of(self, source: int, harmonic: int, detune: int) -> Floats:
        tuned = tuning(self._voice, source, harmonic).detuned(detune)
        hertz = [[tuned.hertz(key + self._voice["transpose"] - 24)] for key, _ in self._notes]
        cycles = self._times * hertz
        return np.asarray(math.tau * (cycles - np.rint(cycles)), np.float32)

    def _gains_of(self, part: Part) -> Floats:
        keys, shape = self._shape(part.leader, part.follows)
        kvs = sensitivity(self._voice, part)
        touch = np.array([velocity_term(kvs, velocity) for _, velocity in self._notes]) / OUT_STEP
        usual = velocity_term(kvs, original.VELOCITY) / OUT_STEP
        steps = np.minimum(0, part.level - usual + keys - original.TOP) + touch
        peaks = _FULL_RADIANS * np.exp2(steps / original.DOUBLING)
        return np.asarray(shape * peaks.astype(np.float32)[:, None])

    def _shape_of(self, leader: int, follows: float) -> tuple[Floats, Floats]:
        """For each window, the steps that its key adds, and the envelope's gains."""
        keys = np.array([key for key, _ in self._notes])
        scaling, steps = np.zeros(len(keys), np.float32), np.zeros(self._times.shape, np.float32)
        for key in set(keys.tolist()):
            scaling[keys == key] = key_steps(self._voice, leader, key)
            steps[keys == key] = original.attenuations(
                self._voice, leader, key, self._times[keys == key]
            )
        return scaling * follows, np.exp2(-follows / original.DOUBLING * steps)
