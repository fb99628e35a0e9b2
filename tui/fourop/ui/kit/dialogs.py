"""The dialogs that an action can await. Escape cancels any of them, and the action with it."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import takewhile
from typing import Generic, NamedTuple, TypeVar

from fourop.core.errors import FouropError
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.flow import Cancelled, Dialog
from fourop.ui.kit.line import Line
from fourop.ui.kit.lists import ListView

T = TypeVar("T")


def wrap(text: str, width: int) -> list[str]:
    paragraphs = (
        textwrap.wrap(line, max(1, width), break_on_hyphens=False) or [""]
        for line in text.split("\n")
    )
    return [line for paragraph in paragraphs for line in paragraph]


def frame(screen: Area, title: str, width: int, height: int) -> Area:
    outer = screen.part(0, 1, height=screen.height - 2).middle(width + 4, height + 2)
    inside = outer.box(title, "accent")
    return inside.part(1, 0, inside.width - 2)


def _shared_start(texts: Sequence[str]) -> str:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*texts, strict=False))
    return "".join(column[0] for column in columns)


def _scroll(view: ListView, key: str) -> bool:
    moves = {"up": -1, "down": 1, "pageup": -view.page, "pagedown": view.page}
    view.move(moves.get(key, 0))
    return key in moves


class Prompt(Dialog[T]):
    """A line at the foot of the screen. It stays open until `parse` accepts what was typed."""

    retyped = False
    """Whether typing replaces a refused line. Otherwise it stays, to be corrected."""

    def __init__(
        self,
        label: str,
        parse: Callable[[str], T],
        text: str = "",
        complete: Callable[[str], Sequence[str]] | None = None,
        history: list[str] | None = None,
        limit: int = 4096,
    ) -> None:
        """`complete` gives the whole lines that what has been typed could become."""
        self.label, self.line = label, Line(text, limit)
        self._parse, self._complete = parse, complete
        self._history = [] if history is None else history
        self._recalled = len(self._history)
        self._cycle: list[str] = []
        self._error = ""
        if complete:
            self.hints = f"Tab complete  {self.hints}"

    def key(self, key: str) -> None:
        self._error = ""
        if key == "enter":
            self.submit()
        elif key == "tab":
            self._tab()
        elif key in ("up", "down"):
            wanted = self._recalled + (1 if key == "down" else -1)
            if 0 <= wanted < len(self._history):
                self._recalled = wanted
                self.line.set(self._history[wanted])
        else:
            self.line.key(key)
            super().key(key)
        if key != "tab":
            self._cycle = []

    def paste(self, text: str) -> None:
        self.line.insert(text)

    def remark(self, text: str) -> None:
        """Show what is wrong with the line, until the next key."""
        self._error = text

    def submit(self) -> bool:
        try:
            value = self._parse(self.line.text)
        except FouropError as error:
            self._error = str(error)
            if self.retyped:
                self.line = Line(self.line.text, self.line.limit)
            elif self.line.offered:
                self.line.set(self.line.text)
            return False
        self._history.append(self.line.text)
        self.answer(value)
        return True

    def paint(self, screen: Area) -> None:
        y = screen.height - 2
        screen.part(0, y, height=1).fill()
        self.line.paint(screen.part(screen.text(1, y, self.label, "accent"), y, height=1))
        above = wrap(self._error, screen.width - 2)[:4] if self._error else self._suggestions()
        for row, text in enumerate(above, y - len(above)):
            style = "error" if self._error else "dim on surface"
            screen.part(0, row, height=1).fill(style)
            screen.text(1, row, shorten(text, screen.width - 2), style)

    def _suggestions(self) -> list[str]:
        options = self._cycle or (self._complete(self.line.text) if self._complete else [])
        shared = _shared_start(options).rstrip("/=")
        start = max(map(shared.rfind, " /=")) + 1
        return ["  ".join(option[start:] for option in options[:40])] if options else []

    def _tab(self) -> None:
        """Fill in what the options share; when that is nothing, go through them."""
        options = self._cycle or list(self._complete(self.line.text) if self._complete else [])
        shared = _shared_start(options)
        if not self._cycle and (len(shared) > len(self.line.text) or len(options) == 1):
            self.line.set(shared)
        elif options:
            self.line.set(options[0])
            self._cycle = [*options[1:], options[0]]


class Option(NamedTuple, Generic[T]):
    value: T
    text: str
    aside: str = ""


class Picker(Dialog[T]):
    """A list to choose from, narrowed by typing."""

    hints = "↑↓ move  type to narrow  Enter choose  Esc cancel"

    def __init__(
        self,
        title: str,
        options: Sequence[Option[T]],
        start: int = 0,
        preview: Callable[[T], object] = lambda _: None,
    ) -> None:
        self.title, self._options, self._shown = title, options, options
        self._line = Line()
        self._preview = preview
        self._view = ListView(self._moved, self._choose)
        self._view.reset(len(options), start)

    @property
    def current(self) -> T | None:
        return self._shown[self._view.index].value if self._shown else None

    def key(self, key: str) -> None:
        if key == "enter":
            self._choose()
        elif not _scroll(self._view, key):
            before = self._line.text
            self._line.key(key)
            if self._line.text != before:
                self._narrow()
            super().key(key)

    def paint(self, screen: Area) -> None:
        inside = frame(screen, self.title, 64, min(len(self._options), 28) + 1)
        self._line.paint(inside.part(inside.text(0, 0, "> ", "dim"), 0, height=1))
        self._view.paint(inside.part(0, 1), self._paint_row)
        if not self._shown:
            inside.text(0, 1, "Nothing matches.", "dim")

    def _paint_row(self, row: Area, index: int, style: str) -> None:
        option = self._shown[index]
        room = row.right(0, shorten(option.aside, 30), style or "dim", margin=1) - 2
        row.text(1, 0, shorten(option.text, room), style)

    def _narrow(self) -> None:
        typed = self._line.text.casefold()
        shown = [
            option
            for option in self._options
            if all(word in f"{option.text} {option.aside}".casefold() for word in typed.split())
        ]
        self._shown = sorted(shown, key=lambda option: not option.text.casefold().startswith(typed))
        self._view.reset(len(shown))
        self._moved()

    def _moved(self) -> None:
        if self._shown:
            self._preview(self._shown[self._view.index].value)

    def _choose(self) -> None:
        if self._shown:
            self.answer(self._shown[self._view.index].value)


class Question(Dialog[str]):
    """A question answered with one letter."""

    hints = "Esc cancel"

    def __init__(
        self, title: str, text: str, answers: Mapping[str, str], surprise: bool = False
    ) -> None:
        """A `surprise` is one that the last key does not usually lead to."""
        self.title, self.text, self._answers, self.surprise = title, text, answers, surprise

    def key(self, key: str) -> None:
        if key.lower() in self._answers:
            self.answer(key.lower())
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        lines = wrap(self.text, 62)[: screen.height - 7]
        inside = frame(screen, self.title, 62, len(lines) + 2)
        inside.lines(lines)
        x, y = 0, len(lines) + 1
        for key, meaning in self._answers.items():
            end = inside.text(inside.text(x, y, f" {key} ", "accent reverse"), y, f" {meaning}")
            inside.part(x, y, end - x, 1).on(partial(self.answer, key))
            x = end + 3


async def confirm(title: str, text: str, surprise: bool = False) -> None:
    """Return only if the user agrees."""
    if await Question(title, text, {"y": "yes", "n": "no"}, surprise) != "y":
        raise Cancelled


class Reader(Dialog[None]):
    """Something to read: rows of (term, meaning). A row with no meaning is a heading."""

    hints = "↑↓ scroll  q close"

    def __init__(self, title: str, rows: Sequence[tuple[str, str]]) -> None:
        self.title, self.rows = title, rows
        self._top, self._height = 0, 10

    def key(self, key: str) -> None:
        page = self._height - 1
        moves = {"up": -1, "k": -1, "down": 1, "j": 1, "pageup": -page}
        moves |= {"pagedown": page, "space": page}
        if key in moves:
            self._scroll(moves[key])
        elif key in ("q", "?", "f1", "enter", "escape", "ctrl+c"):
            self.answer(None)

    def paint(self, screen: Area) -> None:
        indent = max((len(term) + 2 for term, meaning in self.rows if term and meaning), default=0)
        lines = [
            (term if not number else "", line)
            for term, meaning in self.rows
            for number, line in enumerate(wrap(meaning, 76 - indent))
        ]
        inside = frame(screen, self.title, 76, len(lines))
        inside.on(wheel=lambda turn: self._scroll(-3 * turn))
        self._height = inside.height
        self._top = max(0, min(self._top, len(lines) - inside.height))
        for y, (term, meaning) in enumerate(lines[self._top : self._top + inside.height]):
            inside.text(0, y, term, "accent" if meaning else "bold underline")
            inside.text(indent, y, meaning)
        if self._top + inside.height < len(lines):
            inside.right(inside.height - 1, " ↓ more", "dim")

    def _scroll(self, by: int) -> None:
        self._top = max(0, self._top + by)
