"""A TX81Z voice as a DX7 voice.

Rules carry each operator's frequency, envelope and scaling, and the LFO. The DX7 has only sines,
so a search finds the wiring, and work for the two spare operators, that sounds most like the
original's waves. It goes by glimpses of a few notes, and whole notes then choose among the best.
"""

from collections import Counter
from collections.abc import Iterator
from statistics import mean

import numpy as np

from fourop.core.progress import Progress
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.building import built
from fourop.design.conversion.for_dx7.glimpses import Glimpses
from fourop.design.conversion.for_dx7.losses import losses
from fourop.design.conversion.for_dx7.plan import Plan
from fourop.design.conversion.for_dx7.wiring import Wiring
from fourop.design.conversion.result import Converted
from fourop.design.matching.distance import Yardstick
from fourop.design.matching.target import RATE, SECONDS, Target
from fourop.dx7.voice import Dx7Voice
from fourop.sound.audio.waves import stretched
from fourop.sound.dx7.note import render_dx7
from fourop.tx81z.voice import Voice

USUAL_SECONDS = 3.0
_QUICK_WORK, _WORK_A_SECOND = 1500, 24_000
_CLIMBERS = (24, 12, 6, 4)
"""How many plans each round improves."""
_WORTHWHILE = 0.002
_DRAW = 0.6
_FROM_AN_ALGORITHM = 4
_NOTES = ((60, 100), (52, 76), (69, 116))
_DX7_RATE = 44_100


class _Listener:
    """Measures whole notes against the original's."""

    def __init__(self, voice: Voice) -> None:
        self._yardsticks = {}
        for key, velocity in _NOTES:
            silent = Target(np.zeros(0, np.float32), key, original.HOLD, velocity)
            target = Target(silent.played(voice), key, original.HOLD, velocity)
            self._yardsticks[key, velocity] = Yardstick(target, rough=True)

    def distance(self, voice: Dx7Voice) -> float:
        gaps = []
        for note, yardstick in self._yardsticks.items():
            samples = render_dx7(voice, *note, original.HOLD, SECONDS - original.HOLD)
            gaps.append(yardstick.distance(stretched(samples, RATE / _DX7_RATE)))
        return mean(gaps)


def convert(
    voice: Voice, seconds: float = 0, progress: Progress | None = None
) -> Converted[Dx7Voice]:
    """`seconds` is an amount of work, so the result is always the same."""
    progress, wiring = progress or Progress(), Wiring(voice)
    plans = [wiring.plain()]
    if original.sounding(voice):
        plans += _search(wiring, Glimpses(voice, wiring.lift), seconds, progress)
    listener = _Listener(voice)
    candidates = dict.fromkeys(built(voice, plan) for plan in dict.fromkeys(plans))
    distances = {each: listener.distance(each) for each in candidates}
    best = min(distances, key=distances.__getitem__)
    progress.report(1)
    return Converted(best, distances[best], losses(voice))


def _search(
    wiring: Wiring, glimpses: Glimpses, seconds: float, progress: Progress
) -> Iterator[Plan]:
    """The quick choice, and then the best that more work finds."""
    scores = {wiring.plain(): glimpses.distance(wiring.plain())}

    def draw(work: float) -> None:
        end = glimpses.work + work
        while glimpses.work < end and not progress.cancelled:
            plan = wiring.fresh()
            scores[plan] = glimpses.distance(plan)

    def climbed(plan: Plan, work: float) -> Plan:
        end, distance = glimpses.work + work, glimpses.distance(plan)
        while glimpses.work < end and not progress.cancelled:
            other = wiring.varied(plan)
            if (nearer := glimpses.distance(other)) < distance - _WORTHWHILE:
                plan, distance = other, nearer
        return plan

    draw(_QUICK_WORK)
    yield min(scores, key=scores.__getitem__)
    if seconds <= 0:
        return
    total = seconds * _WORK_A_SECOND
    share = total / (1 + len(_CLIMBERS))
    draw(share * _DRAW)
    plans = _spread(sorted(scores, key=scores.__getitem__))
    for count in _CLIMBERS:
        best, plans = plans[:count], []
        for plan in best:
            plans.append(climbed(plan, share / len(best)))
            progress.report(glimpses.work / (total + _QUICK_WORK))
        plans.sort(key=glimpses.distance)
    yield from plans


def _spread(plans: list[Plan]) -> list[Plan]:
    """The best few in each algorithm, in the same order."""
    seen: Counter[int] = Counter()
    kept = []
    for plan in plans:
        seen[plan.algorithm] += 1
        if seen[plan.algorithm] <= _FROM_AN_ALGORITHM:
            kept.append(plan)
    return kept
