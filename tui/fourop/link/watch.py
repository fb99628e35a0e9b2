"""Noticing that a port has gone or come back. Neither ALSA nor JACK says so to a sender."""

import threading
import time
from collections.abc import Callable

from fourop.core.errors import LinkError
from fourop.link.keyboard import KeyboardAbsentError
from fourop.link.link import Link

_LONGEST_STOP, _LONGEST_PATIENCE = 2.0, 20.0
_GLANCE_SECONDS = 0.25
_GLANCES_A_SEARCH = 4
"""Asking after an open port costs microseconds. Looking for an absent one makes new clients."""


class PortWatcher:
    """A thread that looks after one link's ports. The callbacks run on it."""

    def __init__(
        self,
        link: Link,
        on_news: Callable[[str], object],
        reachable: Callable[[], bool],
        on_return: Callable[[], object],
        remote: bool = False,
    ) -> None:
        """`on_return` is called for as long as the unit's port is away but `reachable`."""
        self._link, self._on_news = link, on_news
        self._reachable, self._on_return = reachable, on_return
        self._absent_keyboard: str | None = None
        self._keyboard_api: str | None = None
        if isinstance(absent := link.keyboard_failure, KeyboardAbsentError):
            self._absent_keyboard, self._keyboard_api = absent.name, absent.api
        self._remote, self._next_try, self._patience = remote, 0.0, 1.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="fourop watch", daemon=True)

    def start(self) -> None:
        self._link.before_close.append(self._stop)
        self._thread.start()

    def forget_keyboard(self) -> None:
        self._absent_keyboard = None

    def _stop(self) -> None:
        self._stopping.set()
        self._thread.join(_LONGEST_STOP)  # It may be waiting for another machine.

    def _run(self) -> None:
        link, glances, seen = self._link, 0, False
        while not self._stopping.wait(_GLANCE_SECONDS):
            self._glance()
            glances += 1
            if seen:  # By now an interface's other ports have appeared too.
                self._on_return()
                seen = False
            elif glances % _GLANCES_A_SEARCH == 0:
                if (link.lost or link.virtual) and time.monotonic() >= self._next_try:
                    seen = self._try()
                self._seek_keyboard()

    def _try(self) -> bool:
        """A machine that keeps refusing is asked less and less often, or it may ban us."""
        began = time.monotonic()
        if self._reachable():
            return True
        if self._remote:
            self._next_try = began + self._patience
            self._patience = min(_LONGEST_PATIENCE, self._patience * 1.5)
        return False

    def _glance(self) -> None:
        link = self._link
        if link.lost:
            return
        if link.failure or not link.port_present():
            link.lose_port()
            gone = link.failure if self._remote else f"{link.name} is disconnected."
            self._on_news(f"{gone} Edits are kept, and it reconnects when it returns.")
        elif not link.keyboard_present():
            self._absent_keyboard, self._keyboard_api = link.keyboard, None
            link.merge_from(None)
            self._on_news(
                f"{self._absent_keyboard} is disconnected. It plays again when it returns."
            )

    def _seek_keyboard(self) -> None:
        if (name := self._absent_keyboard) and not self._link.lost:
            try:
                self._link.merge(name, self._keyboard_api)
            except LinkError:
                return
            self._absent_keyboard = None
            self._on_news(f"{self._link.keyboard} now plays the unit.")
