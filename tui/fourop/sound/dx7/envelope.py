"""The DX7's envelopes, as corners joined by straight lines. Time is in seconds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fourop.dx7.voice import Dx7Voice
from fourop.sound.dx7.levels import DOUBLING, goal, output_level

Doubles = NDArray[np.float64]

STEP = 64 / 44_100
"""The seconds from one move of the envelopes to the next."""
JUMP = 1716
"""A rise from below this level starts here."""
_STAGES = range(1, 5)

# fmt: off
_LOW_PITCHES = (
    -128, -116, -104, -95, -85, -76, -68, -61, -56, -52, -49, -46, -43, -41, -39, -37, -35,
)
_HIGH_PITCHES = (38, 40, 43, 46, 49, 53, 58, 65, 73, 82, 92, 103, 115, 127)
# fmt: on
_PITCHES = (*_LOW_PITCHES, *range(-33, 36), *_HIGH_PITCHES)
_PITCH_SPEEDS = np.interp(
    range(100), (*range(0, 100, 10), 99), (1, 7, 12, 18, 27, 41, 58, 79, 115, 171, 255)
)


class Course(NamedTuple):
    """The corners of an envelope. It stays at the last."""

    times: list[float]
    levels: list[float]

    def at(self, times: Doubles) -> Doubles:
        return np.interp(times, self.times, self.levels)

    def go(self, level: float, seconds: float) -> None:
        self.times.append(self.times[-1] + seconds)
        self.levels.append(level)

    def until(self, time: float) -> "Course":
        kept = sum(each < time for each in self.times)
        level = float(np.interp(time, self.times, self.levels))
        return Course([*self.times[:kept], time], [*self.levels[:kept], level])


def rate_scaling(sensitivity: int, key: int) -> int:
    """What a transposed key adds to the `pace`."""
    return sensitivity * min(31, max(0, key // 3 - 7)) >> 3


def pace(rate: int, scaling: int = 0) -> int:
    """A rate of 0-99 as 0-63, in which four more is twice as fast."""
    return min(63, (41 * rate >> 6) + scaling)


def speed(pace: int) -> float:
    """How far a level falls in a second."""
    return (4 + pace % 4 << pace // 4) / 256 / STEP


def _whole_steps(seconds: float) -> float:
    return -(-seconds // STEP) * STEP


def _move(course: Course, target: int, rate: int, scaling: int, waits: bool = False) -> None:
    level, fall = course.levels[-1], speed(pace(rate, scaling))
    if waits or target == level:
        wait = 40 * 2 ** (-min(99, rate + scaling) / 6.3)
        course.go(level, _whole_steps(wait / 20 if waits else wait))
    elif target < level:
        course.go(target, _whole_steps((level - target) / fall))
    else:
        if level < JUMP:
            level = min(JUMP, target)
            course.go(level, 1e-9)
        # A rise slows down with each doubling.
        while level < target:
            doublings = level // DOUBLING
            top = min(target, (doublings + 1) * DOUBLING)
            course.go(top, (top - level) / (fall * max(1, 16 - doublings)))
            level = top
        course.go(target, _whole_steps(course.times[-1]) - course.times[-1])


def course_of(
    rates: Sequence[int], levels: Sequence[int], output: int, scaling: int, hold: float
) -> Course:
    """For four rates and levels, an `output_level` and a `rate_scaling`."""
    course = Course([0.0], [0.0])
    for stage in range(3):
        waits = stage == levels[0] == 0
        _move(course, goal(levels[stage], output), rates[stage], scaling, waits)
    course = course.until(hold)
    _move(course, goal(levels[3], output), rates[3], scaling)
    return course


def level_course(voice: Dx7Voice, number: int, key: int, velocity: int, hold: float) -> Course:
    """One operator's level, for a key that has been transposed."""
    return course_of(
        [voice[f"op{number}.r{stage}"] for stage in _STAGES],
        [voice[f"op{number}.l{stage}"] for stage in _STAGES],
        output_level(voice, number, key, velocity),
        rate_scaling(voice[f"op{number}.rs"], key),
        hold,
    )


def pitch_course(voice: Dx7Voice, hold: float) -> Course:
    """In octaves."""
    course = Course([0.0], [_PITCHES[voice["peg.l4"]] / 32])
    for stage in _STAGES:
        if stage == 4:
            course = course.until(hold)
        target = _PITCHES[voice[f"peg.l{stage}"]] / 32
        octaves_a_second = _PITCH_SPEEDS[voice[f"peg.r{stage}"]] / 21.3
        course.go(target, abs(target - course.levels[-1]) / octaves_a_second)
    return course
