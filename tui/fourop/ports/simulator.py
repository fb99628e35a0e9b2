"""A unit offered to other programs, on MIDI ports of its own."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fourop.core.errors import LinkError
from fourop.core.midi import APIS
from fourop.ports.jack import JackMonitor
from fourop.ports.opening import survey
from fourop.ports.port import VirtualPort
from fourop.ports.rtmidi_library import close_client, rtmidi
from fourop.sound.audio.speaker import Speaker
from fourop.unit.unit import Unit

NAME = "fourop TX81Z"
_POLL_SECONDS = 0.002
_GLANCE_SECONDS = 0.25


class Simulator:
    def __init__(
        self, port: VirtualPort, api: str, source: Any, sink: Any, monitor: JackMonitor | None
    ) -> None:
        self.unit, self.api = port.unit, api
        self._port, self._source, self._sink, self._monitor = port, source, sink, monitor
        self._glance_due = 0.0
        port.listen(self._answer)

    def serve_briefly(self) -> None:
        """Answer what has arrived, or wait a moment if nothing has.

        It polls, because a callback can deadlock with JACK's thread when the ports close.
        """
        if event := self._source.get_message():
            self._port.send(bytes(event[0]))
        else:
            if time.monotonic() > self._glance_due:
                self._check_server()
            time.sleep(_POLL_SECONDS)

    def _answer(self, message: bytes) -> None:
        self._check_server()  # Without a server, RtMidi spins for ever once its ring is full.
        self._sink.send_message(message)

    def _check_server(self) -> None:
        self._glance_due = time.monotonic() + _GLANCE_SECONDS
        if self._monitor and not self._monitor.unchanged():
            raise LinkError(
                "The JACK server has stopped: start it, then run 'fourop simulate' again."
            )


@contextmanager
def simulating(unit: Unit, api: str | None, speaker: Speaker) -> Iterator[Simulator]:
    """The ports exist inside the block: on the MIDI system named, or the first that works."""
    lists, advice = survey(api)
    api = next((ports.api for ports in lists if ports.api in APIS), None)
    if api is None or api == "windows":
        raise LinkError(
            advice or "No MIDI system here can make new ports: use ALSA, CoreMIDI or JACK."
        )
    library = rtmidi()
    with ExitStack() as stack:
        try:
            source = library.input(api, NAME)
            stack.callback(close_client, source)
            sink = library.output(api, NAME)
            stack.callback(close_client, sink)
            # CoreMIDI shows a port's name without its client's.
            sink.open_virtual_port(NAME if api == "coremidi" else "out")
            source.open_virtual_port(NAME if api == "coremidi" else "in")
        except library.errors as error:
            raise LinkError(f"Cannot make ports on {api}: check that it is running.") from error
        monitor = None
        if api == "jack":
            monitor = JackMonitor(library.jack, NAME)
            stack.callback(monitor.close)
        port = VirtualPort(unit, speaker)
        yield Simulator(port, api, source, sink, monitor)
