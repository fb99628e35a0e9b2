"""One note of a DX7 voice: six operators, wired by its algorithm."""

import math

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.dx7.algorithms import OPERATORS
from fourop.dx7.voice import Dx7Voice
from fourop.sound.chip.note import LONGEST_TAIL
from fourop.sound.dx7.envelope import STEP, Course, Doubles, level_course, pitch_course
from fourop.sound.dx7.feedback import Floats, fed_back
from fourop.sound.dx7.frequency import hertz, transposed
from fourop.sound.dx7.levels import DOUBLING, FULL
from fourop.sound.dx7.lfo import dip, modulation

DEXED_RATE = 44_100
_FULL_RADIANS = 2 * math.tau
_FULL_CARRIER = 0.25
"""As on the TX81Z, so that the two models can be heard side by side."""
_SILENT = FULL - 13 * DOUBLING
_FADE = 0.02
_WEAK_FEEDBACK = (3, 5, 31)
"""The algorithms, counted from 0, in which Dexed quarters it."""


def feedback_amount(algorithm: int, feedback: int) -> float:
    """How much of the sum of its two latest samples an operator adds to its phase."""
    return 2.0 ** (feedback - 9 - 2 * (algorithm in _WEAK_FEEDBACK)) if feedback else 0


def render_dx7(
    voice: Dx7Voice,
    key: int = MIDDLE_C,
    velocity: int = 100,
    hold: float = 1.0,
    tail: float | None = None,
    wheel: int = 0,
    rate: int = DEXED_RATE,
) -> Floats:
    """One note, held for `hold` seconds and heard for `tail` more. A full carrier peaks at 0.25.

    With no `tail` it runs until it is silent, or fades out after `LONGEST_TAIL`. The samples are
    not clipped. Strong feedback and high partials sound as in Dexed only at the usual `rate`.
    """
    key, algorithm = transposed(voice, key), voice.algorithm
    key_up = math.ceil(hold / STEP) * STEP
    courses = {n: level_course(voice, n, key, velocity, key_up) for n in OPERATORS}
    ringing = max(_last_heard(courses[number]) for number in algorithm.carriers) - hold
    seconds = hold + (min(LONGEST_TAIL, max(0, ringing) + _FADE) if tail is None else tail)
    count, block = round(seconds * rate), max(1, round(STEP * rate))
    times = np.arange(count // block + 2, dtype=np.float64) * block / rate
    vibrato, tremolo = modulation(voice, times, wheel)
    bend = np.exp2(vibrato + pitch_course(voice, key_up).at(times))[1:]

    operators: dict[int, tuple[Floats, Floats]] = {}
    for number, course in courses.items():
        if max(course.levels) > _SILENT:
            pitch = np.ones_like(bend) if voice[f"op{number}.fixed"] else bend
            levels = course.at(times) * (1 - dip(voice[f"op{number}.ams"], tremolo))
            angles = _angles(pitch * hertz(voice, number, key) / rate, block)
            operators[number] = angles, _gains(levels, block)
    samples = np.zeros(count, np.float32)
    for number, output in _outputs(voice, operators).items():
        if number in algorithm.carriers:
            samples += output[:count]
    samples *= _FULL_CARRIER / _FULL_RADIANS
    if tail is None:
        fade = min(count, round(_FADE * rate))
        samples[count - fade :] *= np.linspace(1, 0, fade, dtype=np.float32)
    return samples


def _last_heard(course: Course) -> float:
    """When it falls silent for good."""
    if course.levels[-1] > _SILENT:
        return math.inf
    (start, end), (high, low) = course.times[-2:], course.levels[-2:]
    return start + (end - start) * (high - _SILENT) / (high - low) if high > _SILENT else 0


def _ramps(starts: Doubles, slopes: Doubles, block: int) -> Floats:
    """A straight line for each block. A product of matrices is numpy's quickest way to them."""
    shapes = np.array([np.ones(block), np.arange(block)], np.float32)
    return (np.stack([starts, slopes], axis=1).astype(np.float32) @ shapes).ravel()


def _angles(cycles_a_sample: Doubles, block: int) -> Floats:
    starts = (np.cumsum(cycles_a_sample) - cycles_a_sample) * block % 1
    return _ramps(math.tau * starts, math.tau * cycles_a_sample, block)


def _gains(levels: Doubles, block: int) -> Floats:
    """dexed-py moves from one level to the next in a line that is straight in decibels."""
    logs = (levels - FULL) * math.log(2) / DOUBLING + math.log(_FULL_RADIANS)
    slopes = np.diff(logs) / block
    return np.exp(_ramps(logs[:-1] + slopes, slopes, block))


def _outputs(voice: Dx7Voice, operators: dict[int, tuple[Floats, Floats]]) -> dict[int, Floats]:
    """In radians, for those that sound."""
    algorithm, amount = voice.algorithm, feedback_amount(voice["alg"], voice["feedback"])
    last, first = algorithm.feedback
    loop = range(first, last - 1, -1)
    outputs: dict[int, Floats] = {}
    if amount and all(number in operators for number in loop):
        outputs[last] = fed_back([operators[number] for number in loop], amount)
        operators = {number: each for number, each in operators.items() if number not in loop}
    for number in sorted(operators, reverse=True):
        output, gains = operators[number]
        for source in algorithm.modulators_of(number):
            if source in outputs:
                output += outputs[source]
        np.sin(output, output)
        output *= gains
        outputs[number] = output
    return outputs
