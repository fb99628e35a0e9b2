"""A unit offered to other programs, on MIDI ports of its own."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fourop.core.errors import LinkError
from fourop.link.ports import APIS, every_port_list
from fourop.unit.unit import Unit

NAME = "fourop TX81Z"
_POLL_SECONDS = 0.002
_LONGEST_BACKLOG = 16384


class Simulator:
    def __init__(self, unit: Unit, api: str, source: Any, sink: Any) -> None:
        self.unit, self.api = unit, api
        self._source, self._sink = source, sink

    def serve_briefly(self) -> None:
        """Answer what has arrived, or wait a moment if nothing has.

        It polls, because a callback can deadlock with JACK's thread when the ports close.
        """
        if event := self._source.get_message():
            for reply in self.unit.receive(bytes(event[0])):
                self._sink.send_message(reply)
        else:
            time.sleep(_POLL_SECONDS)


@contextmanager
def simulating(unit: Unit, api: str | None) -> Iterator[Simulator]:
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
        yield Simulator(unit, api, source, sink)
