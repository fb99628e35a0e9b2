"""What surrounds every page: the tabs above, and a message and the keys below."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from rich.cells import cell_len

from fourop.ui.context import Notice
from fourop.ui.dialogs.hearing import Hearing
from fourop.ui.kit.actions import key_label
from fourop.ui.kit.canvas import Area, Canvas, Click, shorten
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.flow import Dialog
from fourop.ui.page import Page
from fourop.ui.shell.connecting import Connecting
from fourop.ui.shell.navigation import PAGES, TABS, Pages

# tmux's status line takes one row of an 80x24 terminal.
SMALLEST = (80, 23)
_ALWAYS_HINTED = (("app.menu", "menu"), ("app.help", "help"), ("app.quit", "quit"))
_SHORT_NAMES = {"performance": "Perf", "utility": "Util", "tuning": "Tune"}
_ROOM_FOR_LINK, _ROOM_FOR_BOTH = 18, 36
_DIALOG_KEYS = {
    "Enter": "enter",
    "Esc": "escape",
    "Tab": "tab",
    "space": "space",
    "Bksp": "backspace",
}


class Span(NamedTuple):
    text: str
    style: str = ""
    click: Click | None = None


def paint_too_small(screen: Area) -> None:
    size = "{}x{}".format
    text = f"Too small: fourop needs {size(*SMALLEST)}, not {size(screen.width, screen.height)}."
    screen.lines(wrap(text, screen.width), "warning")


def paint_messages(screen: Area, page: Page) -> None:
    notices = page.context.notices[-4:] or [Notice(shorten(page.describe(), screen.width - 2), "")]
    lines = [(line, style) for text, style in notices for line in wrap(text, screen.width - 2)[:5]]
    for y, (line, style) in enumerate(lines, screen.height - 1 - len(lines)):
        screen.text(0, y, f" {line}".ljust(screen.width), style)


def paint_dialog_hints(screen: Area, dialog: Dialog[Any]) -> None:
    spans = [Span(" ")]
    for hint in dialog.hints.split("  "):
        label = hint.partition(" ")[0]
        key = label if len(label) == 1 else _DIALOG_KEYS.get(label)
        spans.append(Span(f"{hint}  ", "dim", partial(dialog.key, key) if key else None))
    _paint_spans(screen.part(0, screen.height - 1), spans)


class Chrome:
    """The rows of tabs and keys. They are wanted at every key, so each is drawn once and kept."""

    def __init__(self, pages: Pages, connecting: Connecting) -> None:
        self._pages, self._connecting = pages, connecting
        self._rows: dict[object, tuple[list[Span], Canvas]] = {}
        self._drawn_for: object = None

    def paint_tabs(self, screen: Area) -> int:
        """Returns how many rows they take."""
        x = self._paint_row(screen, self._tabs)
        hearing, room = self._connecting.context.shared(Hearing), screen.width - x - 1
        heard, heard_style = hearing.status(room >= _ROOM_FOR_BOTH)
        text, style = self._connecting.status(room - len(heard) - bool(heard))
        x = screen.right(0, text, style, margin=1)
        screen.part(x, 0, height=1).on(self._connecting.ports)
        if heard:
            screen.text(x := x - len(heard) - 1, 0, heard, heard_style)
            screen.part(x, 0, len(heard), 1).on(hearing.choose)
        if len(self._pages.family) == 1 or screen.height - 4 < self._pages.current.least_height:
            return 1
        self._paint_row(screen.part(0, 1), self._sub_tabs)
        return 2

    def paint_hints(self, screen: Area) -> None:
        self._paint_row(screen.part(0, screen.height - 1), self._hints)

    def _paint_row(self, area: Area, make: Callable[[int], list[Span]]) -> int:
        pages, page = self._pages, self._pages.current
        if (now := (area.width, page.typing, page.hints, pages.bindings)) != self._drawn_for:
            self._drawn_for, self._rows = now, {}
        if make not in self._rows:
            spans = make(area.width)
            picture = Canvas(min(area.width, _width(spans)), 1)
            _paint_spans(picture.area, spans)
            self._rows[make] = spans, picture
        spans, picture = self._rows[make]
        if area.canvas.mouse:
            _paint_spans(area, spans)
        else:
            area.paste(picture)
        return picture.width

    def _tabs(self, width: int) -> list[Span]:
        def row(names: dict[str, str], gap: str, keyed: bool = True) -> list[Span]:
            current = self._pages.current_tab
            tabs = (self._tab(tab, names.get(tab, ""), tab == current, gap, keyed) for tab in TABS)
            return [Span(" "), *(span for tab in tabs for span in tab)]

        rows = row({}, "  "), row({}, " "), row(_SHORT_NAMES, " ")
        fitting = (each for each in rows if _width(each) + _ROOM_FOR_LINK <= width)
        return next(fitting, None) or row({}, " ", keyed=False)

    def _sub_tabs(self, width: int) -> list[Span]:
        pages, spans = self._pages, [Span(" ")]
        for name in pages.family:
            spans += self._tab(name, PAGES[name].label, name == pages.current_name, "  ")
        if pages.current_name not in TABS:
            spans += self._hint(pages.standing_for("app.back").action.id, "back")
        return spans

    def _tab(self, name: str, text: str, lit: bool, gap: str, keyed: bool = True) -> Iterator[Span]:
        show = partial(self._pages.show, name)
        if keyed and (key := self._pages.standing_for(f"app.{name}").label):
            yield Span(f"{key} ", "bold reverse" if lit else "accent", show)
        yield Span(text or name.capitalize(), "bold reverse" if lit else "dim", show)
        yield Span(gap)

    def _hints(self, width: int) -> list[Span]:
        page = self._pages.current
        always = [span for hint in _ALWAYS_HINTED for span in self._hint(*hint)]
        spans = [Span(" ")]
        for hint in page.hints:
            more = self._hint(*hint)
            if _width(spans + more + always) - 2 > width:
                break
            spans += more
        return spans + always

    def _hint(self, ids: str, word: str) -> list[Span]:
        """Nothing, unless the page has all of these actions."""
        bindings = {each.action.id: each for each in self._pages.bindings}
        if not bindings.keys() >= set(ids.split()):
            return []
        spans = []
        for id in ids.split():
            spans += [Span("/", "accent"), Span(self._key(id) or f":{id}", "accent", bindings[id])]
        return [*spans[1:], Span(f" {word}", "dim", spans[1].click), Span("  ")]

    def _key(self, id: str) -> str:
        binding = next(each for each in self._pages.bindings if each.action.id == id)
        # While letters go to a line on the page, only a key with a name reaches its action.
        named = [key for key in binding.keys if len(key) > 1 or key == "?"]
        return key_label(named[0]) if named and self._pages.current.typing else binding.label


def _width(spans: list[Span]) -> int:
    return sum(cell_len(span.text) for span in spans)


def _paint_spans(row: Area, spans: list[Span]) -> None:
    x = 0
    for text, style, click in spans:
        start, x = x, row.text(x, 0, text, style)
        if click:
            row.part(start, 0, x - start, 1).on(click)
