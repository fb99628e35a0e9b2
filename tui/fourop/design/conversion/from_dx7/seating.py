"""The ways to seat some of six operators in four, so that carriers stay carriers."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.from_dx7.frequencies import LOWEST_HERTZ, hertz_of
from fourop.design.conversion.from_dx7.operators import STEPS_A_DOUBLING, Carried, blended
from fourop.design.conversion.from_dx7.original import Original
from fourop.design.matching import genes as g
from fourop.design.matching.cycles import attenuations
from fourop.design.matching.genes import Rows
from fourop.sound.dx7.note import feedback_amount
from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.voice import Voice

EMPTY = 0
_DETUNE_CENTS = np.array([-2.47, -1.76, -0.7, 0, 0.7, 1.76, 2.47])
_Route = tuple[int, int]


class Seating(NamedTuple):
    algorithm: int
    seats: tuple[int, ...]
    """Which of the DX7's operators OP1 to OP4 are, or `EMPTY`."""

    @property
    def routes(self) -> frozenset[_Route]:
        """By the DX7's numbers."""
        pairs = (
            (self.seats[a - 1], self.seats[b - 1]) for a, b in ALGORITHMS[self.algorithm].routes
        )
        return frozenset(pair for pair in pairs if pair[0] != EMPTY)


def seatings(original: Original, operators: dict[int, Carried]) -> tuple[Seating, ...]:
    """A modulator may move to another operator, if that is like its own target."""

    def alike(first: int, second: int) -> bool:
        same = operators[first].frequency == operators[second].frequency
        return same and (first in original.carriers) == (second in original.carriers)

    allowed = frozenset(
        (source, other)
        for source in operators
        for other in operators
        if any(alike(target, other) for target in original.targets_of(source))
    )
    fed_back = original.algorithm.feedback[1] if original.voice["feedback"] else None
    return _seatings(tuple(operators), tuple(original.carriers), allowed, fed_back)


@lru_cache(maxsize=64)
def _seatings(
    sounding: tuple[int, ...], carriers: tuple[int, ...], allowed: frozenset[_Route],
    fed_back: int | None,
) -> tuple[Seating, ...]:  # fmt: skip
    def filled(algorithm: int, seats: tuple[int, ...]) -> Iterator[Seating]:
        if len(seats) == 4:
            yield Seating(algorithm, seats)
            return
        targets = [seats[at - 1] for at in ALGORITHMS[algorithm].targets_of(len(seats) + 1)]
        for number in sounding:
            fits = any((number, each) in allowed for each in targets)
            if number not in seats and (fits if targets else number in carriers):
                yield from filled(algorithm, (*seats, number))
        yield from filled(algorithm, (*seats, EMPTY))

    # Seatings with the same operators, routes and feedback sound the same.
    distinct: dict[frozenset[object], Seating] = {}
    for algorithm in range(len(ALGORITHMS)):
        for each in filled(algorithm, ()):
            routes = {route for route in each.routes if EMPTY not in route}
            feedback = ["feedback"] * (each.seats[3] == fed_back)
            distinct.setdefault(frozenset({*each.seats, *routes, *feedback} - {EMPTY}), each)
    return tuple(
        each
        for kept, each in distinct.items()
        if EMPTY not in each.seats or not any(kept < other for other in distinct)
    )


def seats_in(voice: Voice, operators: dict[int, Carried]) -> set[int]:
    """Which of the DX7's operators a refined voice still has: the likest of each frequency."""
    pairs = sorted(
        (int(np.abs(parts - each.parts)[g.AR :].sum()), seat, number)
        for seat, parts in enumerate(g.operators(g.row_of(voice)[None])[0])
        for number, each in operators.items()
        if parts[g.OUT] and parts[: g.DETUNE].tolist() == each.frequency
    )
    found: dict[int, int] = {}
    for _, seat, number in pairs:
        if number not in found.values():
            found.setdefault(seat, number)
    return set(found.values())


def rows_of(
    seating: Seating, original: Original, operators: dict[int, Carried], blank: Rows
) -> Iterator[Rows]:
    """The seating as it stands, and any other readings of it that may sound nearer."""
    row = _seated(seating, original, operators, blank)
    yield row
    merged = {
        number: blended(operators[number], twins)
        for number in seating.seats
        if number != EMPTY and (twins := _dropped_twins(number, seating, original, operators))
    }
    if merged:
        yield _seated(seating, original, operators | merged, blank)
    # A carrier too slow to hear only shapes its modulator's wave, as one of the same ratio does.
    shaped = row.copy()
    parts = g.operators(shaped[None])[0]
    for source, target in ALGORITHMS[seating.algorithm].routes:
        by, to = seating.seats[source - 1], seating.seats[target - 1]
        if EMPTY not in (by, to) and (hertz_of(original, to) or LOWEST_HERTZ) < LOWEST_HERTZ:
            parts[target - 1, : g.DETUNE] = parts[source - 1, : g.DETUNE]
            parts[[target - 1, source - 1], g.DETUNE] = 2, 4
    if (shaped != row).any():
        yield shaped


def _seated(
    seating: Seating, original: Original, operators: dict[int, Carried], blank: Rows
) -> Rows:
    row = blank.copy()
    parts, heard = g.operators(row[None])[0], g.CARRIERS[seating.algorithm]
    taken = np.array(seating.seats) != EMPTY
    # An empty seat is a silent copy of a carrier, which refining may find a use for.
    first = next(filter(None, seating.seats))
    seated = [operators[number or first] for number in seating.seats]
    parts[:] = [each.parts for each in seated]
    outs = np.array([each.out for each in seated])
    outs += heard * (99 - outs[heard & taken].max())
    parts[:, g.OUT] = taken * np.rint(outs).clip(0, 99)

    # The TX81Z detunes less, and what matters most is how the operators beat against each other.
    cents = np.array([each.cents for each in seated]).clip(-12, 12)
    cents -= (cents.max() + cents.min()) / 2
    cents /= max(1, cents.max() / _DETUNE_CENTS[-1]) ** 0.7
    parts[:, g.DETUNE] = np.abs(cents[:, None] - _DETUNE_CENTS).argmin(axis=1)

    row[g.ALG] = seating.algorithm
    amount = feedback_amount(original.voice["alg"], original.voice["feedback"])
    if amount and seating.seats[3] == original.algorithm.feedback[1]:
        allowance = heard[3] * attenuations("alg")[seating.algorithm]
        lowered = (seated[3].out - parts[3, g.OUT] + allowance) / STEPS_A_DOUBLING
        row[g.FEEDBACK] = np.clip(np.floor(9 + np.log2(amount) + lowered + 0.3), 0, 7)
    return row


def _dropped_twins(
    number: int, seating: Seating, original: Original, operators: dict[int, Carried]
) -> list[Carried]:
    """Of the same frequency and targets. Only the first that is seated stands for them."""
    twins = [
        other
        for other, each in operators.items()
        if each.frequency == operators[number].frequency
        and original.targets_of(other) == original.targets_of(number)
    ]
    if number != next(each for each in seating.seats if each in twins):
        return []
    return [operators[other] for other in twins if other not in seating.seats]
