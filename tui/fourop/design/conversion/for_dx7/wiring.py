"""Plans to try: the TX81Z's operators seated in a DX7 algorithm, with work for the spare ones.

A spare operator may add a harmonic of a wave, as a carrier or beside a modulator, or bend another
operator's sine out of shape. So may feedback, where the original does not need it.
"""

import math
from functools import cache
from itertools import permutations
from random import Random

from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.original import DOUBLING, TOP
from fourop.design.conversion.for_dx7.plan import TARGETS, Part, Plan
from fourop.dx7.algorithms import ALGORITHMS, OPERATORS
from fourop.sound.dx7.note import feedback_amount
from fourop.tx81z import algorithms as tx81z
from fourop.tx81z.voice import Voice

# Players disagree about the two algorithms whose feedback encloses a chain.
_USABLE = [n for n, each in enumerate(ALGORITHMS) if each.feedback[0] == each.feedback[1]]
_ONE_RADIAN = TOP - 29
_LOOPED = 4
"""The TX81Z's operator with feedback."""

_Seats = dict[int, int]
"""For each TX81Z operator, its number on the DX7."""


@cache
def _seatings(algorithm: tx81z.Algorithm, kept: tuple[int, ...]) -> dict[int, list[_Seats]]:
    """For each DX7 algorithm that can hold them, the ways that keep their wiring exactly."""
    found: dict[int, list[_Seats]] = {}
    targets = {n: [to for to in algorithm.targets_of(n) if to in kept] for n in kept}
    for index in _USABLE:
        offered = TARGETS[index]
        for places in permutations(OPERATORS, len(kept)):
            seats = dict(zip(kept, places, strict=True))
            if all(
                bool(offered[seats[n]]) == bool(targets[n])
                and {*offered[seats[n]]}.intersection(places) == {seats[to] for to in targets[n]}
                for n in kept
            ):
                found.setdefault(index, []).append(seats)
    return found


def _steps(gain: float) -> int:
    return round(DOUBLING * math.log2(gain))


class Wiring:
    def __init__(self, voice: Voice) -> None:
        self._voice, self._random = voice, Random(7)
        self._sounding = original.sounding(voice)
        self._carriers = [n for n in self._sounding if n in voice.algorithm.carriers]
        self._modulators = {
            n: [each for each in voice.algorithm.modulators_of(n) if each in self._sounding]
            for n in self._sounding
        }
        self._harmonics = {n: original.harmonics(voice[f"op{n}.wave"]) for n in self._sounding}
        self._levels = {n: original.level(voice, n) for n in self._sounding}
        loudest = max((self._peak(number) for number in self._carriers), default=TOP)
        self.lift = min(0, TOP - loudest)
        """What is added to the carriers' levels, to keep them within the DX7's reach."""
        for number in self._carriers:
            self._levels[number] += self.lift

    def _peak(self, number: int) -> int:
        strongest = _steps(max(self._harmonics[number].values()))
        return max(original.level(self._voice, number, key) for key in (36, 60)) + strongest

    def plain(self) -> Plan:
        """Each operator as a sine at its strongest harmonic, and no spare one in use."""
        every = _seatings(self._voice.algorithm, self._sounding).items()
        index, seats = max(
            ((index, seats) for index, ways in every for seats in ways),
            key=lambda way: way[1].get(_LOOPED) == ALGORITHMS[way[0]].feedback[0],
        )
        return self._seated(index, seats, strongest=True)

    def fresh(self) -> Plan:
        chance, kept = self._random, self._sounding
        leaves = [n for n in kept if not self._modulators[n]]
        if len(kept) > 1 and chance.random() < 0.25:
            dropped = chance.choice(leaves)
            kept = tuple(n for n in kept if n != dropped)
        index, ways = chance.choice(list(_seatings(self._voice.algorithm, kept).items()))
        if self._voice["feedback"] and chance.random() < 0.85:
            every = _seatings(self._voice.algorithm, kept).items()
            looped = {
                n: found for n, each in every
                if (found := [s for s in each if s.get(_LOOPED) == ALGORITHMS[n].feedback[0]])
            }  # fmt: skip
            if looped:
                index, ways = chance.choice(list(looped.items()))
        plan = self._seated(index, chance.choice(ways), strongest=chance.random() < 0.6)
        for number in OPERATORS:
            if not plan.parts[number - 1]:
                plan = self._employed(plan, number)
        if not plan.feedback and chance.random() < 0.4:
            plan = plan._replace(feedback=chance.randint(3, 7))
        return plan

    def _seated(self, index: int, seats: _Seats, strongest: bool) -> Plan:
        plan = Plan(index, 0, (None,) * 6)
        for source, number in seats.items():
            heights = self._harmonics[source]
            harmonic = max(heights, key=heights.__getitem__) if strongest else self._drawn(heights)
            plan = plan.with_part(number, self._partial(plan, number, source, harmonic))
        looped = ALGORITHMS[index].feedback[0]
        if self._voice["feedback"] and (part := plan.parts[looped - 1]) and part.source == _LOOPED:
            short = (original.level(self._voice, _LOOPED) - min(TOP, part.level)) / DOUBLING
            wanted = (
                self._voice["feedback"] - 9 + (short if len(self._harmonics[_LOOPED]) == 1 else 0)
            )
            nearest = min(
                range(1, 8), key=lambda f: abs(math.log2(feedback_amount(index, f)) - wanted)
            )
            plan = plan._replace(feedback=nearest)
        return plan

    def _drawn(self, heights: dict[int, float]) -> int:
        return self._random.choices(list(heights), list(heights.values()))[0]

    def _target(self, plan: Plan, number: int) -> Part | None:
        parts = (plan.parts[each - 1] for each in TARGETS[plan.algorithm][number])
        return next(filter(None, parts), None)

    def _partial(self, plan: Plan, number: int, source: int, harmonic: int) -> Part:
        """One harmonic of an operator. To move a harmonic as its wave moves takes more depth."""
        target = self._target(plan, number)
        gain = self._harmonics[source][harmonic] * (target.harmonic if target else 1)
        return Part(source, harmonic, source, self._levels[source] + _steps(gain))

    def _employed(self, plan: Plan, number: int) -> Plan:
        """With some likely work for one operator."""
        chance, target = self._random, self._target(plan, number)
        if not TARGETS[plan.algorithm][number]:
            sources = self._carriers
        elif not target:
            return plan
        elif self._modulators[target.source] and chance.random() < 0.65:
            sources = self._modulators[target.source]
        else:
            harmonic = chance.choice((1, 1, 1, 2, 2, 3, 4, 5, 7))
            level = _ONE_RADIAN + chance.randint(-16, 6)
            follows = chance.choice((0, 0, 0.5, 1))
            return plan.with_part(
                number, Part(target.source, harmonic, target.leader, level, follows)
            )
        source = chance.choices(sources, [len(self._harmonics[each]) for each in sources])[0]
        heights, wires = self._harmonics[source], TARGETS[plan.algorithm]
        taken = {
            part.harmonic for n, part in enumerate(plan.parts, 1)
            if part and n != number and part.source == source and wires[n] == wires[number]
        }  # fmt: skip
        harmonic = self._drawn(
            {n: each for n, each in heights.items() if n not in taken} or heights
        )
        return plan.with_part(number, self._partial(plan, number, source, harmonic))

    def varied(self, plan: Plan) -> Plan:
        """With a change or two."""
        plan = self._changed(plan)
        return self._changed(plan) if self._random.random() < 0.3 else plan

    def _changed(self, plan: Plan) -> Plan:
        chance = self._random
        number, draw = chance.choice(OPERATORS), chance.random()
        part, carrier = plan.parts[number - 1], not TARGETS[plan.algorithm][number]
        if not part or draw < 0.12:
            plan = self._employed(plan, number)
            for each in ALGORITHMS[plan.algorithm].modulators_of(number):
                plan = self._employed(plan, each) if chance.random() < 0.5 else plan
            return plan
        if draw < 0.18:
            return plan._replace(
                feedback=min(7, max(0, plan.feedback + chance.choice((-2, -1, 1, 2, 5))))
            )
        if draw < 0.20:
            return plan.with_part(number, None)
        if draw < 0.32:
            harmonic = max(1, part.harmonic + chance.choice((-2, -1, -1, 1, 1, 2, 4)))
            part = part._replace(harmonic=harmonic, level=part.level + chance.choice((-5, 0, 0, 3)))
        elif draw < 0.40:
            part = part._replace(detune=chance.randint(-2, 2))
        elif draw < 0.47 and not carrier:
            follows = chance.choice((0, 0.5, 1))
            shift = round((follows - part.follows) * chance.uniform(0, 12))
            part = part._replace(follows=follows, level=part.level + shift)
        elif draw < 0.51 and not carrier:
            part = part._replace(leader=chance.choice(self._sounding))
        elif draw < 0.54 and not carrier:
            part = part._replace(source=chance.choice(self._sounding))
        else:
            level = min(TOP, part.level) + chance.choice((-1, 1)) * chance.choice(
                (1, 1, 2, 2, 3, 4, 6, 9)
            )
            part = part._replace(level=level)
        return plan.with_part(number, part)
