"""The DX7's feedback, in which each sample depends on the two before it.

As for the TX81Z's chip, a note is cut into strips that numpy steps through side by side. Here each
just takes a run-up through the strip before, by when gentle feedback has forgotten where it began.
Strong feedback never does, and gives other noise of the same colour.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]


def _side_by_side(samples: Floats, strips: int, length: int) -> Floats:
    """A column for each strip, beneath its run-up."""
    padded = np.zeros((strips + 1, length), np.float32)
    padded.ravel()[length:][: len(samples)] = samples
    return np.concatenate([padded[:-1].T, padded[1:].T])


def fed_back(chain: Sequence[tuple[Floats, Floats]], amount: float, length: int = 64) -> Floats:
    """The output of the last of some operators, each an angle and a gain, in radians.

    Each modulates the next, and `amount` of the last one's two latest samples goes to the first.
    Strips of less `length` are quicker, and rougher.
    """
    count = len(chain[0][0])
    strips = -(-count // length)
    columns = [[_side_by_side(each, strips, length) for each in operator] for operator in chain]
    output = np.empty((2 + 2 * length, strips), np.float32)
    # Where feedback could hold a wave high or low, it has come from below.
    output[:2] = -0.5 * columns[-1][1][0]
    lines, share = list(output), np.float32(amount)
    for at, (older, newer, newest) in enumerate(zip(lines, lines[1:], lines[2:], strict=False)):
        np.add(older, newer, newest)
        newest *= share
        for angles, gains in columns:
            newest += angles[at]
            np.sin(newest, newest)
            newest *= gains[at]
    return output[-length:].T.ravel()[:count]
