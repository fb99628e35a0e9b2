"""OP4's feedback, the one part of the chip in which each sample depends on those before it.

A loop in Python is slow. But feedback soon forgets where it began, so a block is cut into short
strips that numpy steps through side by side, each from a guess. The next sweep starts each strip
from the end of the one before. When few of those joins still move, the errors are followed up one
by one, so the result is exact. Strong feedback never forgets, and takes the loop.
"""

import math
import struct
from functools import cache

import numpy as np

from fourop.sound.chip.tables import HEIGHTS, WAVE_SIZE, WAVES, Integers, Samples

# Feedback moves the phase by less than two cycles each way, so with five there is no wrapping.
_CYCLES = np.tile(WAVES, 5).astype(np.int64)
_HEIGHTS = HEIGHTS.astype(np.int64)
_MIDDLE_CYCLE = 2 * WAVE_SIZE
# These affect only speed, and were tuned on the factory voices.
_GENTLE_GAIN = 8
_STRIP = 20
_RUN_UP_A_GAIN = 16
_FEWEST_SAMPLES = 1500
_JOINS_WORTH_A_SWEEP = 14


def fed_back(
    wave: int, feedback: int, phases: Samples, logs: Samples, last: list[list[int]]
) -> Samples:
    """For each row, its `last` two outputs, then one for each phase and attenuation."""
    shift, (rows, count) = 10 - feedback, phases.shape
    phases = (phases & WAVE_SIZE - 1) + _MIDDLE_CYCLE
    output = np.empty((rows, 2 + count), np.int32)
    output[:, :2] = last
    gains = [_loop_gain(peak, shift) for peak in HEIGHTS.take(logs.min(axis=1)).tolist()]
    gentle = [row for row in range(rows) if gains[row] < _GENTLE_GAIN]
    if len(gentle) * count < _FEWEST_SAMPLES:
        gentle = []
    else:
        these = slice(None) if len(gentle) == rows else gentle
        run_up = min(_STRIP, 6 + round(_RUN_UP_A_GAIN * max(gains[row] for row in gentle)))
        output[these, 2:], doubtful = _sweep(
            wave, shift, phases[these], logs[these], output[these, :2], run_up
        )
        for row, starts in zip(gentle, doubtful, strict=True):
            if starts:
                _follow_up(wave, shift, phases[row], logs[row], output[row], starts)
    for row in set(range(rows)).difference(gentle):
        _step_through(wave, shift, phases[row], logs[row], output[row])
    return output


def _loop_gain(height: int, shift: int) -> float:
    """How much an error in two samples of a sine alters the next, at most."""
    return 2 * height * math.tau / (WAVE_SIZE << shift)


def _side_by_side(samples: Samples, strips: int) -> Integers:
    """A column for each strip. The last of each row is padded."""
    rows, count = samples.shape
    padded = np.full((rows, strips * _STRIP), _MIDDLE_CYCLE, np.int32)
    padded[:, :count] = samples
    return padded.reshape(-1, _STRIP).T.astype(np.int64, order="C")


def _sweep(
    wave: int, shift: int, phases: Samples, logs: Samples, last: Samples, run_up: int
) -> tuple[Integers, list[list[int]]]:
    """The output, and for each row the starts of the strips that began from a wrong guess.

    The first guesses come from only the last `run_up` samples of each strip.
    """
    rows, count = phases.shape
    strips, shape = -(-count // _STRIP), _CYCLES[wave]
    output = np.zeros((2 + _STRIP, rows * strips), np.int64)
    joins, ends = output[:2].reshape(2, rows, strips), output[-2:].reshape(2, rows, strips)
    joins[:, :, 0] = last.T
    lines, by = list(output), np.array(shift, np.int64)
    inputs = _side_by_side(phases, strips), _side_by_side(logs, strips)
    steps = list(zip(*inputs, lines, lines[1:], lines[2:], strict=False))

    def step(part: slice) -> None:
        for phase, log, older, newer, newest in steps[part]:
            places = older + newer
            places >>= by
            places += phase
            # Nothing is out of range: "clip" is just the quickest mode.
            heights = shape.take(places, None, None, "clip")
            heights += log
            _HEIGHTS.take(heights, None, newest, "clip")

    step(slice(-run_up, None))
    wrong_before = 2 * rows * strips
    while True:
        joins[:, :, 1:] = ends[:, :, :-1]
        step(slice(None))
        moved = (joins[:, :, 1:] != ends[:, :, :-1]).any(axis=0)
        wrong = int(np.count_nonzero(moved))
        if min(wrong, wrong_before - wrong) < _JOINS_WORTH_A_SWEEP:
            break
        wrong_before = wrong
    doubtful: list[list[int]] = [[] for _ in range(rows)]
    for index in np.flatnonzero(moved).tolist():
        row, join = divmod(index, strips - 1)
        doubtful[row].append((join + 1) * _STRIP)
    return output[2:].T.reshape(rows, -1)[:, :count], doubtful


def _follow_up(
    wave: int, shift: int, phases: Samples, logs: Samples, output: Samples, starts: list[int]
) -> None:
    """Step on from each start until two samples running prove to have been right."""
    shape, heights = _shape_list(wave), _height_list()
    phase_at, log_at, samples, at = phases.data, logs.data, output.data, 0
    for start in starts:
        first, doubtful = max(at, start), start + 1
        older, newer = samples[first], samples[first + 1]
        for at in range(first, len(phase_at)):
            phase = phase_at[at] + (older + newer >> shift)
            older, newer = newer, heights[shape[phase] + log_at[at]]
            if newer != samples[at + 2]:
                samples[at + 2], doubtful = newer, at + 2
            elif at >= doubtful:
                break


def _step_through(wave: int, shift: int, phases: Samples, logs: Samples, output: Samples) -> None:
    shape, heights = _shape_list(wave), _height_list()
    older, newer = output[:2].tolist()
    samples = []
    for phase, log in zip(phases.data, logs.data, strict=True):
        older, newer = newer, heights[shape[phase + (older + newer >> shift)] + log]
        samples.append(newer)
    # Several times quicker than having numpy read the list.
    struct.pack_into(f"{len(samples)}i", output[2:].data, 0, *samples)


@cache
def _shape_list(wave: int) -> list[int]:
    return list(_CYCLES[wave].data)


@cache
def _height_list() -> list[int]:
    return list(HEIGHTS.data)
