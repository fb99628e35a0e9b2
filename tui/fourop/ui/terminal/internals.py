"""All that fourop uses of Textual beyond its public interface. A test holds each in place."""

import codecs
import sys
from functools import partial

from rich.console import RenderableType
from textual.app import App
from textual.screen import Screen

from fourop.ui.terminal.escapes import ENTER_SCREEN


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


def adapt_driver() -> None:
    if sys.platform == "win32":
        return
    from textual.drivers import linux_driver

    # The driver decodes strictly, and dies of an accented letter from a Latin-1 terminal.
    vars(linux_driver)["getincrementaldecoder"] = lambda encoding: partial(
        codecs.getincrementaldecoder(encoding), "ignore"
    )

    class Driver(linux_driver.LinuxDriver):
        entered = False

        def write(self, data: str) -> None:
            """Entering the alternate screen a second time would wipe the first frame."""
            if data == ENTER_SCREEN and not self.entered:
                self.entered = True
            else:
                super().write(data)

    vars(linux_driver)["LinuxDriver"] = Driver
