"""The far end of `--ssh`. It carries MIDI and sound, and takes no file's name or command."""

import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import Any

from fourop.core.errors import FouropError, LinkError
from fourop.core.midi import APIS, wire_time
from fourop.core.progress import Progress
from fourop.link.held_keys import HeldKeys
from fourop.ports import cards
from fourop.ports.names import PortInfo
from fourop.ports.port import Port, VirtualPort, cannot_send
from fourop.ports.ssh.line import LONGEST_FRAME, SECONDS_OF_SILENCE, GarbledError, Kind, Line
from fourop.ports.ssh.playout import Batch, Playout, whole_messages
from fourop.storage.locations import lock_folder
from fourop.storage.locks import Lock
from fourop.storage.settings import Pauses, load_settings
from fourop.transfers.connection import Connection, list_ports, open_ports
from fourop.transfers.discovery import search_ports
from fourop.transfers.remembered import SavedUnit

_Request = dict[str, Any]
_LONGEST_NAME = 500
_MOST_IF_CUT_OFF = 32
_GLANCE_SECONDS, _TIME_TO_GLANCE = 0.25, 0.01


def serve(line: Line) -> None:
    """Answer the one request that opens the line. A failure is reported along it."""
    try:
        request = line.await_words(SECONDS_OF_SILENCE)
        if not (service := _SERVICES.get(_text(request, "want") or "")):
            raise LinkError("The fourop there cannot do that: upgrade it.")
        service(line, request)
    except FouropError as error:
        line.say(error=str(error))


def _list(line: Line, request: _Request) -> None:
    lists, advice = list_ports(_api(request))
    line.say(lists=lists, advice=advice, duplicates=sorted(cards.duplicates))


def _search(line: Line, request: _Request) -> None:
    lists = list_ports(None).lists

    def named(way: str, ports: Iterable[PortInfo]) -> list[PortInfo]:
        if not isinstance(wanted := request.get(way), list):
            raise GarbledError
        return [port for port in ports if [port.api, port.name] in wanted]

    outputs = named("outputs", (port for each in lists for port in each.outputs))
    inputs = named("inputs", (port for each in lists for port in each.inputs))
    line.say(answers=list(search_ports(outputs, inputs, Progress()).items()))


def _relay(line: Line, request: _Request) -> None:
    with _after_its_predecessor(request), _opened(request) as (port, kept):
        port.listen(lambda data: _pass_back(line, data))
        line.say(
            name=port.name,
            two_way=port.two_way,
            input=kept.input,
            output=kept.output or kept.port,
            whole=kept.whole,
            channel=kept.channel,
        )
        _Relay(line, port).run()


def _sound(line: Line, request: _Request) -> None:
    from fourop.transfers import far_sound

    if request["want"] == "inputs":
        far_sound.name_inputs(line)
    else:
        far_sound.send_sound(line, _text(request, "input") or "")


_SERVICES: dict[str, Callable[[Line, _Request], None]] = {
    "list": _list,
    "search": _search,
    "midi": _relay,
    "inputs": _sound,
    "sound": _sound,
}


class _Relay:
    def __init__(self, line: Line, port: Port) -> None:
        self._line, self._port = line, port
        self._playout, self._held = Playout(), HeldKeys()
        self._if_cut_off: list[bytes] = []
        self._count = 0
        self._quiet_at = 0.0
        """When all that has been sent will have crossed the wire."""

    def run(self) -> None:
        try:
            self._pass_on()
        except LinkError:
            self._put_back()
            raise
        finally:
            self._wait_for_wire()
            with suppress(LinkError):
                for message in self._held.let_go():
                    self._send(message)
                    time.sleep(0.01)
            self._wait_for_wire()

    def _pass_on(self) -> None:
        leaving, glance_at, playout = False, 0.0, self._playout
        while not (leaving and playout.due() == float("inf")):
            now = time.monotonic()
            if batch := playout.take(now):
                for message in batch.messages:
                    self._send(message)
                self._count += 1
                if playout.due() - now > _GLANCE_SECONDS:
                    self._check_port()  # One that has gone takes bytes without complaint.
                    self._line.send(Kind.SENT, self._count.to_bytes(8))
            elif now > glance_at and playout.due() - now > _TIME_TO_GLANCE:
                self._check_port()
                self._line.send(Kind.SENT, self._count.to_bytes(8))
                glance_at = now + _GLANCE_SECONDS
            elif leaving:
                time.sleep(min(playout.due() - now, _GLANCE_SECONDS))
            elif frame := self._line.receive(playout.due() - now):
                if frame.kind is Kind.SEND:
                    transits = self._line.transits.copy()
                    playout.add(Batch.from_bytes(frame.payload), frame.arrived, transits)
                elif frame.kind is Kind.IF_CUT_OFF:
                    self._if_cut_off = whole_messages(frame.payload)[:_MOST_IF_CUT_OFF]
                elif not (leaving := frame.kind is Kind.GOODBYE):
                    raise GarbledError

    def _put_back(self) -> None:
        """Nothing is known of what the unit is doing, so each message gets a long pause."""
        if self._if_cut_off:
            self._wait_for_wire(Pauses().bank / 1000)
        with suppress(LinkError):
            for message in self._if_cut_off:
                self._send(message)
                self._wait_for_wire(Pauses().switch / 1000)

    def _send(self, message: bytes) -> None:
        self._quiet_at = max(self._quiet_at, time.monotonic()) + wire_time(len(message))
        self._held.follow(message)
        self._port.send(message)

    def _check_port(self) -> None:
        if not self._port.present():
            raise cannot_send(self._port.name)

    def _wait_for_wire(self, pause: float = 0) -> None:
        time.sleep(max(0, self._quiet_at + pause - time.monotonic()))


def _pass_back(line: Line, data: bytes) -> None:
    for start in range(0, len(data), LONGEST_FRAME):
        line.send(Kind.HEARD, data[start : start + LONGEST_FRAME])


@contextmanager
def _opened(request: _Request) -> Iterator[tuple[Port, Connection]]:
    """The port, and the names that lead to it again."""
    named, input, output = (_text(request, key) for key in ("port", "input", "output"))
    asked = Connection(named, input, output, api=_api(request), whole=request.get("whole") is True)
    if request.get("virtual"):
        with closing(SavedUnit()) as saved:
            saved.save_on_change()
            yield VirtualPort(saved.unit), asked
        return
    if not asked.names_port:
        settings = load_settings()
        if settings.midi_problems:
            raise LinkError(next(iter(settings.midi_problems)))
        asked = replace(asked, ssh="").resolved(settings)
    if not asked.names_port:
        raise LinkError("No MIDI port is chosen: name one with --port, or choose it in the editor.")
    port = open_ports(asked, listening=request.get("listening") is True)
    with closing(port):
        yield port, replace(asked.described(), channel=asked.channel)


@contextmanager
def _after_its_predecessor(request: _Request) -> Iterator[None]:
    """After a dropped line, the far end that was cut off may still be putting things back."""
    if not re.fullmatch("[0-9a-f]{32}", caller := _text(request, "caller") or ""):
        raise GarbledError
    lock, deadline = Lock(lock_folder() / caller), time.monotonic() + 3 * SECONDS_OF_SILENCE
    with suppress(OSError):
        while not lock.take() and time.monotonic() < deadline:
            time.sleep(0.05)
    try:
        yield
    finally:
        lock.release()


def _text(request: _Request, key: str) -> str | None:
    text = request.get(key)
    if text is not None and not (isinstance(text, str) and len(text) <= _LONGEST_NAME):
        raise GarbledError
    return text


def _api(request: _Request) -> str | None:
    return api if (api := _text(request, "api")) in APIS else None
