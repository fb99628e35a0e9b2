"""Improving on the rules with the matcher's climbers, over several keys and velocities.

The quick model errs by as much as there is to gain. So the real engine plays each climber between
rounds, which both ranks them and corrects the model.
"""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from fourop.core.progress import Progress
from fourop.design.conversion.from_dx7.checking import BALANCE, USUAL
from fourop.design.conversion.from_dx7.moves import FaithfulMoves
from fourop.design.conversion.from_dx7.original import Original
from fourop.design.matching import genes as g
from fourop.design.matching.climbing import Climber, Heard, Job, Problem, Task
from fourop.design.matching.genes import Rows
from fourop.tx81z.voice import Voice

# The long note keeps what happens later.
_NOTES = (*USUAL, (44, 60, 3.0), (82, 112, 0.7))
_BATCH, _AUDITIONS = 24, 4
_LAP_SECONDS, _LEAST_SECONDS = 2.0, 0.8
_WORK_A_LAP = 1_150_000
_OPENING_SHARE, _STARTS, _HEARD, _DONORS = 0.45, 3, 3, 12
_ROUNDS = ((2, 0.15), (1, 0.05), (1, 0.05))
"""How many climbers go on, and how boldly."""
_HOT, _WARM = 0.005, 0.001
_by_distance = attrgetter("distance")


def refined(
    original: Original, template: Voice, rows: Rows, seconds: float, progress: Progress
) -> list[Rows]:
    """Voices that beat the first of the rules' `rows` on the fitted notes, the nearest first."""
    laps = max(1, round(seconds / _LAP_SECONDS))
    work = _WORK_A_LAP * (seconds / laps - _LEAST_SECONDS) / (_LAP_SECONDS - _LEAST_SECONDS)
    targets = tuple(original.target(*note) for note in _NOTES)
    climber = Climber(
        Problem(targets, template, FaithfulMoves.among(rows), BALANCE, _BATCH, _AUDITIONS)
    )
    heard = [first := climber.listen(rows[0])]
    steps = laps * (1 + sum(count for count, _ in _ROUNDS))
    for done, _ in enumerate(_steps(climber, heard, rows, laps, max(0, work)), 1):
        progress.report(done / steps)
        if progress.cancelled:
            break
    return [each.row for each in heard if each.distance < first.distance]


def _steps(
    climber: Climber, heard: list[Heard], rows: Rows, laps: int, work: float
) -> Iterator[None]:
    """Pauses after each climb, with the best voices so far in `heard`."""
    # The correction for one seating is only partly right for another.
    pairs = zip(heard[0].aims, climber.wanted, strict=True)
    aims = [[(a + b) / 2 for a, b in zip(*pair, strict=True)] for pair in pairs]
    families: dict[tuple[int, ...], Rows] = {}
    for row in climber.ranked(rows, aims):
        families.setdefault(g.family(row), row)
    donors = np.array([*families.values()][:_DONORS])
    each_round = work * (1 - _OPENING_SHARE) / sum(count for count, _ in _ROUNDS)

    def keep(new: list[Heard]) -> None:
        heard[:] = sorted([*heard, *new], key=_by_distance)[:_HEARD]

    for lap in range(laps):
        starts = donors.take(range(2 * lap, 2 * lap + _STARTS), axis=0, mode="wrap")
        job = Job(Task.CLIMB, starts, work * _OPENING_SHARE, (lap,), donors=donors)
        climbed = sorted(climber.climb(job, aims, 0.5, _HOT), key=_by_distance)
        keep([climber.listen(each.row) for each in climbed[:_HEARD]])
        yield
        for number, (count, boldness) in enumerate(_ROUNDS):
            for at, leader in enumerate(heard[:count]):
                job = Job(
                    Task.CLIMB, leader.row[None], each_round, (lap, number, at), donors=donors
                )
                new = climber.listen(climber.climb(job, leader.aims, boldness, _WARM)[0].row)
                if new.distance < leader.distance:
                    heard[:] = [each for each in heard if each is not leader]
                    keep([new])
                yield
