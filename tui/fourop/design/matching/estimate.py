"""Guessing the distance of many voices at once, from the quick model's partials."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from fourop.design.matching.cycles import Cycle, Doubles, Model
from fourop.design.matching.distance import (
    HIGHEST_HZ,
    RESOLUTIONS,
    Floats,
    Resolution,
    Yardstick,
    decibels,
)
from fourop.design.matching.genes import Rows
from fourop.design.matching.target import RELEASE_SECONDS, SECONDS, Target
from fourop.design.matching.vibrato import lfo_track
from fourop.tx81z.voice import Voice

_EDGES = (0, 0.012, 0.035, 0.07, 0.12, 0.19, 0.28, 0.39, 0.51, 0.63, 0.75, 0.87, 1, 1.16, 1.33)
_RELEASE_EDGES = (0, 0.05, 0.12, 0.22, 0.35)
_QUIET = 1e-3
"""A mean power below this counts against a voice."""
_ROWS_AT_ONCE = 32
_GRID = np.linspace(0, HIGHEST_HZ, 2000, dtype=np.float32)
_TAPER = np.hanning(101) ** 2


class Guesses(NamedTuple):
    distances: Floats
    levels: Floats
    """In dB."""


@cache
def _grid_shares(resolution: Resolution) -> Floats:
    return resolution.shares(_GRID.astype(np.float64))


@lru_cache(maxsize=192)
def _click(resolution: Resolution, cycle: Cycle) -> Floats:
    """By partial and band. A sine that starts at once clicks for as long as a window holds that."""
    window, tones = resolution.window, cycle.partials[:, None].astype(np.float32)
    click = np.square(tones / (np.pi * (_GRID - tones) * (_GRID + tones) + 1e-9))
    click *= np.abs(_GRID - tones) > 1.5 / window
    scale = _GRID[1] / (_TAPER.mean() * window)
    return np.asarray(click @ _grid_shares(resolution) * scale, np.float32)


def _edges(hold: float) -> Doubles:
    """Of the spans of time that each get one cycle: short ones at the attack and the release."""
    release = [hold + each for each in _RELEASE_EDGES]
    end = max(SECONDS, hold + RELEASE_SECONDS)
    early = [each for each in _EDGES if not max(0, hold - 0.04) < each < release[-1] + 0.08]
    late = np.linspace(SECONDS, hold, 4)[:-1].tolist() if hold > SECONDS + 0.2 else []
    return np.unique([*early, *late, *(each for each in release if each < end - 0.04), end])


class _Hearing:
    """How one resolution hears a cycle's partials, as they waver by `cents`."""

    def __init__(
        self, resolution: Resolution, cycle: Cycle, edges: Doubles, cents: Doubles
    ) -> None:
        window, partials = resolution.window, cycle.partials[:, None]
        middles = (edges[:-1] + edges[1:]) / 2

        # A steady partial has the spectrum of the window. Noise, which comes last, is flat.
        bins = np.arange(-5.875, 6, 0.25)
        shape = np.square(np.sinc(bins) / (1 - bins**2))
        skirts = (partials * 2 ** (each / 1200) + bins / window for each in cents)
        steady = np.mean([resolution.summed_shares(s, shape / shape.sum()) for s in skirts], axis=0)
        self._spread = np.vstack([steady, _grid_shares(resolution).mean(axis=0)])

        # A window hears some of the spans on either side.
        places, away = np.linspace(-0.5, 0.5, 101), (edges - middles[:, None]) / window
        summed = np.interp(away, places, _TAPER.cumsum() / _TAPER.sum())
        self._blur = np.diff(summed).astype(np.float32)

        self._click = _click(resolution, cycle)
        early = middles[middles < window / 2] / window
        self._click_heard = np.interp(early, places, _TAPER).astype(np.float32)[:, None, None]

    def bands(self, powers: Floats) -> Floats:
        """By moment, row and band."""
        moments, rows, partials = powers.shape
        blurred = (self._blur @ powers.reshape(moments, -1)).reshape(-1, partials)
        bands: Floats = (blurred @ self._spread).reshape(moments, rows, -1)
        bands[: len(self._click_heard)] += self._click_heard * (powers[0, :, :-1] @ self._click)
        return bands


@lru_cache(maxsize=64)
def _hearings(cycle: Cycle, hold: float, cents: tuple[float, ...]) -> list[_Hearing]:
    return [_Hearing(each, cycle, _edges(hold), np.array(cents)) for each in RESOLUTIONS]


class Estimator:
    def __init__(self, target: Target, template: Voice) -> None:
        self._edges = edges = _edges(target.hold)
        self._model = Model(target, template, (edges[:-1] + edges[1:]) / 2)
        vibrato = lfo_track(template, np.linspace(0, SECONDS, 200, dtype=np.float64))
        self._cents = tuple(np.unique(np.percentile(vibrato, (15, 50, 85))).tolist())
        self._hold = target.hold
        self._shares = (np.diff(np.minimum(edges, SECONDS)) / SECONDS).astype(np.float32)
        # What follows the first seconds has a say, but a long hold must not drown the attack.
        self._weights = np.maximum(self._shares, 0.03 * (edges[1:] > SECONDS)).astype(np.float32)
        yardstick = Yardstick(target, rough=True, seconds=float(edges[-1]))
        self._floors = yardstick.floors
        self.wanted = self.condensed(yardstick.wanted)
        self.cost = 0.0
        """The work done so far, in rough microseconds."""

    def condensed(self, spectrograms: list[Floats]) -> list[Floats]:
        """Rough spectrograms as one spectrum for each span."""
        condensed, moments = [], np.linspace(self._edges[:-1], self._edges[1:], 11)[1::2]
        for resolution, frames in zip(RESOLUTIONS, spectrograms, strict=True):
            times = np.arange(len(frames)) * resolution.window / 2
            places = np.interp(moments, times, np.arange(len(times)))
            below, part = places.astype(int), (places % 1)[..., None]
            above = np.minimum(below + 1, len(times) - 1)
            spans = (frames[below] * (1 - part) + frames[above] * part).mean(axis=0)
            condensed.append(spans.astype(np.float32))
        return condensed

    def corrected(self, row: Rows, real: list[Floats]) -> list[Floats]:
        """What to aim for near `row`, given how its `real` spectrograms differ from the model's."""
        frequencies = self._model.frequencies(row[None])
        number = int(self._model.cycle_numbers(frequencies)[0])
        powers = self._model.powers(row[None], frequencies, self._model.cycles[number])
        judged = (self._edges[1:] <= SECONDS)[:, None]
        triples = zip(self.wanted, self.condensed(real), self._spectra(powers, number), strict=True)
        return [wanted - judged * (heard - guessed[:, 0]) for wanted, heard, guessed in triples]

    def guesses(self, rows: Rows, aim: list[Floats]) -> Guesses:
        frequencies = self._model.frequencies(rows)
        numbers = self._model.cycle_numbers(frequencies)
        distances, loudness = np.zeros((2, len(rows)), np.float32)
        for number in np.unique(numbers).tolist():
            cycle, which = self._model.cycles[number], np.flatnonzero(numbers == number)
            powers = self._model.powers(rows[which], frequencies[which], cycle)
            loudness[which] = self._shares @ powers.sum(axis=2)
            for first in range(0, len(which), _ROWS_AT_ONCE):
                some = slice(first, first + _ROWS_AT_ONCE)
                distances[which[some]] = self._gaps(powers[:, some], number, aim)
            self.cost += 600 + len(which) * len(self._shares) * (1.2 + cycle.size / 55)
        return Guesses(distances, decibels(loudness + 1e-12))

    def _gaps(self, powers: Floats, number: int, aim: list[Floats]) -> Floats:
        loudness = self._shares @ powers.sum(axis=2)
        gaps = np.maximum(0, np.log10(_QUIET / (loudness + 1e-12)))
        for spectra, wanted in zip(self._spectra(powers, number), aim, strict=True):
            spectra -= wanted[:, None]
            np.abs(spectra, out=spectra)
            bands = (self._weights @ spectra.reshape(len(spectra), -1)).reshape(len(gaps), -1)
            gaps += bands.mean(axis=1) / len(aim)
        return np.asarray(gaps, np.float32)

    def _spectra(self, powers: Floats, number: int) -> list[Floats]:
        """For each resolution, decibels by moment, row and band."""
        hearings = _hearings(self._model.cycles[number], self._hold, self._cents)
        loudness = self._shares @ powers.sum(axis=2) + 1e-12
        # Arithmetic on numbers that are nearly zero is slow.
        powers = powers / loudness[:, None] + np.float32(1e-15)
        pairs = zip(hearings, self._floors, strict=True)
        return [decibels(hearing.bands(powers) + floor) for hearing, floor in pairs]
