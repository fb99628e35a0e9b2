"""Finding a plan: many are drawn at random, and the best are improved, fewer in each round."""

from collections import Counter

from fourop.core.progress import Progress
from fourop.design.conversion.for_dx7.glimpses import Glimpses
from fourop.design.conversion.for_dx7.plan import Plan
from fourop.design.conversion.for_dx7.wiring import Wiring

_QUICK_WORK = 1000
_DRAWN_SHARE = 0.15
_FROM_AN_ALGORITHM = 4
_CLIMBERS = (20, 10, 5, 3)
"""How many plans each round improves."""
_WORTHWHILE = 0.002
"""In dB. Without it, a plan would gather parts that cannot be heard."""


class Search:
    def __init__(self, wiring: Wiring, glimpses: Glimpses, progress: Progress) -> None:
        self._wiring, self._glimpses, self._progress = wiring, glimpses, progress
        self._drawn = [wiring.plain()]

    def quick(self) -> Plan:
        """The best of a few. Cancelling does not shorten it."""
        while self._glimpses.work < _QUICK_WORK:
            self._draw()
        return self._glimpses.levelled(min(self._drawn, key=self._glimpses.distance))

    def refined(self, work: float) -> list[Plan]:
        """The best few, for so much more of the glimpses' work."""
        glimpses, start = self._glimpses, self._glimpses.work
        while self._short_of(start + _DRAWN_SHARE * work):
            self._draw()
            if len(self._drawn) % 100 == 0:
                self._progress.report((glimpses.work - start) / work)
        plans = _spread(sorted(self._drawn, key=glimpses.distance))
        for count in _CLIMBERS:
            best, plans = plans[:count], []
            for plan in best:
                plans.append(
                    self._climbed(plan, (1 - _DRAWN_SHARE) * work / len(_CLIMBERS) / len(best))
                )
                self._progress.report((glimpses.work - start) / work)
            plans.sort(key=glimpses.distance)
        return [glimpses.levelled(plan) for plan in plans]

    def _short_of(self, work: float) -> bool:
        return self._glimpses.work < work and not self._progress.cancelled

    def _draw(self) -> None:
        self._drawn.append(self._wiring.fresh())
        self._glimpses.distance(self._drawn[-1])

    def _climbed(self, plan: Plan, work: float) -> Plan:
        end, distance = self._glimpses.work + work, self._glimpses.distance(plan)
        while self._short_of(end):
            other = self._wiring.varied(plan)
            if (nearer := self._glimpses.distance(other)) < distance - _WORTHWHILE:
                plan, distance = other, nearer
        return plan


def _spread(plans: list[Plan]) -> list[Plan]:
    """The first few in each algorithm, in the same order."""
    seen: Counter[int] = Counter()
    kept = []
    for plan in dict.fromkeys(plans):
        seen[plan.algorithm] += 1
        if seen[plan.algorithm] <= _FROM_AN_ALGORITHM:
            kept.append(plan)
    return kept
