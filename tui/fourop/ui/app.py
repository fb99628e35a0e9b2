"""The Textual application. Textual runs the terminal and reads it; `escapes` draws on it."""

import asyncio
import gc
import locale
import sys
import time
from collections.abc import Callable

from rich.console import RenderableType
from rich.segment import Segment
from textual import events
from textual.app import App, ComposeResult
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget

from fourop.ui.escapes import Encoder, spell
from fourop.ui.kit.canvas import Canvas
from fourop.ui.shell import Shell

# Painting holds the interpreter. Waiting this long lets the link send the edit first, and the
# unit's display then changes in the same frame as the value.
_SECONDS_FOR_THE_LINK = 0.002
# Should the link still be busy, it need not wait Python's usual 5 ms for its turn.
_SWITCH_INTERVAL = 0.0003
# While a key is held, frames are dropped rather than queued on a line of 256 kbit/s.
_SLOW_LINE_BYTES_A_SECOND = 32_000
_LONGEST_KEY_REPEAT = 0.06


class View(Widget):
    """The canvas as a widget, for screenshots, which Textual takes with no terminal."""

    def __init__(self, shell: Shell, ascii: bool) -> None:
        super().__init__()
        self._shell, self._ascii = shell, ascii
        self._canvas = Canvas(0, 0)

    def show(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self.refresh()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Skips Textual's borders, padding and filters, none of which apply."""
        return [self.render_line(y).crop(crop.x, crop.right) for y in crop.line_range]

    def render_line(self, y: int) -> Strip:
        canvas = self._canvas
        if y >= canvas.height:
            return Strip.blank(self.size.width)
        style, runs = self._shell.theme.style, canvas.runs(y)
        segments = [Segment(spell(cells, self._ascii), style(words)) for _, cells, words in runs]
        return Strip(segments, canvas.width)


class Editor(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    TITLE = "fourop"
    fault: Exception | None = None

    def __init__(self, shell: Shell) -> None:
        super().__init__(ansi_color=True)
        self.shell = shell
        shell.prepare(self, None if self.no_color else self.console.color_system)
        unicode = locale.getencoding().lower().replace("-", "") in ("utf8", "cp65001")
        ascii = not unicode if shell.settings.ascii is None else shell.settings.ascii
        self._view = View(shell, ascii)
        self._encoder = Encoder(self.console.color_system, ascii)
        self._painted: Canvas | None = None
        """None once something has happened that it may not show."""
        self._frame: asyncio.TimerHandle | None = None
        self._line_free_at = self._last_key_at = 0.0
        self._last_key = ""
        self._release: asyncio.TimerHandle | None = None
        """Set while a key is held. Terminals do not report its release, so a pause must do."""

    def compose(self) -> ComposeResult:
        if self.is_headless:
            yield self._view

    def on_mount(self) -> None:
        self.shell.start()
        self._draw()
        if not self.is_headless:
            sys.setswitchinterval(_SWITCH_INTERVAL)
        if not gc.isenabled():
            # What start-up made is there to stay, so no collection need ever look through it.
            gc.freeze()
            gc.enable()

    def on_resize(self) -> None:
        self._encoder.forget()
        self._repaint()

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
        if isinstance(event, events.Key):
            self._note_key(event.key)
        if isinstance(event, events.Key | events.MouseDown):
            self._paint()  # Pages find their way about by where things were painted.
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
        self._repaint()

    def _run_and_repaint(self, function: Callable[[], object]) -> None:
        self.shell.run(function)
        self._repaint()

    def _note_key(self, key: str) -> None:
        now = time.monotonic()
        held = key == self._last_key and now < self._last_key_at + _LONGEST_KEY_REPEAT
        self._last_key, self._last_key_at = key, now
        if self._release:
            self._release.cancel()
        if held and not self.is_headless:
            loop = asyncio.get_running_loop()
            self._release = loop.call_later(_LONGEST_KEY_REPEAT, self._key_released)
        else:
            self._release, self._line_free_at = None, 0

    def _key_released(self) -> None:
        self._release = None
        self._repaint()

    def _repaint(self) -> None:
        """One frame serves for everything that happens before it is drawn."""
        self._painted = None
        if self.is_headless:
            self._draw()
        elif self._frame is None:
            wait = max(_SECONDS_FOR_THE_LINK, self._line_free_at - time.monotonic())
            self._frame = asyncio.get_running_loop().call_later(wait, self._draw_frame)

    def _paint(self) -> Canvas:
        self._painted = self._painted or self.shell.paint(*self.size, hurried=bool(self._release))
        return self._painted

    def _draw_frame(self) -> None:
        self._frame = None
        try:
            self._draw()
        except Exception as error:  # The event loop would only print it.
            self._handle_exception(error)

    def _draw(self) -> None:
        if self.is_headless:
            self._view.show(self._paint())
        elif self._driver and not self._exit:
            began = time.monotonic()
            if not (text := self._encoder.update(self._paint(), self.shell.theme)):
                return
            self._begin_update()
            self._driver.write(text)
            self._end_update()
            if began < self._last_key_at + _LONGEST_KEY_REPEAT:
                self._line_free_at = began + len(text.encode()) / _SLOW_LINE_BYTES_A_SECOND

    def _display(self, screen: Screen[object], renderable: RenderableType | None) -> None:
        """Textual's own frames are several times as long, and would paint over ours."""
        if self.is_headless:
            super()._display(screen, renderable)
