"""Steps that send to the unit, kept in order while one of them waits for an answer."""

from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

Runner = Callable[[str, Callable[[], Any], Callable[[Any], None]], None]
"""Given a title, runs a blocking function on a thread, then passes on its result, or None."""


class SendQueue:
    def __init__(self) -> None:
        self.runner: Runner = lambda title, work, then: then(work())
        self._steps: deque[Callable[[], object]] = deque()
        self._waiting = self._running = False
        self.failed = False
        """Whether the last wait ended in an error, which the runner has reported."""

    def take(self, *steps: Callable[[], object]) -> None:
        """They run at once, unless an earlier step is waiting."""
        self._steps += steps
        if self._running:
            return
        self._running = True
        try:
            while self._steps and not self._waiting:
                self._steps.popleft()()
        finally:
            self._running = False

    def wait_for(self, title: str, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """From inside a step: hold up the rest until `work` ends. `then` follows if it succeeds."""

        def done(result: T | None) -> None:
            self._waiting, self.failed = False, result is None
            if result is not None:
                self._steps.appendleft(lambda: then(result))
            self.take()

        self._waiting = True
        self.runner(title, work, done)

    def clear(self) -> None:
        self._steps.clear()
