"""A page with a cursor on one of many values, and the keys that every such page shares."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, Pull
from fourop.ui.kit.dialogs import Prompt
from fourop.ui.page import Page

T = TypeVar("T")

_CARRY_ON_KEYS = ("left", "right", "up", "down", "tab", "shift+tab", "space")


class ValuePrompt(Prompt[T]):
    """Moving on accepts the value, as in a spreadsheet."""

    hints = "Enter or an arrow accept  - change sign  Esc cancel"
    retyped = True  # The arrows move on, and a number is quicker to type again.

    def moves_on(self, key: str) -> bool:
        # h and k move too, except where they may begin Hz or kHz.
        letters = "jl" if "Hz" in self.label else "hjkl"
        return key in _CARRY_ON_KEYS or (key in letters and self.line.text[:1].isdigit())

    def flips_sign(self, key: str) -> bool:
        return key == "-" and self.line.text.lstrip("-").isdecimal()

    def key(self, key: str) -> None:
        text = self.line.text
        if self.moves_on(key):
            if self.submit():
                self.flow.typed_ahead.appendleft(key)
        elif self.flips_sign(key):
            self.line.set(text[1:] if text[0] == "-" else f"-{text}")
        else:
            super().key(key)


class CellPage(Page):
    """A subclass says what its values are, and how the cursor gets about among them."""

    scope = "field"

    @property
    def large_step(self) -> int:
        raise NotImplementedError

    def move_across(self, way: int) -> None:
        raise NotImplementedError

    def move_down(self, way: int) -> None:
        raise NotImplementedError

    def step(self, by: int) -> None:
        raise NotImplementedError

    async def type_value(self, first: str = "") -> None:
        raise NotImplementedError

    def answer_mouse(self, spot: Area, point: Callable[[], object], has_cursor: bool) -> None:
        """`point` brings the cursor to the value painted at `spot`."""
        spot.on(
            point, partial(self._wheel, point), self._pulled, self.enter if has_cursor else None
        )

    def slide(self, by: int) -> None:
        """Step, as part of a drag."""
        self.step(by)

    async def typed(self, key: str) -> None:
        if key in "0123456789.":
            await self.type_value(key)

    @action("left h", "Move left", "Move")
    def left(self) -> None:
        self.move_across(-1)

    @action("right l", "Move right", "Move")
    def right(self) -> None:
        self.move_across(1)

    @action("up k", "Move up", "Move")
    def up(self) -> None:
        self.move_down(-1)

    @action("down j", "Move down", "Move")
    def down(self) -> None:
        self.move_down(1)

    @action("+ =", "Increase", "Values")
    def increase(self) -> None:
        self.step(1)

    @action("- _", "Decrease", "Values")
    def decrease(self) -> None:
        self.step(-1)

    @action("pageup K", "Increase by a large step", "Values")
    def increase_more(self) -> None:
        self.step(self.large_step)

    @action("pagedown J", "Decrease by a large step", "Values")
    def decrease_more(self) -> None:
        self.step(-self.large_step)

    @action("enter", "Type or choose a value", "Values")
    async def enter(self) -> None:
        await self.type_value()

    @action("delete backspace", "Reset to the initial value", "Values")
    def reset(self) -> None:
        raise NotImplementedError

    @action("w ctrl+s", "Save to a file", "File")
    async def save(self) -> None:
        raise NotImplementedError

    @action("W", "Save as…", "File")
    async def save_as(self) -> None:
        await self.save_to(None)

    def _pulled(self, pull: Pull) -> None:
        self.slide(pull.across - pull.down)

    def _wheel(self, point: Callable[[], object], turn: int) -> None:
        point()
        self.step(turn)
