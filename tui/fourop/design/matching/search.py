"""The search for a voice: many hill-climbers, of which fewer go on at each round.

Seconds are turned into a fixed amount of work, cut into the same jobs on any machine, so that a
seed repeats however many cores share them.
"""

import math
import time
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fourop.core.errors import FouropError
from fourop.core.processes import cores
from fourop.core.progress import Progress
from fourop.design.matching import genes as g
from fourop.design.matching.climbing import Climber, Job, Problem, Scored, Task
from fourop.design.matching.distance import verdict
from fourop.design.matching.moves import Moves
from fourop.design.matching.pitch import hertz_of
from fourop.design.matching.target import Target
from fourop.design.matching.vibrato import SENSITIVITY, vibrato_settings
from fourop.design.workers import Doer, Workers
from fourop.tx81z.voice import Voice

SHORTEST, USUAL, LONGEST = 1.0, 10.0, 3600.0
"""A search's seconds."""
RESULTS = 4
_WORK_A_SECOND, _SECONDS_TO_START = 1_550_000, 0.9
_STILL = {
    "lfo.wave": 2, "lfo.sync": 1, "lfo.speed": 30, "lfo.delay": 0, "lfo.pms": SENSITIVITY,
    "lfo.pmd": 0, "lfo.amd": 0,
}  # fmt: skip
_OVERTIME, _GRACE_SECONDS = 4, 20


class _Round(NamedTuple):
    task: Task
    climbers: float
    """For each job. Below 1, several jobs start from the same voice."""
    share: float


_ROUNDS = (
    _Round(Task.SCATTER, 6, 0.2),
    _Round(Task.CLIMB, 4, 0.18),
    _Round(Task.CLIMB, 2, 0.17),
    _Round(Task.CLIMB, 1, 0.13),
    _Round(Task.CLIMB, 1, 0.1),
    _Round(Task.POLISH, 1, 0.07),
    _Round(Task.POLISH, 1 / 4, 0.06),
    _Round(Task.POLISH, 1 / 6, 0.05),
    _Round(Task.POLISH, 1 / 12, 0.04),
)
_KEPT_SHARE, _DONORS = 0.4, 24
"""The other climbers of a round start a leap away from those that were kept."""


class Match(NamedTuple):
    voice: Voice
    distance: float
    """In dB, on the real engine. With several targets, the mean."""

    @property
    def verdict(self) -> str:
        return verdict(self.distance)


class Outcome(NamedTuple):
    matches: list[Match]
    """Distinct voices, the nearest first. Empty only if it was stopped at the very start."""
    complete: bool
    """False if it was cancelled or ran out of time, when the seed will not repeat it."""


def search(
    targets: Sequence[Target],
    progress: Progress,
    *,
    seconds: float = USUAL,
    seed: int = 0,
    name: str = "Match",
    starts: Sequence[Voice] = (),
    locked: Collection[str] = (),
    found: Callable[[list[Match]], object] = lambda _: None,
    processes: int | None = None,
) -> Outcome:
    """One voice for all the `targets`. Cancelling `progress` returns the best so far.

    The `locked` groups of `variations.GROUPS` keep the values that the `starts` have. `found` is
    called on this thread whenever the best matches change.
    """
    if not SHORTEST <= seconds <= LONGEST:
        raise FouropError(f"A search takes from {SHORTEST:g} to {LONGEST:g} seconds.")
    deadline = time.monotonic() + _OVERTIME * seconds + _GRACE_SECONDS
    problem = _problem(targets, name, starts, locked)
    width = 4 * min(16, round(math.sqrt(seconds)))
    work = _WORK_A_SECOND * (seconds - _SECONDS_TO_START) / width
    given = problem.moves.starts[: len(starts)]
    given = problem.moves.playable(given, given)
    climbers = [Scored(0, row) for row in given]
    measured: list[Scored] = []
    polished: list[Scored] = []
    matches: list[Match] = []
    share = 0.0
    with Workers(partial(_hire, problem), min(width, processes or cores()), "Matching") as workers:
        for number, step in enumerate((*_ROUNDS, None)):
            jobs = _jobs(step, climbers, problem.moves, width, work, (seed, number)) if step else []
            # The leaders of the last round are measured while this one runs.
            leaders = _distinct(climbers)[: 1 if step and number > 1 else RESULTS]
            checks = [Job(Task.MEASURE, each.row[None]) for each in leaders]
            for done in workers.doing([*checks, *jobs]):
                heard = [done[at][0] for at in range(len(checks)) if at in done]
                best = _distinct([*measured, *heard])[:RESULTS]
                if [each.distance for each in best] != [each.distance for each in matches]:
                    matches = [Match(g.voice_of(row, problem.template), d) for d, row in best]
                    found(matches)
                part = step.share * len(done) / (len(checks) + len(jobs)) if step else 0
                progress.report(share + part, f"{best[0].distance:.2f} dB" if best else "")
                if progress.cancelled or time.monotonic() > deadline:
                    if not matches and (matches := _early_match(problem, done.values())):
                        found(matches)
                    return Outcome(matches, complete=False)
            measured += heard
            climbers = [each for at in sorted(done)[len(checks) :] for each in done[at]]
            if step and step.task is Task.POLISH:
                # Those that drop out are still offered, as other results.
                climbers = polished = [*climbers, *polished]
            share += step.share if step else 0
    return Outcome(matches, complete=True)


def _early_match(problem: Problem, done: Iterable[list[Scored]]) -> list[Match]:
    """The first round is a fifth of the search, and nothing is measured until it ends."""
    leaders = _distinct(each for results in done for each in results)[:1]
    heard = [Climber(problem).do(Job(Task.MEASURE, each.row[None]))[0] for each in leaders]
    return [Match(g.voice_of(row, problem.template), distance) for distance, row in heard]


def _hire(problem: Problem) -> Doer[Job, list[Scored]]:
    climber = Climber(problem)
    return lambda job, _: climber.do(job)


def _problem(
    targets: Sequence[Target], name: str, starts: Sequence[Voice], locked: Collection[str]
) -> Problem:
    voices = list(starts) or [Voice.initial()]
    settings = {"transpose": 24 + 12 * targets[0].octaves} if "frequencies" not in locked else {}
    settings |= {"reverb": 0} if "envelopes" not in locked else {}
    if "LFO" not in locked:
        settings |= _STILL
        settings |= vibrato_settings(targets[0], voices[0].with_numbers(settings))
    voices = [voice.with_numbers(settings) for voice in voices]
    template = voices[0].set("name", _voice_name(name))
    rows = np.array([g.row_of(voice) for voice in voices])
    harmonic = all(target.harmonic for target in targets)
    pitch = hertz_of(targets[0].note + template["transpose"] - 24)
    partials = tuple(hertz / pitch for hertz in targets[0].partials)
    # The search does not listen for tremolo.
    kept = g.columns_in(locked) | np.char.endswith(g.NAMES, ".ame")
    moves = Moves(kept, rows, harmonic, partials, len(targets) > 1)
    return Problem(tuple(targets), template, moves)


def _voice_name(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return "".join(each for each in letters if " " <= each < "~").strip()[:10] or "Match"


def _jobs(
    step: _Round, climbers: list[Scored], moves: Moves, width: int, work: float,
    seed: tuple[int, ...],
) -> list[Job]:  # fmt: skip
    each = math.ceil(step.climbers)
    count, kept, donors = width * each, math.ceil(step.climbers * width), None
    if step.task is Task.SCATTER:
        # Half of the climbers start from the voices given, if there are any.
        count = count // 2 if climbers else 0
    else:
        climbers = _distinct(climbers)
    rows = np.array([climber.row for climber in climbers], np.int64).reshape(-1, len(g.NAMES))
    if step.task is Task.CLIMB:
        kept, donors = math.ceil(_KEPT_SHARE * kept), rows[:_DONORS]
    chosen = rows[:kept].take(range(count), axis=0, mode="wrap")
    if step.task is Task.CLIMB:
        chosen[kept:] = moves.changed(chosen[kept:], np.random.default_rng(seed), boldness=1)
    return [
        Job(step.task, chosen[at::width], work * step.share, (*seed, at), each, donors)
        for at in range(width)
    ]


def _distinct(scored: Iterable[Scored]) -> list[Scored]:
    """The best of each family, nearest first."""
    best: dict[tuple[int, ...], Scored] = {}
    for each in sorted(scored, key=lambda each: each.distance):
        best.setdefault(g.family(each.row), each)
    return list(best.values())
