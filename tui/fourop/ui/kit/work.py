"""Waiting for something slow, such as an answer from the unit, without freezing the screen."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from fourop.core.progress import Progress
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.plot import bar

T = TypeVar("T")
_BAR_WIDTH = 20
_BRIEF_SECONDS = 0.6


class Work(Dialog[T]):
    """Runs a function on a thread. Keys pressed meanwhile are kept for afterwards."""

    hints = "Esc cancel"

    def __init__(self, title: str, function: Callable[[], T], brief: bool = False) -> None:
        """Work that is `brief` comes unannounced, so Esc is taken to be meant for what follows."""
        self.title, self._function = title, function
        self.cancel_keys = ("ctrl+c",) if brief else ("escape", "ctrl+c")
        self.unseen = brief
        self._thread = threading.Thread(target=self._run, name=title, daemon=True)

    def opened(self) -> None:
        self._thread.start()
        if self.unseen:
            threading.Thread(target=self._show_if_slow, daemon=True).start()

    def wait(self) -> None:
        self._thread.join()

    def paint(self, screen: Area) -> None:
        row = screen.part(0, screen.height - 2, height=1)
        row.fill()
        row.text(1, 0, f"{self.title}…", "accent")

    def _show_if_slow(self) -> None:
        self._thread.join(_BRIEF_SECONDS)
        if self._thread.is_alive():
            self.flow.post(partial(setattr, self, "unseen", False))

    def _run(self) -> None:
        try:
            self.flow.post(partial(self.answer, self._function()))
        except Exception as error:  # raised again in the action that waits
            self.flow.post(partial(self.fail, error))


class Job(Work[T]):
    """Work that shows its progress, and that is asked to stop rather than abandoned."""

    def __init__(self, title: str, function: Callable[[Progress], T]) -> None:
        self.progress = Progress(self._moved)
        self._shown = (0, "")
        super().__init__(title, partial(function, self.progress))

    def cancel(self) -> None:
        self.progress.cancel()

    def paint(self, screen: Area) -> None:
        super().paint(screen)
        row, progress = screen.part(len(self.title) + 3, screen.height - 2, height=1), self.progress
        x = row.text(0, 0, bar(progress.share or 0, _BAR_WIDTH), "accent on surface")
        x = row.text(x, 0, "│", "dim")  # Without colour, nothing else shows where the bar ends.
        row.text(x + 1, 0, "stopping where it is safe" if progress.cancelled else progress.text)

    def _moved(self, progress: Progress) -> None:
        shown = (round((progress.share or 0) * _BAR_WIDTH * 2), progress.text)
        if shown != self._shown:
            self._shown = shown
            self.flow.post(lambda: None)
