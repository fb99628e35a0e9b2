"""Lines in braille dots, two across and four down in each cell, and bars in eighths of a cell."""

from collections.abc import Iterable
from itertools import pairwise

_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_EIGHTHS = " ▏▎▍▌▋▊▉"
_RISING = " ▁▂▃▄▅▆▇█"


def plot(points: Iterable[tuple[float, float]], width: int, height: int) -> list[str]:
    """A line through points that run from (0, 0) at the top left to (1, 1)."""
    rows = [[" "] * width for _ in range(height)]
    for (x, y), bits in dots(points, width, height).items():
        rows[y][x] = braille(bits)
    return ["".join(row) for row in rows]


def dots(
    points: Iterable[tuple[float, float]], width: int, height: int
) -> dict[tuple[int, int], int]:
    """The same line, as the dots of each cell that it crosses."""
    cells: dict[tuple[int, int], int] = {}
    across, down = 2 * width - 1, 4 * height - 1
    corners = [(round(x * across), round(max(0, min(1, y)) * down)) for x, y in points]
    for (x0, y0), (x1, y1) in pairwise(corners):
        steps = max(abs(x1 - x0), abs(y1 - y0), 1)
        for step in range(steps + 1):
            x, y = round(x0 + (x1 - x0) * step / steps), round(y0 + (y1 - y0) * step / steps)
            cells[x // 2, y // 4] = cells.get((x // 2, y // 4), 0) | _DOTS[y % 4][x % 2]
    return cells


def braille(bits: int) -> str:
    return chr(0x2800 + bits)


def columns(levels: Iterable[float], height: int) -> list[str]:
    """Upright bars, one cell wide, for levels from 0 to 1."""
    eighths = [round(level * height * 8) for level in levels]
    return [
        "".join(_RISING[max(0, min(8, each - 8 * row))] for each in eighths)
        for row in reversed(range(height))
    ]


def bar(share: float, width: int) -> str:
    whole, eighths = divmod(round(share * width * 8), 8)
    return ("█" * whole + _EIGHTHS[eighths]).ljust(width)[:width]
