"""A box of actions under headings. Each is chosen by its own key, or by arrows or the mouse."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from fourop.ui.kit.actions import Binding, key_label
from fourop.ui.kit.canvas import CURSOR, Area, shorten
from fourop.ui.kit.flow import Dialog

_NARROWEST, _WIDEST = 39, 50
_LOWEST = 16
_UNSPLIT = 8
"""The fewest of a group's rows that are worth starting at the foot of a column."""
Row = str | Binding
"""A heading, or an action."""


class Menu(Dialog[Binding]):
    hints = "press an action's key  arrows move  Enter choose  Esc close"

    def __init__(
        self, title: str, bindings: Sequence[Binding], closers: Sequence[str] = ()
    ) -> None:
        """The `bindings` come a group at a time."""
        self.title, self._bindings, self._closers = title, bindings, closers
        self._index = self._first_column = 0
        self._columns: list[list[Row]] = []

    def key(self, key: str) -> None:
        if key == "enter":
            self.answer(self._bindings[self._index])
        elif key in ("escape", "ctrl+c", *self._closers):
            self.cancel()
        elif key in ("up", "down"):
            self._move_down(1 if key == "down" else -1)
        elif key in ("left", "right"):
            self._move_across(1 if key == "right" else -1)
        elif chosen := next((each for each in self._bindings if key in each.keys), None):
            self.answer(chosen)

    def paint(self, screen: Area) -> None:
        room = screen.part(0, 1, height=screen.height - 2)
        across, tallest = (room.width - 2) // _NARROWEST, room.height - 2
        # As low as will show everything, so that the page stays in sight above it.
        layouts = map(self._in_columns, range(min(_LOWEST, tallest), tallest))
        fitting = (each for each in layouts if len(each) <= across)
        columns = self._columns = next(fitting, self._in_columns(tallest))
        shown = min(len(columns), across)
        width = min(_WIDEST, (room.width - 2) // shown)
        height = max(map(len, columns)) + 2
        box = room.part(room.width - shown * width - 2, room.height - height)
        inside = box.box(self.title, "accent")
        inside.on(wheel=lambda turn: self._move_down(-turn))
        at = self._place[0]
        first = self._first_column = max(min(self._first_column, at), at - shown + 1)
        for x, column in enumerate(columns[first : first + shown]):
            for y, row in enumerate(column):
                self._paint_row(inside.part(x * width + 1, y, width - 2, 1), row)
        if later := [row for each in columns[first + shown :] for row in each]:
            headings = ", ".join(row for row in later if isinstance(row, str) and row)
            text = f" → {shorten(headings or 'more', box.width - 18)} "
            x = box.right(height - 1, text, "accent", margin=1)
            box.part(x, height - 1).on(partial(self._move_across, first + shown - at))
        if first:
            box.text(1, height - 1, " ← back ", "accent")
            box.part(1, height - 1, 8).on(partial(self._move_across, first - 1 - at))

    def _paint_row(self, area: Area, row: Row) -> None:
        if isinstance(row, str):
            area.text(0, 0, row, "bold underline")
            return
        style = CURSOR if row is self._bindings[self._index] else ""
        area.fill(style)
        x = area.text(
            0, 0, f"{key_label(row.keys[0]) if row.keys else row.label:2}", style or "accent"
        )
        area.text(x + 1, 0, shorten(row.action.title, area.width - x - 1), style)
        area.on(partial(self.answer, row))

    def _in_columns(self, height: int) -> list[list[Row]]:
        columns: list[list[Row]] = [[]]
        for heading, group in groupby(self._bindings, lambda each: each.action.group):
            members = list(group)
            if columns[-1] and len(columns[-1]) + 2 + min(len(members), _UNSPLIT) > height:
                columns.append([])
            columns[-1] += [""] * bool(columns[-1]) + [heading] * (heading != self.title)
            for member in members:
                if len(columns[-1]) == height:
                    columns.append([])
                columns[-1].append(member)
        return columns

    @property
    def _place(self) -> tuple[int, int]:
        chosen = self._bindings[self._index]
        places = (
            (x, y)
            for x, rows in enumerate(self._columns)
            for y, row in enumerate(rows)
            if row is chosen
        )
        return next(places, (0, 0))

    def _move_down(self, by: int) -> None:
        self._index = (self._index + by) % len(self._bindings)

    def _move_across(self, by: int) -> None:
        x, y = self._place
        if 0 <= x + by < len(self._columns):
            rows = {
                n: row for n, row in enumerate(self._columns[x + by]) if isinstance(row, Binding)
            }
            self._index = self._bindings.index(rows[min(rows, key=lambda n: abs(n - y))])
