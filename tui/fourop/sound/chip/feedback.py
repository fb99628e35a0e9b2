"""OP4's feedback, the one part of the chip in which each sample depends on those before it.

A loop in Python is slow, so gentle feedback is solved for a whole block at once: guess the
output, feed the guess back, and repeat until nothing changes. Only the true output survives that
unchanged, so the result is exact. Strong feedback never settles, and takes the loop.
"""

import math
import struct
from functools import cache

import numpy as np

from fourop.sound.chip.tables import HEIGHTS, WAVE_SIZE, WAVES, Integers

# Feedback moves the phase by less than two cycles each way, so with five there is no wrapping.
_CYCLES = np.tile(WAVES, 5)
_MIDDLE_CYCLE = 2 * WAVE_SIZE
# These three affect only speed, and were tuned on the factory voices.
_GENTLE_GAIN = 0.7
_MOST_PASSES = 32
_SAMPLES_A_PASS = 32


def fed_back(
    wave: int, feedback: int, phases: Integers, logs: Integers, last: Integers
) -> Integers:
    """The `last` two outputs, then one for each phase and attenuation."""
    shift = 10 - feedback
    phases = (phases & WAVE_SIZE - 1) + _MIDDLE_CYCLE
    output = np.zeros(2 + len(phases), np.int64)
    output[:2] = last
    done = 0
    if _loop_gain(int(HEIGHTS[logs.min()]), shift) < _GENTLE_GAIN:
        done = _settle(wave, shift, phases, logs, output)
    if done < len(phases):
        _step_through(wave, shift, phases[done:], logs[done:], output[done:])
    return output


def _loop_gain(height: int, shift: int) -> float:
    """How much an error in two samples of a sine alters the next, at most."""
    return 2 * height * math.tau / (WAVE_SIZE << shift)


def _settle(wave: int, shift: int, phases: Integers, logs: Integers, output: Integers) -> int:
    """Refine `output` in place, and return how many of its new samples are certain."""
    shape, older, newer, guess = _CYCLES[wave], output[:-2], output[1:-1], output[2:]
    for passes_left in reversed(range(min(_MOST_PASSES, len(phases) // _SAMPLES_A_PASS))):
        places = older + newer
        places >>= shift
        places += phases
        # Nothing is out of range: "clip" is just the quickest mode.
        better = HEIGHTS.take(shape.take(places, mode="clip") + logs, mode="clip")
        if better.tobytes() == guess.tobytes():
            return len(guess)
        if not passes_left:
            return int((better != guess).argmax())
        guess[:] = better
    return 0


def _step_through(
    wave: int, shift: int, phases: Integers, logs: Integers, output: Integers
) -> None:
    shape, heights = _shape_list(wave), _height_list()
    older, newer = output[:2].tolist()
    samples = []
    for phase, log in zip(phases.data, logs.data, strict=True):
        older, newer = newer, heights[shape[phase + (older + newer >> shift)] + log]
        samples.append(newer)
    # Several times quicker than having numpy read the list.
    struct.pack_into(f"{len(samples)}q", output[2:].data, 0, *samples)


@cache
def _shape_list(wave: int) -> list[int]:
    return list(_CYCLES[wave].data)


@cache
def _height_list() -> list[int]:
    return list(HEIGHTS.data)
