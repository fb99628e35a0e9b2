"""What surrounds every page: the tabs above, and a message and the keys below."""

from functools import partial
from typing import Any

from fourop.ui.context import Notice
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.flow import Dialog
from fourop.ui.page import Page
from fourop.ui.shell.connecting import Connecting
from fourop.ui.shell.navigation import TABS, Pages

# tmux's status line takes one row of an 80x24 terminal.
SMALLEST = (80, 23)
_ALWAYS_HINTED = (("app.help", "help"), ("app.quit", "quit"))


def paint_too_small(screen: Area) -> None:
    size = "{}x{}".format
    text = f"Too small: fourop needs {size(*SMALLEST)}, not {size(screen.width, screen.height)}."
    screen.lines(wrap(text, screen.width), "warning")


def paint_tabs(screen: Area, pages: Pages, connecting: Connecting) -> None:
    x = 0
    for tab in TABS:
        style = "bold reverse" if tab == pages.current_tab else "dim"
        end = screen.text(x, 0, f" {tab.capitalize()} ", style)
        screen.part(x, 0, end - x, 1).on(partial(pages.show, tab))
        x = end
    text, style = connecting.status(screen.width - x - 2)
    screen.part(screen.right(0, text, style, margin=1), 0, height=1).on(connecting.ports)


def paint_foot(screen: Area, page: Page, dialog: Dialog[Any] | None) -> None:
    notices = page.context.notices[-4:] or [Notice(shorten(page.describe(), screen.width - 2), "")]
    lines = [(line, style) for text, style in notices for line in wrap(text, screen.width - 2)[:5]]
    for y, (line, style) in enumerate(lines, screen.height - 1 - len(lines)):
        screen.text(0, y, f" {line}".ljust(screen.width), style)
    keys = screen.part(1, screen.height - 1)
    if dialog:
        keys.text(0, 0, dialog.hints, "dim")
    else:
        _paint_hints(keys, page)


def _paint_hints(row: Area, page: Page) -> None:
    present = {each.action.id for each in page.context.pages.bindings}

    def spelled(hints: tuple[tuple[str, str], ...]) -> list[tuple[str, str]]:
        return [
            ("/".join(map(page.context.key_for, ids.split())), word)
            for ids, word in hints
            if present.issuperset(ids.split())
        ]

    own, always = spelled(page.hints), spelled(_ALWAYS_HINTED[: 2 - page.typing])
    while sum(len(keys) + len(word) + 3 for keys, word in own + always) > row.width + 2 and own:
        own.pop()
    x = 0
    for keys, word in own + always:
        x = row.text(row.text(x, 0, keys, "accent"), 0, f" {word}  ", "dim")
