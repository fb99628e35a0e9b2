"""A grid of cells that pages paint on. Comparing two of them shows what must be redrawn.

A style is a few words naming theme colours and attributes, such as `accent bold` or
`text on surface`. Text is never markup, and control characters never reach a cell.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from rich.cells import cell_len, get_character_cell_size

from fourop.core.text import printable

CURSOR = "accent reverse bold"

Click = Callable[[], object]
Wheel = Callable[[int], object]


class Pull(NamedTuple):
    """The mouse has moved with its button down."""

    x: int
    y: int
    """Where it is now, from the corner of the area in which it was pressed."""
    across: int
    down: int
    """How far it has come since it last moved."""


Drag = Callable[[Pull], object]


class Hotspot(NamedTuple):
    area: "Area"
    click: Click | None
    wheel: Wheel | None
    drag: Drag | None
    release: Click | None


@lru_cache(maxsize=2048)
def _cells(text: str) -> tuple[str, ...]:
    """One string for each cell; the second half of a wide character is empty."""
    cells: list[str] = []
    for character in printable(text):
        width = get_character_cell_size(character)
        if width:
            cells += [character, ""][:width]
        elif cells and cells[-1] and character < "\ufe00":
            cells[-1] += character
    return tuple(cells)


def shorten(text: str, width: int, keep_end: bool = False) -> str:
    if cell_len(text) <= width:
        return text
    cells, room = _cells(text), max(0, width - 1)
    return "…" + "".join(cells[len(cells) - room :]) if keep_end else "".join(cells[:room]) + "…"


class Canvas:
    def __init__(self, width: int, height: int, hurried: bool = False, mouse: bool = False) -> None:
        self.width, self.height = width, height
        self.hurried = hurried
        """A key is held, so what would only flicker past may be left out."""
        self.mouse = mouse
        """Whether to note what answers the mouse, which takes a third of a frame's time."""
        self.characters = [[" "] * width for _ in range(height)]
        self.styles = [[""] * width for _ in range(height)]
        self.hotspots: list[Hotspot] = []

    def __str__(self) -> str:
        return "\n".join("".join(row).rstrip() for row in self.characters)

    @property
    def area(self) -> "Area":
        return Area(self, 0, 0, self.width, self.height)

    def hotspots_at(self, x: int, y: int) -> Iterator[Hotspot]:
        """Topmost first."""
        return (spot for spot in reversed(self.hotspots) if spot.area.holds(x, y))

    def changes_since(self, old: "Canvas") -> Iterator[tuple[int, int]]:
        """The cells that differ, as (x, y) in reading order."""
        for y, (characters, styles) in enumerate(zip(self.characters, self.styles, strict=True)):
            old_characters, old_styles = old.characters[y], old.styles[y]
            if characters != old_characters or styles != old_styles:
                for x in range(self.width):
                    if characters[x] != old_characters[x] or styles[x] != old_styles[x]:
                        yield x, y

    def runs(self, y: int) -> Iterator[tuple[int, list[str], str]]:
        """A row in stretches of one style, as (x, cells, style)."""
        x = 0
        for style, run in groupby(self.styles[y]):
            end = x + len(list(run))
            yield x, self.characters[y][x:end], style
            x = end


# Not frozen: a frozen class takes three times as long to build, and each paint builds hundreds.
@dataclass(slots=True)
class Area:
    """A rectangle of a canvas, with coordinates of its own. Painting is clipped to it."""

    canvas: Canvas
    left: int
    top: int
    width: int
    height: int

    def part(self, x: int, y: int, width: int | None = None, height: int | None = None) -> "Area":
        """A smaller area; with no size given, all that is left."""
        across, down = self.width - x, self.height - y
        if width is not None and width < across:
            across = width
        if height is not None and height < down:
            down = height
        if across < 0 or down < 0:
            across, down = max(0, across), max(0, down)
        return Area(self.canvas, self.left + x, self.top + y, across, down)

    def middle(self, width: int, height: int) -> "Area":
        x, y = max(0, self.width - width) // 2, max(0, self.height - height) // 2
        return self.part(x, y, width, height)

    def holds(self, x: int, y: int) -> bool:
        return 0 <= x - self.left < self.width and 0 <= y - self.top < self.height

    def text(self, x: int, y: int, text: str, style: str = "") -> int:
        """Paint one line, and return the column after it."""
        cells = text if text.isascii() and text.isprintable() else _cells(text)
        after = x + len(cells)
        if 0 <= y < self.height and x < self.width and after > 0:
            shown = cells if x >= 0 and after <= self.width else cells[max(0, -x) : self.width - x]
            start = self.left + x if x > 0 else self.left
            end = start + len(shown)
            row = self.canvas.characters[self.top + y]
            if not row[start]:
                row[start - 1] = " "
            row[start:end] = shown
            self.canvas.styles[self.top + y][start:end] = [style] * len(shown)
            # Half of a wide character cannot be shown.
            if after > self.width and not cells[self.width - x]:
                row[end - 1] = " "
            if end < len(row) and not row[end]:
                row[end] = " "
        return after

    def right(self, y: int, text: str, style: str = "", margin: int = 0) -> int:
        """Paint against the right edge, and return the first column used."""
        x = self.width - margin - cell_len(text)
        self.text(x, y, text, style)
        return x

    def centre(self, y: int, text: str, style: str = "") -> None:
        self.text(max(0, self.width - cell_len(text)) // 2, y, text, style)

    def lines(self, lines: list[str], style: str = "") -> None:
        for y, line in enumerate(lines[: self.height]):
            self.text(0, y, line, style)

    def fill(self, style: str = "") -> None:
        self.lines([" " * self.width] * self.height, style)

    def box(self, title: str = "", style: str = "line", title_style: str = "bold") -> "Area":
        """Clear the area and frame it. Returns the inside."""
        inner = max(0, self.width - 2)
        sides = [f"│{' ' * inner}│"] * (self.height - 2)
        self.lines([f"┌{'─' * inner}┐", *sides, f"└{'─' * inner}┘"], style)
        if title:
            self.text(1, 0, f" {shorten(title, inner - 2)} ", title_style)
        return replace(self.part(1, 1), width=inner, height=max(0, self.height - 2))

    def paste(self, picture: Canvas) -> None:
        """Copy in a canvas that is no larger."""
        span = slice(self.left, self.left + picture.width)
        for y in range(picture.height):
            self.canvas.characters[self.top + y][span] = picture.characters[y]
            self.canvas.styles[self.top + y][span] = picture.styles[y]

    def on(
        self,
        click: Click | None = None,
        wheel: Wheel | None = None,
        drag: Drag | None = None,
        release: Click | None = None,
    ) -> None:
        """Answer the mouse. The wheel gives 1 for up; `release` ends a click that was no drag."""
        if self.canvas.mouse:
            self.canvas.hotspots.append(Hotspot(self, click, wheel, drag, release))
