"""Ending in good order on a signal, or when the terminal goes away."""

import os
import select
import signal
import threading
import time
from collections.abc import Callable

_SIGNALS = [
    getattr(signal, name) for name in ("SIGHUP", "SIGINT", "SIGTERM") if name in dir(signal)
]
_SECONDS_TO_LEAVE = 1.0


class HangUpGuard:
    """Works on a thread of its own, since the interface may be stuck writing to a dead line."""

    def __init__(self, finish: Callable[[], object], leave: Callable[[], object]) -> None:
        self.exit_status = 0
        self._finish, self._leave = finish, leave

    def arm(self) -> None:
        for number in _SIGNALS:
            signal.signal(number, lambda number, _: self._begin(number))
        if hasattr(select, "poll"):
            threading.Thread(target=self._watch_terminal, daemon=True).start()

    def _watch_terminal(self) -> None:
        """Under nohup or setsid, a lost terminal sends no signal."""
        watcher = select.poll()
        watcher.register(0, select.POLLHUP)
        if any(events & select.POLLHUP for _, events in watcher.poll()):
            self._begin(signal.SIGHUP)

    def _begin(self, number: int) -> None:
        if not self.exit_status:
            self.exit_status = 128 + number
            threading.Thread(target=self._end, daemon=True).start()

    def _end(self) -> None:
        try:
            self._finish()
            self._leave()
            time.sleep(_SECONDS_TO_LEAVE)
        finally:
            os._exit(self.exit_status)
