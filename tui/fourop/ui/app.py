"""The Textual application: one widget that shows the shell's canvas and redraws what changed."""

import locale
from collections.abc import Callable
from itertools import groupby
from operator import itemgetter

from rich.segment import Segment
from textual import events
from textual.app import App, ComposeResult
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from fourop.ui.ascii import to_ascii
from fourop.ui.kit.canvas import Canvas
from fourop.ui.shell import Shell


class View(Widget):
    ALLOW_SELECT = False

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._canvas = Canvas(0, 0)
        self._theme = shell.theme
        unicode = locale.getencoding().lower().replace("-", "") in ("utf8", "cp65001")
        self._ascii = not unicode if shell.settings.ascii is None else shell.settings.ascii

    def repaint(self) -> None:
        old, self._canvas = self._canvas, self._shell.paint(*self.app.size)
        if (old.width, old.height) != self.app.size or self._theme is not self._shell.theme:
            self._theme = self._shell.theme
            self.refresh()
        elif changes := [Region(x, y, width, 1) for x, y, width in self._canvas.changes_since(old)]:
            self.refresh(*changes)

    def on_resize(self) -> None:
        self.repaint()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Skips Textual's borders, padding and filters, none of which apply."""
        return [self.render_line(y).crop(crop.x, crop.right) for y in crop.line_range]

    def render_line(self, y: int) -> Strip:
        canvas = self._canvas
        if y >= canvas.height:
            return Strip.blank(self.size.width)
        characters = map(to_ascii, canvas.characters[y]) if self._ascii else canvas.characters[y]
        runs = groupby(zip(characters, canvas.styles[y], strict=True), itemgetter(1))
        style = self._theme.style
        segments = [Segment("".join(map(itemgetter(0), run)), style(words)) for words, run in runs]
        return Strip(segments, canvas.width)


class Editor(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    TITLE = "fourop"
    fault: Exception | None = None

    def __init__(self, shell: Shell) -> None:
        super().__init__(ansi_color=True)
        self.shell = shell
        shell.prepare(self, None if self.no_color else self.console.color_system)
        self._view = View(shell)

    def compose(self) -> ComposeResult:
        yield self._view

    def on_mount(self) -> None:
        self.shell.start()
        self._view.repaint()

    def post(self, function: Callable[[], object]) -> None:
        self.call_later(self._run_and_repaint, function)

    def _handle_exception(self, error: Exception) -> None:
        """Textual would print a traceback over the terminal. It goes in a report instead."""
        if self.is_headless:
            super()._handle_exception(error)
        else:
            self.fault = self.fault or error
            self.exit(return_code=1)

    def leave(self) -> None:
        self.exit()

    async def on_event(self, event: events.Event) -> None:
        match event:
            case events.Key(character=str(character)) if character.isprintable():
                self.shell.key("space" if character == " " else character)
            case events.Key():
                self.shell.key(event.key)
            case events.Paste():
                self.shell.paste(event.text)
            case events.MouseDown():
                self.shell.click(event.screen_x, event.screen_y)
            case events.MouseScrollUp() | events.MouseScrollDown():
                turn = 1 if isinstance(event, events.MouseScrollUp) else -1
                self.shell.wheel(event.screen_x, event.screen_y, turn)
            case events.MouseEvent() | events.AppFocus() | events.AppBlur():
                return
            case _:
                await super().on_event(event)
                return
        self._view.repaint()

    def _run_and_repaint(self, function: Callable[[], object]) -> None:
        self.shell.run(function)
        self._view.repaint()
