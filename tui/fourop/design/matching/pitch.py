"""The pitch of a recorded sound, from its partials, and whether it is a chord."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fourop.design.matching.target import RATE
from fourop.sound.audio.waves import Samples

_FRAME, _PADDED = 8192, 32768
_LOWEST_HZ, _HIGHEST_HZ = 26.0, 4500.0
_MOST_PARTIALS = 14
# As shares of the strongest partial's amplitude.
_FAINT, _STRONG = 0.015, 0.15
_ABOVE_NOISE = 5
_PITCHED_SHARE, _HARMONIC_SHARE = 0.8, 0.9
NEARLY = 0.93
"""A higher pitch is preferred if it explains this share of what a lower one does."""


def hertz_of(note: float) -> float:
    return 440 * math.pow(2, (note - 69) / 12)


def note_of(hertz: float) -> float:
    return 69 + 12 * math.log2(hertz / 440)


class Partials(NamedTuple):
    """The lowest peaks of a spectrum, rising."""

    hertz: NDArray[np.float64]
    heights: NDArray[np.float64]

    @classmethod
    def of(cls, samples: Samples) -> "Partials":
        size = min(_FRAME, len(samples))
        # Silence in front lets a frame be centred near the attack, where a short note's sound is.
        frames = sliding_window_view(np.pad(samples, (size // 4, 0)), size)[:: size // 4]
        spectrum = np.sqrt(
            np.square(np.abs(np.fft.rfft(frames * np.hanning(size), _PADDED))).sum(0)
        )
        hertz = np.arange(len(spectrum)) * RATE / _PADDED
        spectrum[hertz < _LOWEST_HZ] = 0
        middle = spectrum[1:-1]
        tops = (middle > spectrum[:-2]) & (middle >= spectrum[2:])
        peaks = []
        for at in (1 + np.flatnonzero(tops & (middle > _FAINT * spectrum.max()))).tolist():
            # Vibrato and beating split a partial, so only the highest point near by counts.
            reach = max(3 * _PADDED // size, at // 35)
            highest = spectrum[at] >= spectrum[max(0, at - reach) : at + reach].max()
            around = np.median(spectrum[max(0, at - 8 * reach) : at + 8 * reach])
            if highest and spectrum[at] > _ABOVE_NOISE * around:
                peaks.append(at)
        kept = peaks[:_MOST_PARTIALS]
        return cls(hertz[kept], spectrum[kept] / spectrum[kept].max(initial=1e-30))

    def numbers(self, pitch: float) -> NDArray[np.float64]:
        """Which harmonic each partial is, or 0. A string's higher ones run sharp."""
        ratios = self.hertz / pitch
        whole = np.rint(ratios)
        leeway = np.minimum(0.14, 0.02 + 0.01 * whole)
        stretch = np.minimum(0.25, whole**3 / 8000)
        return np.where((ratios > whole - leeway) & (ratios < whole + leeway + stretch), whole, 0)

    def explained(self, pitch: float) -> float:
        """The share of the sound that is harmonics of `pitch`."""
        weights = self.heights**0.7
        return float(weights[self.numbers(pitch) > 0].sum() / (weights.sum() + 1e-30))

    def is_harmonic(self, pitch: float) -> bool:
        return self.explained(pitch) >= _HARMONIC_SHARE

    def refined(self, pitch: float) -> float:
        numbers = self.numbers(pitch)
        if not (used := numbers > 0).any():
            return pitch
        weights = self.heights[used] / numbers[used]
        return float(np.average(self.hertz[used] / numbers[used], weights=weights))

    def pitch(self) -> float:
        """The highest pitch that explains about as much as any does, or else the lowest partial."""
        strong = self.hertz[self.heights >= _STRONG]
        guesses = [self.refined(hertz / n) for hertz in strong for n in range(1, 7)]
        guesses = [each for each in guesses if self._could_be(each)]
        best = max(map(self.explained, guesses), default=0)
        if best < _PITCHED_SHARE:
            return float(strong[0])
        return max(each for each in guesses if self.explained(each) >= NEARLY * best)

    def _could_be(self, pitch: float) -> bool:
        """A chord's notes are harmonics too, of a missing pitch that has no 7th, 11th or 13th."""
        numbers = set(self.numbers(pitch).tolist())
        implied = 3 in numbers and bool(numbers & {2, 4}) and bool(numbers & {7, 11, 13})
        return _LOWEST_HZ <= pitch <= _HIGHEST_HZ and (1 in numbers or implied)

    def chord(self) -> list[int]:
        """Its notes, if the sound is several of them, in tune with one another."""
        if self.is_harmonic(self.pitch()):
            return []
        roots: list[float] = []
        covered = np.zeros(len(self.hertz), bool)
        for at in np.flatnonzero(self.heights >= _STRONG):
            hertz = float(self.hertz[at])
            interval = 12 * math.log2(hertz / roots[0]) if roots else 0
            if not covered[at] and abs(interval - round(interval)) < 0.2 and interval < 23:
                roots.append(hertz)
                covered |= self.numbers(hertz) > 0
        with_overtones = sum(bool({2, 3} & {*self.numbers(root).tolist()}) for root in roots)
        several = len(roots) > 2 or with_overtones > 1
        if several and self.heights[covered].sum() > 0.85 * self.heights.sum():
            return [round(note_of(root)) for root in roots]
        return []
