"""The fixed tables of the sound chip, a Yamaha YM2414, which works in logarithms throughout."""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Samples = NDArray[np.int32]

RATE = 3_579_545 / 64
"""Samples a second."""
CONTROL_TICK = 584
"""Samples between the firmware's updates of pitch and level."""
SEMITONE = 64
"""The chip counts pitch in 64ths of a semitone, over eight octaves."""
QUIETEST = 1023
"""The greatest attenuation, in units of 0.094 dB."""
SILENT = 832
"""From this attenuation on, an operator's output rounds to zero."""
WAVE_SIZE = 1024

# One octave of phase steps over 32, which David Viens took from a chip for Aaron Giles's ymfm
# (BSD-3-Clause). Each row is a first value and 63 increments.
_OCTAVE = (
    (1299, "111111121112111211111112111211121111111211121112111211121112111"),
    (1376, "111211121112111211121112111211121112111212111212111211121112111"),
    (1458, "111211121211121211121112121112131112121211121212111212121112121"),
    (1545, "111212121112121211121212111212131112121212121113111212121212111"),
    (1637, "111212121212111312121212121212131212121212121212121212121212121"),
    (1734, "121212122121212212121212212121231212212212122122121221221212212"),
    (1837, "121221221212212312122122212212131212212221221213122212221222122"),
    (1946, "122212221222122312221222122212221222122222122213122222131222221"),
    (2062, "122222131222221312222213122222131222221322131223122222132213122"),
    (2185, "122222132213122322213132222131332221313222213132222131322221313"),
    (2315, "222131322221313322213132222131342221313222233133222131322223313"),
    (2452, "222131322223313422213132222331342221313222233135222131322223313"),
)


def _phase_steps() -> Integers:
    rows = [list(accumulate(map(int, digits), initial=first)) for first, digits in _OCTAVE]
    top = 32 * np.array(rows, np.int64).ravel()
    return np.concatenate([top >> 7 - octave for octave in range(8)])


PHASE_STEPS = _phase_steps().astype(np.int32)
"""For each pitch, how far a 20-bit phase moves in one sample."""

DETUNE_STEPS = (
    (0,) * 32,
    (0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2,
     2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 8, 8, 8),
    (1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5,
     5, 6, 6, 7, 8, 8, 9, 10, 11, 12, 13, 14, 16, 16, 16, 16),
    (2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7,
     8, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 20, 22, 22, 22, 22),
)  # fmt: skip
"""What detune 0-3 adds to a phase step, in each quarter of an octave."""

# A wave's sign is an offset into HEIGHTS, beyond the reach of any attenuation.
_NEGATIVE = 8192


def _waves() -> Integers:
    angles = (np.arange(WAVE_SIZE // 2) + 0.5) * np.pi / 512
    sine = np.rint(-256 * np.log2(np.sin(angles))).astype(np.int64)
    squared = np.minimum(2 * sine, sine[0])
    rest = np.full_like(sine, sine[0])
    shapes = (sine, squared)
    waves = [
        *([arch, arch + _NEGATIVE] for arch in shapes),
        *([arch, rest] for arch in shapes),
        *([arch[::2], arch[::2] + _NEGATIVE, rest] for arch in shapes),
        *([arch[::2], arch[::2], rest] for arch in shapes),
    ]
    return np.array([np.concatenate(parts) for parts in waves])


def _heights() -> Integers:
    octaves, fraction = np.divmod(np.arange(_NEGATIVE), 256)
    heights = 4 * np.rint(1024 * 2 ** ((255 - fraction) / 256)).astype(np.int64) >> octaves
    return np.concatenate([heights, -heights])


WAVES = _waves().astype(np.int32)
"""The eight waves as logarithms, in which 256 is a halving and attenuation counts fourfold."""
HEIGHTS = _heights().astype(np.int32)
"""An operator's output, for a wave's logarithm plus its attenuation."""
