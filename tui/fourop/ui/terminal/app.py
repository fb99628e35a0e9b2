"""The Textual application. Textual runs the terminal and reads it; `escapes` draws on it."""

import asyncio
import gc
import signal
import sys
import time
from collections.abc import Callable

from textual import events

from fourop.ui.kit.canvas import Canvas
from fourop.ui.shell.shell import Host, Shell
from fourop.ui.terminal.escapes import Encoder
from fourop.ui.terminal.internals import BareApp, adapt_driver

# Painting holds the interpreter. Waiting this long lets the link send the edit first, and the
# unit's display then changes in the same frame as the value.
_SECONDS_FOR_THE_LINK = 0.002
# Should the link still be busy, it need not wait Python's usual 5 ms for its turn.
_SWITCH_INTERVAL = 0.0003
# While a key is held, frames are dropped rather than queued on a line of 256 kbit/s.
_SLOW_LINE_BYTES_A_SECOND = 32_000
_LONGEST_KEY_REPEAT = 0.06


def _wake_on_signals() -> None:
    """Textual's handler for a resize would wait for the next key if the loop had just dozed off.

    Once asyncio handles any one signal, every signal wakes it.
    """
    if sys.platform != "win32":
        asyncio.get_running_loop().add_signal_handler(signal.SIGURG, lambda: None)


class Editor(BareApp, inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    TITLE = "fourop"

    def __init__(self, shell: Shell, encoder: Encoder, ready: Callable[[Host], None]) -> None:
        adapt_driver()
        super().__init__(ansi_color=True)
        self.shell, self._encoder, self._on_ready = shell, encoder, ready
        self._sized = False
        self._painted: Canvas | None = None
        """None once something has happened that it may not show."""
        self._frame: asyncio.TimerHandle | None = None
        self._line_free_at = self._last_key_at = 0.0
        self._last_key = ""
        self._release: asyncio.TimerHandle | None = None
        """Set while a key is held. Terminals do not report its release, so a pause must do."""

    def on_mount(self) -> None:
        _wake_on_signals()
        self._on_ready(self)
        sys.setswitchinterval(_SWITCH_INTERVAL)
        if not gc.isenabled():
            # What start-up made is there to stay, so no collection need ever look through it.
            gc.freeze()
            gc.enable()

    def on_resize(self) -> None:
        if self._sized:  # The first is only Textual learning the size.
            self._encoder.forget()
        self._sized = True
        self._repaint()

    def post(self, function: Callable[[], object]) -> None:
        self.call_later(self._run_and_repaint, function)

    def leave(self) -> None:
        self.exit()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            self._note_key(event.key)
            self._paint()  # Pages find their way about by where things were painted.
        match event:
            case events.Key(character=str(character)) if character.isprintable():
                self.shell.key("space" if character == " " else character)
            case events.Key():
                self.shell.key(event.key)
            case events.Paste():
                self.shell.paste(event.text)
            case events.MouseDown():
                self.shell.press(event.screen_x, event.screen_y)
            case events.MouseMove(button=1) if self.shell.drag(event.screen_x, event.screen_y):
                self._last_key_at = time.monotonic()  # Frames are dropped as for a held key.
            case events.MouseUp():
                self.shell.release()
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
        if held:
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
        if self._frame is None:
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
            self.stop_for(error)

    def _draw(self) -> None:
        began = time.monotonic()
        if text := self._encoder.update(self._paint(), self.shell.context.theme):
            self.write_frame(text)
            if began < self._last_key_at + _LONGEST_KEY_REPEAT:
                self._line_free_at = began + len(text.encode()) / _SLOW_LINE_BYTES_A_SECOND
