"""How unlike two notes are: the mean gap, in dB, between their log-mel spectrograms.

Level does not count, nor anything 60 dB below it. Three resolutions are averaged.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fourop.design.matching.target import RATE, SECONDS, Target
from fourop.sound.audio.waves import Samples

Floats = NDArray[np.float32]

LOWEST_HZ, HIGHEST_HZ = 40, 10_000
FLOOR = 1e-6
POOR = 4.5
"""Matches from this distance up are no nearer than a factory voice tends to be."""
_GOOD = 2.5
# Noise wavers about its mean, and its peaks must not count as sound.
_NOISE_MARGIN = 3


class Resolution(NamedTuple):
    window: float
    """In seconds."""
    bands: int

    def shares(self, hertz: NDArray[np.float64]) -> Floats:
        """How much of each frequency falls in each band, along a new last axis."""
        away = np.abs(self._places(hertz)[..., None] - np.arange(1, self.bands + 1))
        shares: Floats = np.maximum(0, 1 - away).astype(np.float32)
        return shares

    def summed_shares(self, hertz: NDArray[np.float64], weights: NDArray[np.float64]) -> Floats:
        """The weighted sum of the `shares` of each row, without their many zeros."""
        width = self.bands + 3
        below, part = np.divmod(self._places(hertz).clip(0, self.bands + 1), 1)
        cells = (below.astype(int) + width * np.arange(len(hertz))[:, None]).ravel()
        sums = np.bincount(cells, ((1 - part) * weights).ravel(), width * len(hertz))
        sums += np.bincount(cells + 1, (part * weights).ravel(), width * len(hertz))
        return sums.reshape(-1, width)[:, 1:-2].astype(np.float32)

    def _places(self, hertz: NDArray[np.float64]) -> NDArray[np.float64]:
        """Among the bands, of which the first is 1."""
        low, high = np.log1p(np.array([LOWEST_HZ, HIGHEST_HZ]) / 700)
        return np.asarray((np.log1p(np.abs(hertz) / 700) - low) / (high - low) * (self.bands + 1))

    def times(self, seconds: float, rough: bool) -> NDArray[np.float64]:
        """The middle of each frame."""
        hop = self.window / 4
        return np.asarray(np.arange(0, round(seconds / hop), 1 + rough) * hop, np.float64)

    def powers(self, samples: Samples, seconds: float, rough: bool) -> Floats:
        """For each frame and band. `rough` takes half the frames and pads them less."""
        size, count = round(self.window * RATE), round(seconds * RATE)
        padded = np.zeros(count + 2 * size, np.float32)
        padded[size // 2 :][: min(count, len(samples))] = samples[:count]
        starts = np.rint(self.times(seconds, rough) * RATE).astype(int)
        length = 1 << ((size if rough else 2 * size) - 1).bit_length()
        taper, shares = _filters(self, size, length)
        spectra = np.fft.rfft(sliding_window_view(padded, size)[starts] * taper, length)
        return np.square(np.abs(spectra), dtype=np.float32) @ shares


RESOLUTIONS = (Resolution(0.02, 32), Resolution(0.05, 64), Resolution(0.15, 128))


@cache
def _filters(resolution: Resolution, size: int, length: int) -> tuple[Floats, Floats]:
    hertz = np.arange(length // 2 + 1, dtype=np.float64) * RATE / length
    return np.hanning(size + 1)[:-1].astype(np.float32), resolution.shares(hertz)


def _loudness(powers: Floats) -> float:
    return float(powers.sum(axis=1).mean()) + 1e-30


def decibels(powers: Floats) -> Floats:
    return np.log(powers) * np.float32(10 / np.log(10))


def level_of(samples: Samples) -> float:
    """In dB, on a scale that is good only for comparing."""
    return float(10 * np.log10(_loudness(RESOLUTIONS[0].powers(samples, SECONDS, rough=True))))


def unevenness(gains: Floats) -> Floats:
    """How far the gains of several notes, along the first axis, are from being the same."""
    spread: Floats = np.abs(gains - gains.mean(axis=0)).mean(axis=0)
    return spread


class Yardstick:
    """Measures sounds against one target. What its background noise would hide is not counted."""

    def __init__(self, target: Target, rough: bool = False, seconds: float = SECONDS) -> None:
        self._rough, self._seconds = rough, seconds
        self.floors: list[Floats] = []
        self.wanted: list[Floats] = []
        """The target's own spectrograms."""
        for resolution in RESOLUTIONS:
            powers = resolution.powers(target.samples, seconds, rough)
            noise = np.zeros(resolution.bands, np.float32)
            if target.noise is not None:
                heard = resolution.powers(target.noise, len(target.noise) / RATE, rough)
                noise = _NOISE_MARGIN * heard.mean(axis=0)
            loudness = _loudness(powers[: len(resolution.times(SECONDS, rough))])
            self.floors.append((noise / loudness + FLOOR).astype(np.float32))
            self.wanted.append(decibels(np.maximum(0, powers - noise) / loudness + self.floors[-1]))

    def spectrograms(self, samples: Samples) -> list[Floats]:
        every = (each.powers(samples, self._seconds, self._rough) for each in RESOLUTIONS)
        pairs = zip(every, self.floors, strict=True)
        return [decibels(powers / _loudness(powers) + floor) for powers, floor in pairs]

    def gap(self, spectrograms: list[Floats]) -> float:
        pairs = zip(spectrograms, self.wanted, strict=True)
        return float(np.mean([np.abs(heard - wanted).mean() for heard, wanted in pairs]))

    def distance(self, samples: Samples) -> float:
        return self.gap(self.spectrograms(samples))


def verdict(distance: float) -> str:
    return "close" if distance < _GOOD else "fair" if distance < POOR else "poor"
