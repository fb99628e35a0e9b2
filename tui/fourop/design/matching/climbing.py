"""The pieces of work that a search is cut into. Each depends only on its own seed."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fourop.design.matching import genes as g
from fourop.design.matching.distance import Floats, Yardstick, level_of, unevenness
from fourop.design.matching.estimate import Estimator, Guesses
from fourop.design.matching.genes import Rows
from fourop.design.matching.moves import Moves
from fourop.design.matching.target import Target
from fourop.tx81z.voice import Voice

_BATCH = 64
_CROSSED_SHARE = 0.15
_HEAT = 0.015
"""How much worse, as a share of its distance, a climber may get in order to leave a rut."""
_RENDER_COST, _STEP_COST = 9_000, 600
"""In the estimator's rough microseconds."""

Spectrograms = list[list[Floats]]
"""For each target and resolution."""


@dataclass(frozen=True)
class Problem:
    targets: tuple[Target, ...]
    template: Voice
    """Gives whatever the rows leave out."""
    moves: Moves
    balance: float = 0
    """How much it counts, for each dB, that the targets keep their loudness among themselves."""
    batch: int = _BATCH
    """How many voices a step of climbing scores."""
    auditions: int = 1
    """How many are tried on a single target, for each of those."""


class Task(Enum):
    SCATTER = auto()
    """Try random voices, then climb from the best of them and from the rows given."""
    CLIMB = auto()
    POLISH = auto()
    """Climb with the real engine as the judge."""
    MEASURE = auto()


class Job(NamedTuple):
    task: Task
    rows: Rows
    work: float = 0
    seed: tuple[int, ...] = ()
    climbers: int = 1
    donors: Rows | None = None
    """Other good voices, whose operators are worth trying."""


class Scored(NamedTuple):
    distance: float
    row: Rows


class Heard(NamedTuple):
    """A voice that the real engine has played."""

    distance: float
    row: Rows
    aims: Spectrograms
    """What the model should aim for near it, to make up for the model's errors."""


class Climber:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._moves = problem, problem.moves
        self._estimators = [Estimator(each, problem.template) for each in problem.targets]
        self._rough = [Yardstick(each, rough=True) for each in problem.targets]
        self.wanted = [each.wanted for each in self._estimators]
        self._levels = np.array([level_of(each.samples) for each in problem.targets], np.float32)
        self._cost = 0.0

    @cached_property
    def _exact(self) -> list[Yardstick]:
        return [Yardstick(each) for each in self._problem.targets]

    def do(self, job: Job) -> list[Scored]:
        chance, self._cost = np.random.default_rng(job.seed), 0
        if job.task is Task.MEASURE:
            return [Scored(self._heard(row, self._exact)[0], row) for row in job.rows]
        if job.task is Task.POLISH:
            return [self._polish(job.rows[0], job.work, chance)]
        rows = self._scatter(job, chance) if job.task is Task.SCATTER else job.rows
        return self._climb(rows, self.wanted, job.work, chance, 0.4, _HEAT, job.donors)

    def ranked(self, rows: Rows, aims: Spectrograms) -> Rows:
        """The nearest first."""
        return rows[self._guessed(rows, aims).argsort(kind="stable")]

    def listen(self, row: Rows) -> Heard:
        distance, heard = self._heard(row, self._rough)
        return Heard(distance, row, self._corrected(row, heard))

    def climb(self, job: Job, aims: Spectrograms, boldness: float, heat: float) -> list[Scored]:
        """As `do` climbs, but towards other aims."""
        chance, self._cost = np.random.default_rng(job.seed), 0
        return self._climb(job.rows, aims, job.work, chance, boldness, heat, job.donors)

    def _corrected(self, row: Rows, heard: Spectrograms) -> Spectrograms:
        pairs = zip(self._estimators, heard, strict=True)
        return [estimator.corrected(row, real) for estimator, real in pairs]

    def _guessed(self, rows: Rows, aims: Spectrograms) -> Floats:
        distances, levels = np.stack([self._guesses(n, rows, aims) for n in range(len(aims))], 1)
        self._cost += _STEP_COST
        # Processors differ in the last digits, which must not decide anything.
        guessed: Floats = np.round(distances.mean(axis=0) + self._imbalance(levels), 3)
        return guessed

    def _guesses(self, target: int, rows: Rows, aims: Spectrograms) -> Guesses:
        estimator = self._estimators[target]
        estimator.cost = 0
        guesses = estimator.guesses(rows, aims[target])
        self._cost += estimator.cost
        return guesses

    def _imbalance(self, levels: Floats) -> Floats:
        """For levels by target and row."""
        return self._problem.balance * unevenness(levels - self._levels[:, None])

    def _heard(self, row: Rows, yardsticks: list[Yardstick]) -> tuple[float, Spectrograms]:
        voice = g.voice_of(row, self._problem.template)
        played = [target.played(voice) for target in self._problem.targets]
        heard = list(map(Yardstick.spectrograms, yardsticks, played))
        distance = np.mean(list(map(Yardstick.gap, yardsticks, heard)))
        if self._problem.balance:
            distance += self._imbalance(np.array([[level_of(each)] for each in played]))[0]
        self._cost += _RENDER_COST * len(heard)
        return round(float(distance), 3), heard

    def _scatter(self, job: Job, chance: Generator) -> Rows:
        tried: list[Rows] = []
        distances = []
        while not tried or self._cost < job.work / 5:
            tried.append(self._moves.random(2 * _BATCH, chance))
            distances.append(self._guessed(tried[-1], self.wanted))
        best = np.concatenate(tried)[np.concatenate(distances).argsort(kind="stable")]
        return np.concatenate([job.rows, best])[: job.climbers]

    def _climb(
        self, rows: Rows, aims: Spectrograms, until: float, chance: Generator, boldness: float,
        heat: float = 0, donors: Rows | None = None,
    ) -> list[Scored]:  # fmt: skip
        """The best that each climber met, as it cooled."""
        rows, each = rows.copy(), np.arange(len(rows))
        distances, children = self._guessed(rows, aims), max(8, self._problem.batch // len(rows))
        best_rows, best_distances = rows.copy(), distances.copy()
        merged = rows
        while self._cost < until:
            parents = rows.repeat(children, axis=0)
            tried = self._children(rows, children, aims, chance, boldness, donors)
            tried[::children] = self._moves.playable(merged, rows)
            new = (tried != parents).any(axis=1)
            guesses = np.full(len(tried), np.inf, np.float32)
            guesses[new] = self._guessed(tried[new], aims)
            scores = guesses.reshape(len(rows), children)
            tried = tried.reshape(len(rows), children, -1)
            order = scores.argsort(axis=1, kind="stable")
            # The next step also tries this one's best improvements together.
            merged = rows.copy()
            for rank in (2, 1, 0):
                child, score = tried[each, order[:, rank]], scores[each, order[:, rank]]
                merged = np.where((score < distances)[:, None] & (child != rows), child, merged)
            record = score < best_distances
            best_rows[record], best_distances[record] = child[record], score[record]

            warmth = heat * distances * max(0, 1 - 1.2 * self._cost / until)
            lucky = scores - warmth[:, None] * chance.gumbel(size=scores.shape)
            pick = each, lucky.argmin(axis=1)
            moving = lucky[pick] <= distances
            rows[moving], distances[moving] = tried[pick][moving], scores[pick][moving]
        return list(map(Scored, best_distances.tolist(), best_rows))

    def _children(
        self, rows: Rows, count: int, aims: Spectrograms, chance: Generator, boldness: float,
        donors: Rows | None,
    ) -> Rows:  # fmt: skip
        """So many changes to each row. Most changes are bad, as one target is enough to show."""
        parents = rows.repeat(count * self._problem.auditions, axis=0)
        tried = self._moves.changed(parents, chance, boldness)
        if donors is not None:
            some = chance.random(len(tried)) < _CROSSED_SHARE
            tried[some] = self._moves.crossed(parents[some], donors, chance)
        if self._problem.auditions == 1:
            return tried
        at, new = int(chance.integers(len(aims))), (tried != parents).any(axis=1)
        scores = np.full(len(tried), np.inf)
        scores[new] = self._guesses(at, tried[new], aims).distances.round(3)
        best = scores.reshape(len(rows), -1).argsort(axis=1, kind="stable")[:, count - 1 :: -1]
        chosen = tried.reshape(len(rows), -1, rows.shape[1])[np.arange(len(rows))[:, None], best]
        return chosen.reshape(-1, rows.shape[1])

    def _polish(self, row: Rows, work: float, chance: Generator) -> Scored:
        """By turns, climb the model as the engine corrects it, and try what the model lacks."""
        distance, heard = self._heard(row, self._rough)
        turn = 0
        while self._cost < work:
            if turn % 3:
                tried = self._moves.finely_changed(row, chance)
            else:
                aims = self._corrected(row, heard)
                until = min(work, self._cost + 2 * _RENDER_COST)
                tried = self._climb(row[None], aims, until, chance, boldness=0.1)[0].row
            turn += 1
            self._cost += _STEP_COST
            if (tried != row).any():
                new_distance, new_heard = self._heard(tried, self._rough)
                if new_distance < distance:
                    row, distance, heard = tried, new_distance, new_heard
        return Scored(distance, row)
