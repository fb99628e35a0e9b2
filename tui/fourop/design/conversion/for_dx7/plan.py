"""A DX7 voice in outline: what each of its operators does for the TX81Z voice."""

from typing import NamedTuple

from fourop.dx7.algorithms import ALGORITHMS


class Part(NamedTuple):
    source: int
    """The TX81Z operator whose frequency it takes."""
    harmonic: int
    leader: int
    """The TX81Z operator whose level it follows, through time, keys and velocities."""
    level: int
    """At its peak, on middle C at velocity 100. See `original.level`."""
    follows: float = 1
    """How far it follows, in decibels: 1, a half, or 0 to stay steady."""
    detune: int = 0
    """Steps from the nearest frequency."""


class Plan(NamedTuple):
    algorithm: int
    feedback: int
    parts: tuple[Part | None, ...]
    """For OP1 to OP6."""

    def with_part(self, number: int, part: Part | None) -> "Plan":
        return Plan(
            self.algorithm, self.feedback, (*self.parts[: number - 1], part, *self.parts[number:])
        )

    def heard(self) -> dict[int, Part]:
        """The parts that reach the output, by their operators' numbers."""
        parts: dict[int, Part] = {}
        for number, part in enumerate(self.parts, 1):
            targets = TARGETS[self.algorithm][number]
            if part and (not targets or not parts.keys().isdisjoint(targets)):
                parts[number] = part
        return parts


TARGETS = [
    {n: tuple(to for source, to in each.routes if source == n) for n in range(1, 7)}
    for each in ALGORITHMS
]
"""For each algorithm and operator, those that it modulates."""
