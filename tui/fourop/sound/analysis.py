"""What a note looks like: its waveform, its spectrum, and how that changes as it is held."""

import numpy as np
from numpy.typing import NDArray

from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.tx81z.voice import Voice

LOWEST, HIGHEST = 30.0, 20_000.0
"""The ends of a spectrum, in hertz. Between them each octave has the same room."""
HOLD, SECONDS = 1.0, 1.5
DECIBELS = 60
"""The range of a spectrum, down from the note's strongest partial."""

_WINDOW = 8192
_SHORT_WINDOW = 4096
_SILENCE = 1e-4
_PROMINENT = 0.1
_CYCLES = 2
_FULL = -18
"""In decibels: about as loud as one note gets."""


class Analysis:
    """The waveform and the spectrum are those of the loudest moment, unless `moment` names one."""

    def __init__(self, samples: NDArray[np.float32], moment: float | None = None) -> None:
        self._samples = np.pad(samples, (0, max(0, round(SECONDS * RATE) - len(samples))))
        energy = np.cumsum(np.square(self._samples, dtype=np.float64))
        loudness = energy[_WINDOW:] - energy[:-_WINDOW]
        # The first moment that is nearly the loudest, or a steady sound's would wander.
        start = int(np.argmax(loudness >= 0.9 * loudness.max()))
        start = start if moment is None else round(moment * RATE)
        self._loudest = self._samples[start : start + _WINDOW]
        self._partials = _magnitudes(self._loudest)
        self.moment, self.at_loudest = start / RATE, moment is None
        self.peak = float(np.abs(self._samples).max())
        self.silent = self.peak < _SILENCE
        self.wave_seconds = min(_CYCLES / self._lowest_partial(), _WINDOW / 2 / RATE)

    @classmethod
    def of(cls, voice: Voice, key: int, velocity: int) -> "Analysis":
        return cls(render_note(voice, key, velocity, HOLD, SECONDS - HOLD))

    def wave(self, count: int) -> list[tuple[float, float]]:
        """The lowest and highest sample, -1 to 1, in each of `count` slices of two cycles."""
        length = round(self.wave_seconds * RATE)
        # Starting where the lowest partial rises through zero keeps the picture still.
        turns = np.exp(-2j * np.pi * _CYCLES * np.arange(length) / length)
        phase = np.angle(self._loudest[:length] @ turns) / (2 * np.pi)
        start = round((-0.25 - phase) % 1 * length / _CYCLES)
        cycles = self._loudest[start : start + length]
        cycles = cycles / max(float(np.abs(cycles).max()), _SILENCE)
        edges = np.arange(count) * length // count
        lows, highs = np.minimum.reduceat(cycles, edges), np.maximum.reduceat(cycles, edges)
        return list(zip(lows.tolist(), highs.tolist(), strict=True))

    def spectrum(self, bands: int) -> list[float]:
        """The strongest partial in each band from the lowest, 0 to 1 on a scale of decibels."""
        levels: list[float] = _levels(self._partials, bands).tolist()
        return levels

    def history(self, bands: int, moments: int) -> list[list[float]]:
        """For each band, its level at each moment."""
        starts = np.linspace(0, len(self._samples) - _SHORT_WINDOW, moments).astype(int)
        frames = self._samples[starts[:, None] + np.arange(_SHORT_WINDOW)]
        levels: list[list[float]] = _levels(_magnitudes(frames), bands).T.tolist()
        return levels

    def loudness(self, moments: int) -> list[float]:
        """At each moment, 0 to 1 on a scale of decibels that is the same for every note."""
        slices = np.array_split(np.square(self._samples, dtype=np.float64), moments)
        decibels = 10 * np.log10(np.array([each.mean() for each in slices]) + 1e-20)
        levels: list[float] = np.clip(1 + (decibels - _FULL) / DECIBELS, 0, 1).tolist()
        return levels

    @property
    def brightness(self) -> float:
        """The spectrum's centre of gravity, in octaves."""
        weights = self._partials + 1e-12
        return float(np.log2(np.average(np.arange(1, len(weights) + 1), weights=weights)))

    def _lowest_partial(self) -> float:
        partials = self._partials
        middle = partials[1:-1]
        peaks = (middle >= partials[:-2]) & (middle >= partials[2:])
        place = 1 + int(np.argmax(peaks & (middle >= _PROMINENT * middle.max())))
        around = np.square(partials[place - 1 : place + 2]) + 1e-20
        return (place + float((around[2] - around[0]) / around.sum())) * RATE / _WINDOW


def place_of(hertz: float) -> float:
    """How far along a spectrum a frequency lies, 0 to 1."""
    return float(np.log(hertz / LOWEST) / np.log(HIGHEST / LOWEST))


def _magnitudes(frames: NDArray[np.float32]) -> NDArray[np.float64]:
    return np.abs(np.fft.rfft(frames * np.blackman(frames.shape[-1])))


def _levels(magnitudes: NDArray[np.float64], bands: int) -> NDArray[np.float64]:
    bins_a_hertz = 2 * (magnitudes.shape[-1] - 1) / RATE
    edges = np.ceil(np.geomspace(LOWEST, HIGHEST, bands + 1) * bins_a_hertz).astype(int)
    strongest = np.maximum.reduceat(magnitudes, edges, axis=-1)[..., :-1] + 1e-12
    decibels = 20 * np.log10(strongest / max(strongest.max(), _SILENCE))
    levels: NDArray[np.float64] = np.clip(1 + decibels / DECIBELS, 0, 1)
    return levels
