"""The keys under headings. A search covers the other pages' too."""

from collections.abc import Iterator
from functools import cached_property

from fourop.ui.kit.actions import Binding, in_groups
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Reader
from fourop.ui.kit.line import Line
from fourop.ui.shell.navigation import PAGES, Pages

_READING_KEYS = "qjk?"


class Help(Reader):
    hints = "/ search  ↑↓ scroll  q close"

    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        self._here: list[tuple[str, Binding]] = [
            (each.action.group, each) for each in in_groups(pages.bindings)
        ]
        self._query: Line | None = None
        super().__init__(f"Keys: {PAGES[pages.current_name].title}", list(_rows(self._here)))

    def key(self, key: str) -> None:
        if not self._query and len(key) == 1 and key not in _READING_KEYS:
            self._query, self.hints = Line(), "type to search every page  ↑↓ scroll  Esc close"
            if key == "/":
                return
        if self._query and key not in (
            "up",
            "down",
            "pageup",
            "pagedown",
            "escape",
            "ctrl+c",
            "f1",
        ):
            self._query.key(key)
            self._search(self._query.text)
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        super().paint(screen)
        if self._query:
            row = screen.part(0, screen.height - 2, height=1)
            row.fill()
            self._query.paint(row.part(row.text(1, 0, "Search the keys: ", "accent"), 0))

    @cached_property
    def _elsewhere(self) -> list[tuple[str, Binding]]:
        here = {each.action.id for _, each in self._here}
        return [
            (page.title, each)
            for name, page in PAGES.items()
            for each in self._pages.bindings_on(name)
            if each.action.id not in here
        ]

    def _search(self, text: str) -> None:
        def matches(heading: str, each: Binding) -> bool:
            words = f"{heading} {each.action.title} {each.action.id} {each.labels}".casefold()
            return all(word in words for word in text.casefold().split())

        found = [
            pair for pair in [*self._here, *(self._elsewhere if text else ())] if matches(*pair)
        ]
        self.rows, self._top = list(_rows(found)) or [("", "Nothing matches.")], 0


def _rows(entries: list[tuple[str, Binding]]) -> Iterator[tuple[str, str]]:
    last = ""
    for heading, each in entries:
        if heading != last:
            yield from [("", "")] * bool(last) + [(heading, "")]
            last = heading
        yield each.labels or "(menu)", each.action.title
