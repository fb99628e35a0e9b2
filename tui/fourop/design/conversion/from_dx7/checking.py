"""Judging converted voices against the original, at one set of notes or another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.from_dx7.original import Original
from fourop.design.matching.distance import Yardstick, level_of, unevenness
from fourop.design.matching.estimate import Estimator
from fourop.design.matching.genes import Rows
from fourop.tx81z.voice import Voice

Note = tuple[int, int, float]
"""Key, velocity and seconds held."""

USUAL = ((64, 100, 1.0), (52, 115, 1.0), (74, 68, 1.0))
"""They choose among the rules' voices, and give the distance that is reported."""
FRESH = ((46, 85, 1.0), (57, 66, 1.0), (69, 124, 1.0), (77, 95, 1.0))
"""Nothing is fitted to these, or to the next."""
EXTREME = ((36, 100, 0.8), (60, 30, 0.8), (60, 127, 0.8), (91, 100, 0.8))
BALANCE = 0.25
"""What a dB of `imbalance` counts for, beside a dB of distance."""
_SHORTLIST = 48


class Misses(NamedTuple):
    """In dB."""

    distance: float
    imbalance: float
    """How far its loudness from note to note strays from the original's."""


class Check:
    def __init__(self, original: Original, notes: Sequence[Note]) -> None:
        self._targets = [original.target(*note) for note in notes]
        self._yardsticks = [Yardstick(each, rough=True) for each in self._targets]
        self._levels = [level_of(each.samples) for each in self._targets]

    def ranked(self, rows: Rows, template: Voice) -> Rows:
        """The places of the likest rows, by the quick model. Each note halves the field."""
        # Vibrato blurs them all alike, and the model is slow to allow for it.
        still = template.with_numbers({"lfo.pmd": 0})
        distances, gains = np.zeros((2, len(self._targets), len(rows)), np.float32)
        places = np.arange(len(rows))
        for number, target in enumerate(self._targets):
            estimator = Estimator(target, still)
            some = places[: _SHORTLIST >> number] if number else places
            guesses = estimator.guesses(rows[some], estimator.wanted)
            distances[number, some] = guesses.distances
            gains[number, some] = guesses.levels - self._levels[number]
            so_far = np.s_[: number + 1, some]
            scores = distances[so_far].mean(axis=0) + BALANCE * unevenness(gains[so_far])
            some[:] = some[scores.round(3).argsort(kind="stable")]
        return places[:_SHORTLIST]

    def misses(self, voice: Voice) -> Misses:
        """On the real engine."""
        played = [target.played(voice) for target in self._targets]
        distance = np.mean([*map(Yardstick.distance, self._yardsticks, played)])
        imbalance = unevenness(np.array([*map(level_of, played)]) - self._levels)
        return Misses(round(float(distance), 3), round(float(imbalance), 3))
