"""A MIDI port on another machine."""

import threading
import time
from collections.abc import Sequence
from math import inf
from typing import Any

from fourop.core.errors import LinkError
from fourop.core.text import printable
from fourop.ports.port import Receiver
from fourop.ports.ssh.line import DroppedError, Kind, Line
from fourop.ports.ssh.playout import Batch


class RemotePort:
    def __init__(self, host: str, line: Line, opened: dict[str, Any]) -> None:
        """`opened` is the far end's description of its port."""
        self.host, self._line = host, line
        self.name = f"{host}: {printable(str(opened.get('name')))}"
        self.two_way = bool(opened.get("two_way"))
        self.failure: LinkError | None = None
        self._receiver: Receiver = lambda data: None
        self._sent = self._confirmed = 0
        self._last_at = -inf
        self._news = threading.Condition()
        threading.Thread(target=self._receive, name="remote port", daemon=True).start()

    @property
    def round_trip(self) -> float:
        return self._line.round_trip

    def listen(self, receiver: Receiver) -> None:
        self._receiver = receiver

    def send(self, message: bytes) -> None:
        self.send_batch([message], time.monotonic(), inf, in_song=False)

    def send_batch(
        self, messages: Sequence[bytes], now: float, idle_at: float, in_song: bool
    ) -> None:
        """The unit will have dealt with all that went before by `idle_at`."""
        if self.failure:
            raise self.failure
        gap = max(0, min(now, idle_at) - self._last_at) if self._sent else 0
        self._last_at, self._sent = now, self._sent + 1
        self._line.send(Kind.SEND, Batch(messages, now, gap, in_song).to_bytes())

    def if_cut_off(self, messages: Sequence[bytes]) -> None:
        """What the far end is to send if the line drops, in place of any given before."""
        self._line.send(Kind.IF_CUT_OFF, b"".join(messages))

    def confirm(self) -> None:
        """Block until all that was sent has left the far port, or raise."""
        sent = self._sent
        with self._news:
            self._news.wait_for(lambda: self.failure or self._confirmed >= sent)
        if self._confirmed < sent and self.failure:
            raise self.failure

    def present(self) -> bool:
        return self.failure is None

    def close(self) -> None:
        self._line.send(Kind.GOODBYE)
        with self._news:
            self._news.wait_for(lambda: self.failure or self._confirmed >= self._sent, 5)
        self._line.close()

    def _receive(self) -> None:
        try:
            while True:
                if (frame := self._line.receive()) is None:
                    continue
                if frame.kind is Kind.HEARD:
                    self._receiver(frame.payload)
                elif frame.kind is Kind.SENT:
                    with self._news:
                        self._confirmed = int.from_bytes(frame.payload[:8])
                        self._news.notify_all()
                else:
                    frame.words()
        except DroppedError:
            failure = LinkError(f"The line to {self.host} has dropped.")
        except LinkError as error:
            failure = LinkError(f"On {self.host}: {error}")
        with self._news:
            self.failure = failure
            self._news.notify_all()
