"""How the DX7's 32 algorithms wire its six operators, after Raph Levien's table in msfa."""

from typing import NamedTuple

OPERATORS = range(1, 7)


class Algorithm(NamedTuple):
    routes: tuple[tuple[int, int], ...]
    """Each a modulator and its target. A modulator always has the higher number."""
    feedback: tuple[int, int]
    """From and to: one operator, except in algorithms 4 and 6."""

    @property
    def carriers(self) -> tuple[int, ...]:
        modulators = {source for source, _ in self.routes}
        return tuple(number for number in OPERATORS if number not in modulators)

    def modulators_of(self, operator: int) -> tuple[int, ...]:
        return tuple(source for source, target in self.routes if target == operator)


def _pair(digits: str) -> tuple[int, int]:
    return int(digits[0]), int(digits[1])


_WIRING = (
    ("21 65 54 43", "66"), ("21 65 54 43", "22"), ("32 21 65 54", "66"),
    ("32 21 65 54", "46"), ("21 43 65", "66"), ("21 43 65", "56"),
    ("21 43 65 53", "66"), ("21 43 65 53", "44"), ("21 43 65 53", "22"),
    ("32 21 54 64", "33"), ("32 21 54 64", "66"), ("21 43 53 63", "22"),
    ("21 43 53 63", "66"), ("21 43 54 64", "66"), ("21 43 54 64", "22"),
    ("21 31 51 43 65", "66"), ("21 31 51 43 65", "22"), ("21 31 41 65 54", "33"),
    ("32 21 64 65", "66"), ("31 32 54 64", "33"), ("31 32 64 65", "33"),
    ("21 63 64 65", "66"), ("32 64 65", "66"), ("63 64 65", "66"),
    ("64 65", "66"), ("32 54 64", "66"), ("32 54 64", "33"),
    ("21 54 43", "55"), ("43 65", "66"), ("54 43", "55"),
    ("65", "66"), ("", "66"),
)  # fmt: skip
ALGORITHMS = tuple(
    Algorithm(tuple(map(_pair, routes.split())), _pair(feedback)) for routes, feedback in _WIRING
)
