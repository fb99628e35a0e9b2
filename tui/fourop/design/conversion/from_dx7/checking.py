"""The notes that choose among the rules' voices, and that refining is tested on but never fits."""

from functools import cached_property

import numpy as np

from fourop.design.conversion.from_dx7.original import Original
from fourop.design.matching.distance import Floats, Yardstick, level_of, unevenness
from fourop.design.matching.estimate import Estimator
from fourop.design.matching.genes import Rows
from fourop.design.matching.target import Target
from fourop.tx81z.voice import Voice

# Key, velocity and seconds held.
_NOTES = ((64, 100, 1.0), (52, 115, 1.0), (74, 68, 1.0))
_EXTREMES = ((36, 100, 0.4), (60, 30, 0.4), (60, 127, 0.4), (91, 100, 0.4))
_SHORTLIST = 48


class Check:
    def __init__(self, original: Original) -> None:
        self._original = original
        self._targets = [original.target(*note) for note in _NOTES]
        self._yardsticks = [Yardstick(each, rough=True) for each in self._targets]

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

    def distances(self, voice: Voice) -> Floats:
        """At each note, on the real engine."""
        played = (target.played(voice) for target in self._targets)
        return np.array([*map(Yardstick.distance, self._yardsticks, played)], np.float32)

    def imbalance(self, voice: Voice) -> float:
        """By how many dB its loudness strays from the original's, at the ends of the ranges."""
        gains = [level_of(each.played(voice)) - level_of(each.samples) for each in self._extremes]
        return float(unevenness(np.array(gains)))

    @cached_property
    def _extremes(self) -> list[Target]:
        return [self._original.target(*note) for note in _EXTREMES]
