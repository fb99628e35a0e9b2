"""Sound that arrives unevenly and by another card's clock, played evenly and with little delay."""

import numpy as np
from numpy.typing import NDArray

from fourop.sound.audio import packets
from fourop.sound.chip.tables import RATE

_MARGIN = round(0.022 * packets.RATE)
"""What should still be in hand at the leanest moment."""
_TOO_MUCH = round(0.01 * packets.RATE)
_MOST = round(0.4 * packets.RATE)
_WATCH = 2 * RATE
_NUDGE = 0.0005
"""Under a cent of pitch, and more than two cards' clocks differ by."""
_NEIGHBOURS = 4


class Stream:
    def __init__(self) -> None:
        self._frames = np.zeros((0, 2), np.float32)
        self._place, self._speed = 0.0, 1.0
        self._playing = False
        self._leanest, self._watched = _MOST, 0

    def add(self, block: packets.Block) -> None:
        frames = block.astype(np.float32) / np.float32(packets.FULL_SCALE)
        self._frames = np.concatenate([self._frames, frames])
        if len(self._frames) > _MOST:
            self._frames, self._playing = self._frames[-_MARGIN:], False

    def render(self, count: int) -> NDArray[np.float32]:
        places = self._place + np.arange(count + 1) * (self._speed * packets.RATE / RATE)
        used = int(places[-1])
        spare = len(self._frames) - used - _NEIGHBOURS
        self._playing = spare >= (0 if self._playing else _MARGIN)
        if not self._playing:
            return np.zeros((count, 2), np.float32)
        block = _between(self._frames, places[:-1])
        self._frames, self._place = self._frames[used:], places[-1] - used
        self._leanest, self._watched = min(self._leanest, spare), self._watched + count
        if self._watched >= _WATCH:
            self._keep_up()
        return block

    def _keep_up(self) -> None:
        excess = self._leanest - _MARGIN
        if excess > _TOO_MUCH:
            self._frames = self._frames[excess:]
        self._speed = 1 + (_NUDGE if excess > 0 else -_NUDGE)
        self._leanest, self._watched = _MOST, 0


def _between(frames: NDArray[np.float32], places: NDArray[np.float64]) -> NDArray[np.float32]:
    """By a Catmull-Rom spline."""
    whole = places.astype(int)
    t = (places - whole)[:, None]
    a, b, c, d = (frames[whole + n] for n in range(_NEIGHBOURS))
    curve = c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))
    return np.asarray(b + t * curve / 2, np.float32)
