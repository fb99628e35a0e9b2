"""Guessing the distance of many voices at once, from the quick model's partials."""

from itertools import pairwise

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


def _edges(hold: float) -> Doubles:
    """Of the spans of time that each get one cycle: short ones at the attack and the release."""
    release = [hold + each for each in _RELEASE_EDGES]
    end = max(SECONDS, hold + RELEASE_SECONDS)
    early = [each for each in _EDGES if not max(0, hold - 0.04) < each < release[-1] + 0.08]
    late = np.linspace(SECONDS, hold, 4)[:-1].tolist() if hold > SECONDS + 0.2 else []
    return np.unique([*early, *late, *(each for each in release if each < end - 0.04), end])


def _spread(cycle: Cycle, resolution: Resolution, cents: Doubles) -> Floats:
    """How each partial's power falls into bands, as it wavers by `cents`. The last is noise."""
    bins = np.arange(-5.875, 6, 0.25)
    shape = np.square(np.sinc(bins) / (1 - bins**2))
    hertz = cycle.partials[:, None] * 2 ** (cents[:, None, None] / 1200) + bins / resolution.window
    partials = ((shape / shape.sum()) @ resolution.shares(hertz)).mean(axis=0)
    noise = resolution.shares(np.linspace(0, HIGHEST_HZ, 2000, dtype=np.float64)).mean(axis=0)
    return np.vstack([partials, noise]).astype(np.float32)


def _blur(edges: Doubles, resolution: Resolution) -> Floats:
    """How much of each span a window hears, when it is centred on each span."""
    away = (edges - (edges[:-1, None] + edges[1:, None]) / 2) / resolution.window
    heard = np.hanning(101) ** 2
    summed = np.interp(away, np.linspace(-0.5, 0.5, 101), heard.cumsum() / heard.sum())
    return np.asarray(np.diff(summed), np.float32)


class Estimator:
    def __init__(self, target: Target, template: Voice) -> None:
        self._edges = edges = _edges(target.hold)
        self._model = Model(target, template, (edges[:-1] + edges[1:]) / 2)
        vibrato = lfo_track(template, np.linspace(0, SECONDS, 200, dtype=np.float64))
        self._cents = np.unique(np.percentile(vibrato, (15, 50, 85)))
        self._spreads: dict[int, list[Floats]] = {}
        self._blurs = [_blur(edges, each) for each in RESOLUTIONS]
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
        condensed = []
        for resolution, frames in zip(RESOLUTIONS, spectrograms, strict=True):
            times = np.arange(len(frames)) * resolution.window / 2
            spans = []
            for start, end in pairwise(self._edges):
                places = np.interp(np.linspace(start, end, 11)[1::2], times, range(len(times)))
                below, part = places.astype(int), (places % 1)[:, None]
                above = np.minimum(below + 1, len(times) - 1)
                spans.append((frames[below] * (1 - part) + frames[above] * part).mean(axis=0))
            condensed.append(np.array(spans, np.float32))
        return condensed

    def corrected(self, row: Rows, real: list[Floats]) -> list[Floats]:
        """What to aim for near `row`, given how its `real` spectrograms differ from the model's."""
        frequencies = self._model.frequencies(row[None])
        number = int(self._model.cycle_numbers(frequencies)[0])
        powers = self._model.powers(row[None], frequencies, self._model.cycles[number])
        judged = (self._edges[1:] <= SECONDS)[:, None]
        triples = zip(self.wanted, self.condensed(real), self._spectra(powers, number), strict=True)
        return [wanted - judged * (heard - guessed[:, 0]) for wanted, heard, guessed in triples]

    def distances(self, rows: Rows, aim: list[Floats]) -> Floats:
        frequencies = self._model.frequencies(rows)
        numbers = self._model.cycle_numbers(frequencies)
        distances = np.zeros(len(rows), np.float32)
        for number in np.unique(numbers).tolist():
            cycle, which = self._model.cycles[number], np.flatnonzero(numbers == number)
            powers = self._model.powers(rows[which], frequencies[which], cycle)
            for first in range(0, len(which), _ROWS_AT_ONCE):
                some = slice(first, first + _ROWS_AT_ONCE)
                distances[which[some]] = self._gaps(powers[:, some], number, aim)
            self.cost += 600 + len(which) * len(self._shares) * (1.2 + cycle.size / 55)
        return distances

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
        if number not in self._spreads:
            cycle = self._model.cycles[number]
            self._spreads[number] = [_spread(cycle, each, self._cents) for each in RESOLUTIONS]
        moments, count, partials = powers.shape
        powers = powers / (self._shares @ powers.sum(axis=2) + 1e-12)[:, None] + np.float32(1e-15)
        every = []
        for spread, blur, floor in zip(
            self._spreads[number], self._blurs, self._floors, strict=True
        ):
            bands = (blur @ powers.reshape(moments, -1)).reshape(-1, partials) @ spread
            bands += floor
            every.append(decibels(bands).reshape(moments, count, -1))
        return every
