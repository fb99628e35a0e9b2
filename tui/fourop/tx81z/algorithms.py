"""The eight ways to wire the operators. Feedback is always OP4 on itself."""

from typing import NamedTuple


class Algorithm(NamedTuple):
    routes: tuple[tuple[int, int], ...]
    """Pairs of (modulator, the operator that it modulates)."""
    carriers: tuple[int, ...]

    def modulators_of(self, operator: int) -> list[int]:
        return [source for source, target in self.routes if target == operator]

    def targets_of(self, operator: int) -> list[int]:
        return [target for source, target in self.routes if source == operator]


ALGORITHMS = (
    Algorithm(((4, 3), (3, 2), (2, 1)), (1,)),
    Algorithm(((4, 2), (3, 2), (2, 1)), (1,)),
    Algorithm(((3, 2), (2, 1), (4, 1)), (1,)),
    Algorithm(((4, 3), (3, 1), (2, 1)), (1,)),
    Algorithm(((4, 3), (2, 1)), (1, 3)),
    Algorithm(((4, 1), (4, 2), (4, 3)), (1, 2, 3)),
    Algorithm(((4, 3),), (1, 2, 3)),
    Algorithm((), (1, 2, 3, 4)),
)
