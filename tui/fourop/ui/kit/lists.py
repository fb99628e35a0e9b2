"""A cursor in a scrolling list. Only the rows in view are ever painted."""

from collections.abc import Callable
from functools import partial

from fourop.ui.kit.canvas import CURSOR, Area

PaintRow = Callable[[Area, int, str], object]
"""Given a row's area, its index, and the style that marks the cursor (empty on other rows)."""


class ListView:
    def __init__(
        self,
        moved: Callable[[], object] = lambda: None,
        chosen: Callable[[], object] = lambda: None,
        touched: Callable[[], object] = lambda: None,
    ) -> None:
        """`moved` follows the cursor, `chosen` a second click, and `touched` any mouse use."""
        self.count = self.index = self.top = 0
        self.page = 10
        self._moved, self._chosen, self._touched = moved, chosen, touched

    def reset(self, count: int, index: int = 0) -> None:
        self.count, self.index = count, max(0, min(count - 1, index))

    def go(self, index: int) -> None:
        before = self.index
        self.reset(self.count, index)
        if self.index != before:
            self._moved()

    def move(self, by: int) -> None:
        self.go(self.index + by)

    def paint(self, area: Area, paint_row: PaintRow, active: bool = True) -> None:
        self.page = height = max(1, area.height)
        # Scrolling by half a screen redraws the list far less often than by a line.
        if not self.top <= self.index < self.top + height:
            self.top = self.index - height // 2
        self.top = max(0, min(self.top, self.count - height))
        area.on(wheel=self._wheel)
        scrolls = self.count > height
        for index in range(self.top, min(self.count, self.top + height)):
            row = area.part(0, index - self.top, area.width - scrolls, 1)
            style = "" if index != self.index else CURSOR if active else "text on surface"
            row.fill(style)
            row.on(partial(self._click, index, active))
            paint_row(row, index, style)
        if scrolls:
            area.right(round(self.top / (self.count - height) * (height - 1)), "▐", "dim")

    def _wheel(self, turn: int) -> None:
        self._touched()
        self.move(-turn)

    def _click(self, index: int, active: bool) -> object:
        self._touched()
        if active and index == self.index:
            return self._chosen()
        self.go(index)
        return None
