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
def _seatings(
    algorithm: tx81z.Algorithm, kept: tuple[int, ...], looped: bool
) -> dict[int, list[_Seats]]:
    """For each DX7 algorithm that can hold them, the ways that keep their wiring exactly.

    With `looped`, only those in which OP4 keeps its feedback.
    """
    found: dict[int, list[_Seats]] = {}
    targets = {n: [to for to in algorithm.targets_of(n) if to in kept] for n in kept}
    for index in _USABLE:
        offered, loop = TARGETS[index], ALGORITHMS[index].feedback[0]
        for places in permutations(OPERATORS, len(kept)):
            seats = dict(zip(kept, places, strict=True))
            if (not looped or seats.get(_LOOPED, loop) == loop) and all(
                bool(offered[seats[n]]) == bool(targets[n])
                and {*offered[seats[n]]}.intersection(places) == {seats[to] for to in targets[n]}
                for n in kept
            ):
                found.setdefault(index, []).append(seats)
    return found


def _steps(gain: float) -> int:
    return round(DOUBLING * math.log2(gain))


def _gain(steps: float) -> float:
    return 2 ** (steps / DOUBLING)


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
        seatings = _seatings(self._voice.algorithm, self._sounding, bool(self._voice["feedback"]))
        index, ways = next(iter(seatings.items()))
        return self._seated(index, ways[0], strongest=True)

    def fresh(self) -> Plan:
        """A plan at random. Some give up an operator, or the feedback, to gain room."""
        chance, kept = self._random, self._sounding
        if len(kept) > 1 and chance.random() < 0.25:
            dropped = chance.choice([n for n in kept if not self._modulators[n]])
            kept = tuple(n for n in kept if n != dropped)
        looped = bool(self._voice["feedback"]) and chance.random() < 0.85
        index, ways = chance.choice(list(_seatings(self._voice.algorithm, kept, looped).items()))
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
        part = plan.parts[ALGORITHMS[index].feedback[0] - 1]
        if part and part.source == _LOOPED and self._voice["feedback"]:
            plan = plan._replace(feedback=self._feedback(index, part))
        return plan

    def _feedback(self, index: int, part: Part) -> int:
        """Its strength goes with its operator's level, which may not be the original's."""
        level = self._levels[_LOOPED] - self.lift * (_LOOPED in self._carriers)
        wanted = self._voice["feedback"] - 9 + (level - min(TOP, part.level)) / DOUBLING
        return min(
            range(1, 8), key=lambda each: abs(math.log2(feedback_amount(index, each)) - wanted)
        )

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
            part.harmonic: min(TOP, part.level) for n, part in enumerate(plan.parts, 1)
            if part and n != number and part.source == source and wires[n] == wires[number]
        }  # fmt: skip
        # What each harmonic still lacks. One operator may be too weak to give all of it.
        lacking = {
            n: _gain(self._partial(plan, number, source, n).level) - _gain(taken.get(n, -math.inf))
            for n in heights
        }
        lacking = {n: gain for n, gain in lacking.items() if gain > 0}
        if not lacking:
            return plan.with_part(number, None)
        harmonic = self._drawn(lacking)
        return plan.with_part(number, Part(source, harmonic, source, _steps(lacking[harmonic])))

    def varied(self, plan: Plan) -> Plan:
        """With a change or two."""
        plan = self._changed(plan)
        return self._changed(plan) if self._random.random() < 0.3 else plan

    def _changed(self, plan: Plan) -> Plan:
        chance = self._random
        number, draw = chance.choice(OPERATORS), chance.random()
        part = plan.parts[number - 1]
        if not part or draw < 0.12:
            plan = self._employed(plan, number)
            for each in ALGORITHMS[plan.algorithm].modulators_of(number):
                plan = self._employed(plan, each) if chance.random() < 0.5 else plan
            return plan
        if draw < 0.18:
            feedback = plan.feedback + chance.choice((-2, -1, 1, 2, 5))
            return plan._replace(feedback=min(7, max(0, feedback)))
        if draw < 0.2:
            return plan.with_part(number, None)
        return plan.with_part(number, self._nudged(part, bool(TARGETS[plan.algorithm][number])))

    def _nudged(self, part: Part, modulator: bool) -> Part:
        """A carrier stays with one of the original's, so that notes keep their pitch, and end."""
        chance, draw = self._random, self._random.random()
        if draw < 0.15:
            harmonic = max(1, part.harmonic + chance.choice((-2, -1, -1, 1, 1, 2, 4)))
            return part._replace(harmonic=harmonic, level=part.level + chance.choice((-5, 0, 0, 3)))
        if draw < 0.25:
            return part._replace(detune=chance.randint(-2, 2))
        if modulator and draw < 0.34:
            follows = chance.choice((0, 0.5, 1))
            shift = round((follows - part.follows) * chance.uniform(0, 12))
            return part._replace(follows=follows, level=part.level + shift)
        if modulator and draw < 0.39:
            return part._replace(leader=chance.choice(self._sounding))
        if modulator and draw < 0.43:
            return part._replace(source=chance.choice(self._sounding))
        steps = chance.choice((-1, 1)) * chance.choice((1, 1, 2, 2, 3, 4, 6, 9))
        return part._replace(level=min(TOP, part.level) + steps)
