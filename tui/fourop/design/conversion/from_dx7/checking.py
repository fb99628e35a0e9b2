"""Judging converted voices against the original, at one set of notes or another."""

from collections.abc import Sequence
from functools import cached_property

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
_SHORTLIST = 48


class Check:
    def __init__(self, original: Original, notes: Sequence[Note]) -> None:
        self._targets = [original.target(*note) for note in notes]

    def ranked(self, rows: Rows, template: Voice) -> Rows:
        """The places of the likest rows, by the quick model. Each note halves the field."""
        # Vibrato blurs them all alike, and the model is slow to allow for it.
        still = template.with_numbers({"lfo.pmd": 0})
        totals, places = np.zeros(len(rows)), np.arange(len(rows))
        for number, target in enumerate(self._targets):
            estimator = Estimator(target, still)
            some = places[: _SHORTLIST >> number] if number else places
            totals[some] += estimator.guesses(rows[some], estimator.wanted).distances
            some[:] = some[totals[some].round(3).argsort(kind="stable")]
        return places[:_SHORTLIST]

    def distance(self, voice: Voice) -> float:
        """The mean, on the real engine."""
        played = (target.played(voice) for target in self._targets)
        return round(float(np.mean([*map(Yardstick.distance, self._yardsticks, played)])), 3)

    def imbalance(self, voice: Voice) -> float:
        """By how many dB its loudness from note to note strays from the original's."""
        gains = [level_of(each.played(voice)) - level_of(each.samples) for each in self._targets]
        return round(float(unevenness(np.array(gains))), 3)

    @cached_property
    def _yardsticks(self) -> list[Yardstick]:
        return [Yardstick(each, rough=True) for each in self._targets]
