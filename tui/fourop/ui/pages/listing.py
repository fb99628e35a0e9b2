"""A page whose cursor is in a list."""

from fourop.ui.kit.actions import action
from fourop.ui.kit.lists import ListView
from fourop.ui.page import Page


class ListPage(Page):
    scope = "list"

    @property
    def view(self) -> ListView:
        """The list that has the cursor."""
        raise NotImplementedError

    @action("enter", "Open, or edit the voice")
    def choose(self) -> object:
        raise NotImplementedError

    @action("up k", "Move up")
    def up(self) -> None:
        self.view.move(-1)

    @action("down j", "Move down")
    def down(self) -> None:
        self.view.move(1)

    @action("pageup", "Up a screen")
    def page_up(self) -> None:
        self.view.move(-self.view.page)

    @action("pagedown", "Down a screen")
    def page_down(self) -> None:
        self.view.move(self.view.page)

    @action("home", "To the top")
    def top(self) -> None:
        self.view.go(0)

    @action("end", "To the bottom")
    def bottom(self) -> None:
        self.view.go(self.view.count - 1)
