"""Waiting for something slow, such as an answer from the unit, without freezing the screen."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from fourop.ui.kit.canvas import Area
from fourop.ui.kit.flow import Dialog

T = TypeVar("T")


class Work(Dialog[T]):
    """Runs a function on a thread. Keys pressed meanwhile are kept for afterwards."""

    hints = "Esc cancel"

    def __init__(self, title: str, function: Callable[[], T]) -> None:
        self.title, self._function = title, function

    def opened(self) -> None:
        threading.Thread(target=self._run, name=self.title, daemon=True).start()

    def paint(self, screen: Area) -> None:
        row = screen.part(0, screen.height - 2, height=1)
        row.fill()
        row.text(1, 0, f"{self.title}…", "accent")

    def _run(self) -> None:
        try:
            self.flow.post(partial(self.answer, self._function()))
        except Exception as error:  # raised again in the action that waits
            self.flow.post(partial(self.fail, error))
