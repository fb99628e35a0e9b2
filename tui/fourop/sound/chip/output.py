"""From the chip's sum to the unit's socket: clipping, the converter and a high-pass filter."""

import math
from copy import copy

import numpy as np
from numpy.typing import NDArray

from fourop.sound.chip.tables import RATE

_FULL_SCALE = 32768
_HIGH_PASS_HZ = 20
_DECAYS = math.exp(-math.tau * _HIGH_PASS_HZ / RATE) ** np.arange(1, 8193)


def _converter() -> NDArray[np.int16]:
    """The converter is floating-point: it keeps a sign and nine significant bits."""
    values = np.arange(-_FULL_SCALE, _FULL_SCALE, dtype=np.int16)
    _, lengths = np.frexp(np.maximum(values, ~values))
    lost = np.maximum(0, lengths - 9).astype(np.int16)
    # The last entry is for every sum that overflows.
    return np.append(values >> lost << lost, values[-1])


_CONVERTER = _converter()


def converted(mix: NDArray[np.int32]) -> NDArray[np.int16]:
    return _CONVERTER.take(mix + _FULL_SCALE, mode="clip")


class OutputStage:
    """One channel. The filter's state carries over from block to block."""

    def __init__(self) -> None:
        self._last_input = self._last_output = 0.0

    def process(self, mix: NDArray[np.int32]) -> NDArray[np.float32]:
        output = np.empty(len(mix), np.float32)
        for start in range(0, len(mix), len(_DECAYS)):
            part = slice(start, start + len(_DECAYS))
            output[part] = self._high_pass(converted(mix[part]) / _FULL_SCALE)
        return output.clip(-1, 1, out=output)

    def _high_pass(self, samples: NDArray[np.float64]) -> NDArray[np.float64]:
        """y[n] = a * (y[n-1] + x[n] - x[n-1]), which is a running sum once divided by a ** n."""
        decays = _DECAYS[: len(samples)]
        changes = samples.copy()
        changes[1:] -= samples[:-1]
        changes[0] += self._last_output - self._last_input
        filtered: NDArray[np.float64] = (changes / decays).cumsum() * decays * _DECAYS[0]
        self._last_input, self._last_output = samples[-1], filtered[-1]
        return filtered


class StereoOutput:
    """Outputs I and II. Until they first differ, one stage does for both."""

    def __init__(self) -> None:
        self._first = OutputStage()
        self._second: OutputStage | None = None

    def process(self, mix: NDArray[np.int32]) -> NDArray[np.float32]:
        """Two rows in, two columns out."""
        if not self._second and mix[0].tobytes() != mix[1].tobytes():
            self._second = copy(self._first)
        frames = np.empty((mix.shape[1], 2), np.float32)
        frames[:, 0] = first = self._first.process(mix[0])
        frames[:, 1] = self._second.process(mix[1]) if self._second else first
        return frames
