"""The voices that the search may try: random ones, and musical changes to those that it has."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fourop.design.matching import genes as g
from fourop.design.matching.genes import Rows
from fourop.design.matching.vibrato import DEEPEST
from fourop.tx81z.frequency import nearest, ratio, settings

_WHOLE = np.array([nearest(whole)[1:3] for whole in range(1, 16)])
_WHOLE_ODDS = 1 / np.arange(1, 16) / (1 / np.arange(1, 16)).sum()
_LADDER = np.array([each[1:3] for each in settings(False)])
_RUNGS = np.array([each.value for each in settings(False)])
_BETWEEN_RUNGS = (_RUNGS[1:] + _RUNGS[:-1]) / 2
_RATIO = np.array([[ratio(coarse, fine) for fine in range(16)] for coarse in range(64)])

# 20 dB a second: any slower, and a note would hang on long after its key.
_SLOWEST_RELEASE = 5
_SLOWEST_ATTACK = 4
# One note says nothing of velocity or key scaling. These are for (modulators, carriers).
_USUAL_SCALING = {g.KVS: (2, 3), g.LS: (15, 0)}
# For each part, how often it is nudged and how far.
_NUDGES = {
    g.OUT: (7, 4), g.AR: (2.5, 3), g.D1R: (3, 2.5), g.D1L: (2.5, 1.8), g.D2R: (2.5, 2.5),
    g.RR: (2, 1.5), g.DETUNE: (1.5, 2), g.SHIFT: (0.3, 1), g.RS: (0.7, 1),
}  # fmt: skip
# A player's pitch is never quite steady. These are LFO waves and speeds, too quick to sound out of
# tune: a triangle, or sample and hold.
_WAVERINGS = ((2, 20), (2, 30), (2, 45), (2, 60), (2, 99), (3, 50), (3, 70), (3, 99))
_FAINT_VIBRATO = 14
_SCALING_NUDGES = {g.KVS: (1.5, 1), g.LS: (2, 12)}


@dataclass(frozen=True, eq=False)
class Moves:
    locked: NDArray[np.bool_]
    """The columns that keep their values."""
    starts: Rows
    """At least one row, from which new voices take what is locked."""
    harmonic: bool
    partials: tuple[float, ...]
    """The target's, as ratios: what the operators of an inharmonic voice should try first."""
    several_notes: bool

    def random(self, count: int, chance: Generator) -> Rows:
        parents = self.starts[chance.integers(len(self.starts), size=count)]
        rows = parents.copy()
        g.operators(rows)[:] = self._operators(4 * count, chance).reshape(count, 4, -1)
        rows[:, g.ALG], rows[:, g.FEEDBACK] = chance.integers(8, size=(2, count))
        return self.playable(rows, parents)

    def changed(self, parents: Rows, chance: Generator, boldness: float) -> Rows:
        """One to three changes to each. `boldness` is the share that alter its structure."""
        rows = parents.copy()
        bold = chance.random(len(rows)) < boldness
        self._restructure(rows, np.flatnonzero(bold), chance)
        table = _NUDGES | (_SCALING_NUDGES if self.several_notes else {})
        odds, reach = np.array(list(table.values())).T
        wanted = chance.random((3, len(rows))) < np.array([[1], [0.55], [0.2]])
        wanted[0] &= ~bold
        which = np.nonzero(wanted)[1]
        kinds = (odds.cumsum() / odds.sum()).searchsorted(chance.random(len(which)))
        # Changes to one operator often need each other, as a level and its decay do.
        operator = chance.integers(4, size=len(rows))[which]
        operator = np.where(chance.random(len(which)) < 0.6, operator, (operator + kinds) % 4)
        steps = chance.laplace(size=len(which)) * reach[kinds] * 0.7
        steps = (np.sign(steps) * np.ceil(np.abs(steps))).astype(int)
        parts = np.array(list(table))[kinds]
        g.operators(rows)[which, operator, parts] += steps
        together = chance.random(len(which)) < 0.08
        g.operators(rows)[which[together], :, parts[together]] += steps[together, None]
        return self.playable(rows, parents)

    def crossed(self, parents: Rows, donors: Rows, chance: Generator) -> Rows:
        """Each with one operator taken from one of the `donors`."""
        rows, count = parents.copy(), len(parents)
        seat, other = chance.integers(4, size=(2, count))
        given = np.where(chance.random(count) < 0.5, seat, other)
        donor = chance.integers(len(donors), size=count)
        g.operators(rows)[np.arange(count), seat] = g.operators(donors)[donor, given]
        return self.playable(rows, parents)

    def finely_changed(self, parent: Rows, chance: Generator) -> Rows:
        """One change of a kind that only the real engine can judge: of pitch, or the attack."""
        row = parent.copy()
        parts, kind = g.operators(row[None])[0], chance.random()
        if kind < 0.2 and row[g.PMD]:
            row[g.PMD] = np.clip(row[g.PMD] + chance.choice((-5, -2, 2, 5)), 1, DEEPEST)
        elif kind < 0.45 and row[g.PMD] <= _FAINT_VIBRATO:
            row[g.LFO_WAVE], row[g.LFO_SPEED] = chance.choice(_WAVERINGS)
            row[g.PMD] = chance.integers(4, _FAINT_VIBRATO + 1)
        elif kind < 0.6:
            parts[:, g.DETUNE] += chance.choice((-3, -1, 1, 3))
        elif kind < 0.7 and not self.harmonic:
            operator = parts[chance.integers(4)]
            rung = _RUNGS.searchsorted(_RATIO[operator[g.COARSE], operator[g.FINE]])
            operator[:2] = _LADDER.take(rung + chance.choice((-2, -1, 1, 2)), 0, mode="clip")
        elif kind < 0.82:
            parts[g.CARRIERS[row[g.ALG]], g.AR] += chance.choice((-6, -3, -1, 2, 4, 8))
        elif kind < 0.95:
            parts[chance.integers(4), g.AR] += chance.choice((-6, -3, 3, 6, 12))
        else:
            row[g.FEEDBACK] += chance.choice((-1, 1))
        playable: Rows = self.playable(row[None], parent[None])[0]
        return playable

    def playable(self, rows: Rows, parents: Rows) -> Rows:
        """In range, loud, touch-sensitive and silent after release, as far as the locks allow."""
        rows = np.where(self.locked, parents, rows)
        parts, heard = g.operators(rows), g.CARRIERS[rows[:, g.ALG]]
        loudest = np.where(heard, parts[..., g.OUT], 0).max(axis=1, keepdims=True)
        parts[..., g.OUT] += heard * (99 - loudest)
        parts[..., g.SHIFT] *= ~heard
        parts[..., g.RR] = np.maximum(parts[..., g.RR], heard * _SLOWEST_RELEASE)
        parts[..., g.AR] = np.maximum(parts[..., g.AR], _SLOWEST_ATTACK)
        if not self.several_notes:
            parts[..., g.RS] = np.minimum(parts[..., g.RS], 2)
            for part, (modulator, carrier) in _USUAL_SCALING.items():
                parts[..., part] = np.where(heard, carrier, modulator)
        return np.where(self.locked, parents, rows.clip(g.LOWEST, g.HIGHEST))

    def _restructure(self, rows: Rows, which: Rows, chance: Generator) -> None:
        parts = g.operators(rows)
        kinds = np.repeat(np.arange(8), (4, 3, 4, 3, 2, 2, 2, 1))
        kind = kinds[chance.integers(len(kinds), size=len(which))]
        operator, other = chance.integers(4, size=(2, len(which)))
        fresh = self._operators(len(which), chance)

        def chosen(number: int) -> tuple[Rows, Rows]:
            return which[kind == number], operator[kind == number]

        parts[(*chosen(0), slice(g.DETUNE))] = fresh[kind == 0, : g.DETUNE]
        parts[(*chosen(1), slice(2))] = self._next_ratios(parts[chosen(1)], chance)
        parts[(*chosen(2), g.WAVE)] = chance.integers(8, size=(kind == 2).sum())
        parts[chosen(3)] = fresh[kind == 3]
        swapped = (which[kind == 4], other[kind == 4])
        parts[chosen(4)], parts[swapped] = parts[swapped], parts[chosen(4)]
        rows[which[kind == 5], g.ALG] = chance.integers(8, size=(kind == 5).sum())
        rows[which[kind == 6], g.FEEDBACK] = chance.integers(8, size=(kind == 6).sum())
        envelope = slice(g.AR, g.SHIFT)
        parts[(*chosen(7), envelope)] = parts[which[kind == 7], other[kind == 7], envelope]

    def _next_ratios(self, parts: Rows, chance: Generator) -> Rows:
        ratios = _RATIO[parts[:, g.COARSE], parts[:, g.FINE]]
        steps = chance.choice((-2, -1, -1, 1, 1, 2), len(parts))
        whole: Rows = _WHOLE[(np.rint(ratios).astype(int) - 1 + steps).clip(0, len(_WHOLE) - 1)]
        if self.harmonic:
            return whole
        rungs = _RUNGS.searchsorted(ratios) + steps * chance.integers(1, 4, len(parts))
        return np.where((ratios % 1 == 0)[:, None], whole, _LADDER.take(rungs, 0, mode="clip"))

    def _operators(self, count: int, chance: Generator) -> Rows:
        parts = np.zeros((count, g.PARTS), np.int64)
        parts[:, :2] = _WHOLE[_WHOLE_ODDS.cumsum().searchsorted(chance.random(count) * 0.9999)]
        if not self.harmonic:
            odd = chance.random(count) < 0.5
            ratios = 0.5 * 32 ** chance.random(count)
            if self.partials:
                heard = chance.choice(self.partials, count)
                ratios = np.where(chance.random(count) < 0.6, heard, ratios)
            parts[odd, :2] = _LADDER[_BETWEEN_RUNGS.searchsorted(ratios[odd])]
        drawn = [g.DETUNE, g.WAVE, g.OUT, g.AR, g.D1R, g.D1L, g.D2R, g.RR]
        low, high = (1, -4, 55, 10, 2, 6, -4, 3), (6, 8, 96, 40, 20, 16, 12, 11)
        parts[:, drawn] = chance.integers(low, high, (count, len(drawn))).clip(0, g.HIGHEST[drawn])
        parts[:, g.RS] = 1
        return parts
