"""A unit offered to other programs, on MIDI ports of its own."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fourop.core.errors import LinkError
from fourop.link.jack import Witness
from fourop.link.port import VirtualPort
from fourop.link.ports import APIS, every_port_list
from fourop.sound.speaker import Speaker
from fourop.unit.unit import Unit

NAME = "fourop TX81Z"
_POLL_SECONDS = 0.002
_GLANCE_SECONDS = 0.25
_LONGEST_BACKLOG = 16384


class Simulator:
    def __init__(self, port: VirtualPort, api: str, source: Any, witness: Witness | None) -> None:
        self.unit, self.api = port.unit, api
        self._port, self._source, self._witness = port, source, witness
        self._glance_due = 0.0

    def serve_briefly(self) -> None:
        """Answer what has arrived, or wait a moment if nothing has.

        It polls, because a callback can deadlock with JACK's thread when the ports close.
        """
        if event := self._source.get_message():
            self._port.send(bytes(event[0]))
        else:
            self._check_server()
            time.sleep(_POLL_SECONDS)

    def _check_server(self) -> None:
        if self._witness and time.monotonic() > self._glance_due:
            self._glance_due = time.monotonic() + _GLANCE_SECONDS
            if not self._witness.unchanged():
                raise LinkError(
                    "The JACK server has stopped: start it, then run 'fourop simulate' again."
                )


@contextmanager
def simulating(unit: Unit, api: str | None, speaker: Speaker) -> Iterator[Simulator]:
    """The ports exist inside the block: on the MIDI system named, or the first that works."""
    api = next((ports.api for ports in every_port_list(api) if ports.api in APIS), None)
    if api in (None, "windows"):
        raise LinkError("No MIDI system here can make new ports: use ALSA, CoreMIDI or JACK.")
    import rtmidi

    system = getattr(rtmidi, f"API_{APIS[api]}")
    with ExitStack() as stack:
        try:
            source = rtmidi.MidiIn(system, NAME, queue_size_limit=_LONGEST_BACKLOG)
            stack.callback(source.delete)
            sink = rtmidi.MidiOut(system, NAME)
            stack.callback(sink.delete)
            source.ignore_types(sysex=False)
            # CoreMIDI shows a port's name without its client's.
            sink.open_virtual_port(NAME if api == "coremidi" else "out")
            source.open_virtual_port(NAME if api == "coremidi" else "in")
        except rtmidi.RtMidiError as error:
            raise LinkError(f"Cannot make ports on {api}: check that it is running.") from error
        witness = None
        if api == "jack" and sys.platform != "win32":
            witness = Witness(rtmidi._rtmidi.__file__, NAME)
            stack.callback(witness.close)
        port = VirtualPort(unit, speaker)
        port.listen(sink.send_message)
        yield Simulator(port, api, source, witness)
