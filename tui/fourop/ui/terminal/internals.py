"""All that fourop uses of Textual beyond its public interface. A test holds each in place."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from functools import partial

from rich.console import RenderableType
from textual.app import App
from textual.screen import Screen

_STDERR = 2


class BareApp(App[None], inherit_bindings=False):
    """An application that draws its own frames."""

    fault: Exception | None = None

    def write_frame(self, text: str) -> None:
        if self._driver and not self._exit:
            self._begin_update()
            self._driver.write(text)
            self._end_update()

    def stop_for(self, fault: Exception) -> None:
        self.fault = self.fault or fault
        self.exit(return_code=1)

    def _display(self, screen: Screen[object], renderable: RenderableType | None) -> None:
        """Textual's own frames are several times as long, and would paint over ours."""

    def _handle_exception(self, error: Exception) -> None:
        """Textual would print a traceback over the terminal. It goes in a report instead."""
        self.stop_for(error)


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """RtMidi prints straight to descriptor 2, where Textual draws. Give Textual a copy of it."""
    usual = sys.__stderr__
    encoding = usual.encoding if usual else None
    screen = os.fdopen(os.dup(_STDERR), "w", encoding=encoding, errors="backslashreplace")
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, _STDERR)
    os.close(nowhere)
    vars(sys)["__stderr__"] = screen
    try:
        with redirect_stderr(screen):
            yield
    finally:
        os.dup2(screen.fileno(), _STDERR)
        vars(sys)["__stderr__"] = usual
        with suppress(OSError):  # The terminal may have gone.
            screen.close()


def ignore_stray_bytes() -> None:
    """Textual's driver decodes strictly, and dies of an accented letter from a Latin-1 terminal."""
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        vars(linux_driver)["getincrementaldecoder"] = lambda encoding: partial(
            codecs.getincrementaldecoder(encoding), "ignore"
        )
