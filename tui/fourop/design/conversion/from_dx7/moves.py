"""The changes that refining may try: the matcher's, drawing on the DX7 voice's own operators."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from fourop.design.conversion.from_dx7.operators import scaling_loss
from fourop.design.matching import genes as g
from fourop.design.matching.genes import Rows
from fourop.design.matching.moves import Moves

_WAVE_SHARE = 0.4
_WAVE_ODDS = (0.1, 0.25, 0.15, 0.15, 0.1, 0.05, 0.1, 0.1)


@dataclass(frozen=True, eq=False)
class FaithfulMoves(Moves):
    pool: Rows
    """The operators that the rules gave."""
    carriers: Rows
    """Those of them that are heard."""

    @classmethod
    def among(cls, rows: Rows) -> Self:
        """For the rules' voices. The LFO stays as they set it."""
        parts = g.operators(rows)
        used = parts[..., g.OUT] > 0
        pool, carriers = np.unique(parts[used], axis=0), parts[used & g.CARRIERS[rows[:, g.ALG]]]
        return cls(np.arange(len(g.NAMES)) >= g.PMD, rows, True, (), True, pool, carriers)

    def changed(self, parents: Rows, chance: Generator, boldness: float) -> Rows:
        """A change of scaling leaves the level in the middle as it was."""
        rows = super().changed(parents, chance, boldness)
        new, old = g.operators(rows), g.operators(parents)
        stayed = (new[..., : g.AR] == old[..., : g.AR]).all(axis=-1)
        new[..., g.OUT] += stayed * (scaling_loss(new) - scaling_loss(old))
        return self.playable(rows, parents)

    def playable(self, rows: Rows, parents: Rows) -> Rows:
        """In range and loud, and carriers release, tremble and feel velocity as the DX7's do."""
        rows = rows.copy()
        parts, heard = g.operators(rows), g.CARRIERS[rows[:, g.ALG]]
        loudest = np.where(heard, parts[..., g.OUT], 0).max(axis=1, keepdims=True)
        parts[..., g.OUT] += heard * (99 - loudest)
        parts[..., g.AR] = np.maximum(parts[..., g.AR], 1)
        least, most = self.carriers.min(axis=0), self.carriers.max(axis=0)
        least[g.RR], most[g.RR] = least[g.RR] - 1, g.HIGHEST[g.RR]
        for part in (g.RR, g.SHIFT, g.AME, g.KVS):
            within = parts[..., part].clip(least[part], most[part])
            parts[..., part] = np.where(heard, within, parts[..., part])
        return np.where(self.locked, parents, rows.clip(g.LOWEST, g.HIGHEST))

    def _restructure(self, rows: Rows, which: Rows, chance: Generator) -> None:
        """A richer wave, at another level, can stand in for a modulator that was dropped."""
        waving = chance.random(len(which)) < _WAVE_SHARE
        super()._restructure(rows, which[~waving], chance)
        count, parts = int(waving.sum()), g.operators(rows)
        chosen = which[waving], chance.integers(4, size=count)
        parts[(*chosen, g.WAVE)] = chance.choice(8, count, p=_WAVE_ODDS)
        parts[(*chosen, g.OUT)] += chance.integers(-9, 4, count)

    def _operators(self, count: int, chance: Generator) -> Rows:
        parts = self.pool[chance.integers(len(self.pool), size=count)]
        parts[:, g.WAVE] = chance.integers(-6, 8, count).clip(0)
        parts[:, g.OUT] -= chance.integers(10, size=count)
        return parts
