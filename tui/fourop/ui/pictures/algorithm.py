"""The algorithm as a diagram, small or large, from one sketch of each."""

from collections.abc import Callable
from functools import cache, partial

from fourop.tx81z.algorithms import ALGORITHMS
from fourop.ui.kit.canvas import Area

SKETCHES = (
    ("", "4→3→2→1→"),
    ("3┐", "4┴→2→1→"),
    ("  4┐", "3→2┴→1→"),
    ("4→3┐", "  2┴→1→"),
    ("4→3┐", "2→1┴→"),
    (" ┌→3┐", "4┼→2┼→", " └→1┘"),
    ("4→3┐", "  2┼→", "  1┘"),
    ("4 3 2 1", "└─┴─┴─┴→"),
)
_LEFT, _RIGHT, _UP, _DOWN = "─→┐┘┴┼", "─┌└┴┼", "└┘┴┼", "┌┐┼"

Stroke = tuple[int, int, str, int]
"""Column, row, text, and the operator that it belongs to (0 for a wire)."""


def paint_algorithm(
    area: Area,
    algorithm: int,
    style_of: Callable[[int], str],
    on_click: Callable[[int], object] | None = None,
) -> None:
    """Carriers are in brackets, or in double boxes when there is room for boxes."""
    for x, y, text, operator in _strokes(algorithm, area.height >= 9):
        area.text(x, y, text, style_of(operator) if operator else "dim")
        if operator and on_click:
            area.part(x, y, len(text), 1).on(partial(on_click, operator))


@cache
def _strokes(algorithm: int, large: bool) -> list[Stroke]:
    sketch, carriers = SKETCHES[algorithm], ALGORITHMS[algorithm].carriers
    strokes: list[Stroke] = []
    x = 0
    for column in range(max(map(len, sketch))):
        marks = [row[column : column + 1] or " " for row in sketch]
        holds_operator = any(mark.isdigit() for mark in marks)
        width = (7 if holds_operator else 3) if large else (3 if holds_operator else 1)
        for row, mark in enumerate(marks):
            operator = int(mark) if mark.isdigit() else 0
            lines = _box(operator, operator in carriers, large) if operator else _wire(mark, width)
            lines = lines if large else lines[1:2]
            top = row * len(lines)
            strokes += [(x, y, line, operator) for y, line in enumerate(lines, top)]
        x += width
    return strokes


def _box(operator: int, carrier: bool, large: bool) -> list[str]:
    feedback = "↺" if operator == 4 else " "
    if not large:
        return ["", f"[{operator}]" if carrier else f"{feedback}{operator} ", ""]
    if carrier:
        return ["╔═════╗", f"║{feedback}OP{operator} ║", "╚═════╝"]
    return ["┌─────┐", f"│{feedback}OP{operator} │", "└─────┘"]


def _wire(mark: str, width: int) -> list[str]:
    arm = width // 2
    left, right = ("─" if mark in side else " " for side in (_LEFT, _RIGHT))
    middle = mark.rjust(width, "─") if mark == "→" else left * arm + mark + right * arm
    above, below = (("│" if mark in side else " ").center(width) for side in (_UP, _DOWN))
    return [above, middle, below]
