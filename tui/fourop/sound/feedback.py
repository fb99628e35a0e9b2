"""OP4's feedback, the one part of the chip in which each sample depends on those before it."""

from functools import cache

import numpy as np

from fourop.sound.tables import HEIGHTS, WAVES, Integers


@cache
def _lists(wave: int) -> tuple[list[int], list[int]]:
    return WAVES[wave].tolist(), HEIGHTS.tolist()


def fed_back(
    wave: int, feedback: int, phases: Integers, logs: Integers, before: tuple[int, int]
) -> Integers:
    shape, heights = _lists(wave)
    shift, (older, newer) = 10 - feedback, before
    output = []
    for phase, log in zip(phases.tolist(), logs.tolist(), strict=True):
        older, newer = newer, heights[shape[phase + (older + newer >> shift) & 1023] + log]
        output.append(newer)
    return np.array(output, np.int64)
