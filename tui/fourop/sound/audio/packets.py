"""Captured sound as it crosses a line: blocks of 10 ms, each at one of a few qualities.

A quality's packets are all one size, so that a line which carries silence can carry a chord.
"""

import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Block = NDArray[np.int16]
"""Frames of two channels."""

RATE, BLOCK = 48_000, 480
SECONDS = BLOCK / RATE
FULL_SCALE = 32767
_HEADER = struct.Struct(">IBHH")
_TAPS = 97
_MU = 15


class Quality(NamedTuple):
    step: int
    """One frame in this many is kept."""
    channels: int
    bits: int

    @property
    def size(self) -> int:
        return BLOCK // self.step * self.channels * self.bits // 8

    def __str__(self) -> str:
        channels = "stereo" if self.channels == 2 else "mono"
        return f"{RATE // self.step // 1000} kHz {channels}{', compressed' * (self.bits < 16)}"


QUALITIES = (
    Quality(6, 1, 8), Quality(3, 1, 8), Quality(2, 1, 8), Quality(2, 2, 8), Quality(1, 2, 8),
    Quality(1, 2, 16),
)  # fmt: skip
"""From 64 kbit/s up to the very samples."""


class Packet(NamedTuple):
    number: int
    quality: Quality
    peak: int
    """Of the input itself, since thinning would hide its clipping."""
    block: Block


class _LowPass:
    """Every step has the same delay, 1 ms, so that a change of quality does not jump."""

    def __init__(self) -> None:
        self._past = np.zeros((_TAPS - 1, 2))

    def __call__(self, frames: NDArray[np.float64], step: int) -> NDArray[np.float64]:
        frames = np.concatenate([self._past, frames])
        self._past = frames[BLOCK:]
        if step == 1:
            return frames[_TAPS // 2 :][:BLOCK]
        kernel = np.sinc((np.arange(_TAPS) - _TAPS // 2) * 0.9 / step) * np.blackman(_TAPS)
        return np.stack([np.convolve(each, kernel / kernel.sum(), "valid") for each in frames.T], 1)


class Encoder:
    def __init__(self) -> None:
        self._low_pass = _LowPass()

    def encode(self, number: int, block: Block, level: int) -> bytes:
        """`level` is a place in `QUALITIES`."""
        step, channels, bits = QUALITIES[level]
        frames = block.astype(np.float64)
        peak, kept = int(np.abs(frames).max()), self._low_pass(frames, step)[::step]
        if channels == 1:
            kept = kept.mean(axis=1)
        scale = int(np.abs(kept).max()) + 1
        if bits == 8:  # Mu-law, scaled to the block, so that quiet sound is as clean as loud.
            kept = np.sign(kept) * np.log1p(_MU * np.abs(kept) / scale) / np.log1p(_MU) * 127
        samples = kept.round().astype(f"<i{bits // 8}")
        return _HEADER.pack(number, level, peak, min(scale, 0xFFFF)) + samples.tobytes()


class Decoder:
    def __init__(self) -> None:
        self._low_pass = _LowPass()

    def decode(self, data: bytes) -> Packet:
        """Padding may follow the samples. Raises ValueError if it is not a packet."""
        try:
            number, level, peak, scale = _HEADER.unpack_from(data)
            step, channels, bits = quality = QUALITIES[level]
        except (struct.error, IndexError):
            raise ValueError("not a packet of sound") from None
        count = BLOCK // step * channels
        kept = np.frombuffer(data, f"<i{bits // 8}", count, _HEADER.size).astype(np.float64)
        if bits == 8:
            kept = np.sign(kept) * np.expm1(np.abs(kept) / 127 * np.log1p(_MU)) / _MU * scale
        frames = np.zeros((BLOCK, 2))
        frames[::step] = kept.reshape(-1, channels) * step
        frames = self._low_pass(frames, step).round().clip(-FULL_SCALE - 1, FULL_SCALE)
        return Packet(number, quality, peak, frames.astype(np.int16))
