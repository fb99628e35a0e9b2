"""JACK, CoreMIDI and Windows ports, through RtMidi.

mido checks what goes out. It has no part in what comes in, because it drops a damaged message
without a word, and a dump that was cut short must be told from silence.
"""

import os
import re
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any

from fourop.core.errors import LinkError
from fourop.ports.jack import JackMonitor
from fourop.ports.names import PortInfo
from fourop.ports.port import CLIENT, Receiver, ThreadedInput, cannot_open, cannot_send
from fourop.ports.rtmidi_library import close_client, rtmidi

_OWN_PORT = re.compile(rf"{CLIENT}(-\d+)?:(in|out)$")
_SETTLE_SECONDS = 0.03
_POLL_SECONDS = 0.002
# RtMidi's ring for JACK holds 16 kB. It drops a longer message, and spins for ever on a full ring.
_LONGEST_FOR_JACK = 16379
_UNCHECKED_BYTES, _UNCHECKED_SECONDS = 256, 0.1


def list_ports(api: str) -> tuple[list[PortInfo], list[PortInfo]]:
    """The inputs and the outputs."""
    library, lists = rtmidi(), []
    if api not in library.apis:
        raise LinkError(f"the MIDI library was built without {api} (install it again)")
    if api == "jack":
        with closing(JackMonitor(library.jack, CLIENT)) as monitor:
            if not monitor.has_server:
                raise LinkError("no JACK server is running (start jackd)")
    try:
        for make in (library.input, library.output):
            with ExitStack() as stack:
                client = make(api, f"{CLIENT} list {os.getpid()}")
                stack.callback(close_client, client, had_port=False)
                lists.append([p for p in _ports(api, client) if not _OWN_PORT.match(p.name)])
    except library.errors as error:
        raise LinkError(f"{api} did not start (close other MIDI programs and try again)") from error
    return [port for port in lists[0] if port.name], [port for port in lists[1] if port.name]


def _ports(api: str, client: Any) -> list[PortInfo]:
    """Namesakes are numbered, so that neither is taken for the other once one has gone."""
    names = [name or "" for name in client.get_ports()]
    totals, seen, ports = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        ports.append(PortInfo(api, f"{name} #{seen[name]}" if name and totals[name] > 1 else name))
    return ports


class _Connected:
    def __init__(self, port: PortInfo, make: Callable[[str, str], Any], label: str) -> None:
        self.name, self._port = port.title, port
        self._monitor: JackMonitor | None = None
        self._in_use = threading.Lock()
        try:
            with ExitStack() as stack:
                if port.api == "jack":
                    self._monitor = JackMonitor(rtmidi().jack, port.name)
                    stack.callback(self._monitor.close)
                self._client = make(port.api, CLIENT)
                stack.callback(close_client, self._client)
                self._client.open_port(_ports(port.api, self._client).index(port), label)
                self._opened: ExitStack | None = stack.pop_all()
        except rtmidi().errors as error:
            raise cannot_open(self.name) from error
        if self._monitor:
            time.sleep(_SETTLE_SECONDS)  # A connection carries nothing until JACK's next cycle.
            self._monitor.watch_new_connection(_OWN_PORT)

    def present(self) -> bool:
        with self._in_use:
            if not self._opened:
                return False
            if self._monitor:
                return self._monitor.unchanged() and self._monitor.connected()
            try:
                ports = _ports(self._port.api, self._client)
            except rtmidi().errors:  # The list changed while it was being read.
                return True
            return any(port.is_called(self._port.name) for port in ports)

    def close(self) -> None:
        with self._in_use:
            opened, self._opened = self._opened, None
            if opened:
                opened.close()


class Output(_Connected):
    def __init__(self, port: PortInfo) -> None:
        import mido  # It takes as long to load as the rest of the link.

        super().__init__(port, rtmidi().output, "out")
        self._parse = mido.Message.from_bytes
        self._unchecked, self._checked_at = 0, 0.0

    def send(self, message: bytes) -> None:
        if self._monitor:
            self._check_jack(len(message))
        try:
            with self._in_use:
                if not self._opened:
                    raise cannot_send(self.name)
                self._client.send_message(self._parse(message).bytes())
        except rtmidi().errors as error:
            raise cannot_send(self.name) from error

    def _check_jack(self, size: int) -> None:
        if size > _LONGEST_FOR_JACK:
            raise LinkError(
                f"A message of {size} bytes is too long for JACK: use an ALSA or raw port."
            )
        self._unchecked += size
        overdue = time.monotonic() > self._checked_at + _UNCHECKED_SECONDS
        if overdue or self._unchecked > _UNCHECKED_BYTES:
            if not self.present():
                raise cannot_send(self.name)
            self._unchecked, self._checked_at = 0, time.monotonic()


class Input(_Connected, ThreadedInput):
    def __init__(self, port: PortInfo) -> None:
        super().__init__(port, rtmidi().input, "in")

    def close(self) -> None:
        self._stop_reading()
        super().close()

    def _read(self, receiver: Receiver) -> None:
        while not self._closing.is_set():
            if event := self._client.get_message():
                receiver(bytes(event[0]))
            else:
                time.sleep(_POLL_SECONDS)
