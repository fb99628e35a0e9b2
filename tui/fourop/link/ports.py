"""Real MIDI ports: finding them, naming them and opening them.

This talks to python-rtmidi itself. mido's layer over it would hide damaged dumps, and cannot
give a connected port a name.
"""

import gc
import os
import re
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fourop.core.errors import LinkError
from fourop.link.port import Receiver

# In the order that they are tried, with rtmidi's name for each.
APIS = {
    "alsa": "API_LINUX_ALSA",
    "coremidi": "API_MACOSX_CORE",
    "windows": "API_WINDOWS_MM",
    "jack": "API_UNIX_JACK",
}
_SEQUENCER = Path("/dev/snd/seq")
_CLIENT = "fourop"
_OWN_PORT = re.compile(rf"{_CLIENT}(-\d+)?:(in|out)\b")
_ALSA_NUMBERS = re.compile(r" \d+:\d+$")
_SETTLE_SECONDS = 0.03

_receivers: dict[Any, Receiver] = {}
"""Where each open input's messages go."""
_receivers_lock = threading.Lock()


class PortList(NamedTuple):
    api: str
    inputs: list[str]
    outputs: list[str]


def list_ports(api: str | None = None) -> PortList:
    """The ports of one MIDI system: the one named, or else the first that has any."""
    lists = every_port_list(api)
    return next((ports for ports in lists if ports.inputs or ports.outputs), lists[0])


def every_port_list(api: str | None = None) -> list[PortList]:
    """The ports of each MIDI system that works. If none does, the error says why."""
    lists, reasons = [], []
    for name in _apis(api):
        try:
            with (
                _inputs_held(),
                _client("MidiIn", name) as source,
                _client("MidiOut", name) as sink,
            ):
                lists.append(PortList(name, _others(source), _others(sink)))
        except _rtmidi().RtMidiError:
            reasons.append(_why_unavailable(name))
    if not lists:
        raise LinkError(f"No MIDI system is available: {'; '.join(reasons)}.")
    return lists


def lasting_name(name: str) -> str:
    """A port's name without ALSA's numbers, which change when it is plugged in again."""
    return _ALSA_NUMBERS.sub("", name)


def match_port(wanted: str, names: Sequence[str]) -> str | None:
    """The port that a whole name, or part of one, means."""
    lasting = lasting_name(wanted).casefold()
    matches = (
        [name for name in names if name == wanted]
        or [name for name in names if lasting_name(name).casefold() == lasting][:1]
        or [name for name in names if wanted.casefold() in name.casefold()]
    )
    if len(matches) > 1:
        raise LinkError(f"'{wanted}' could mean {' or '.join(matches)}: give more of the name.")
    return matches[0] if matches else None


def open_port(
    output: str, input: str | None, api: str | None = None, input_optional: bool = False
) -> "SystemPort":
    for ports in every_port_list(api):
        if sink := match_port(output, ports.outputs):
            source = match_port(input, ports.inputs) if input else None
            if input and not source and not input_optional:
                raise _missing("input", input)
            return SystemPort(ports.api, sink, source)
    raise _missing("output", output)


class SystemPort:
    """An output, and perhaps an input, of the computer's MIDI system."""

    def __init__(self, api: str, output: str, input: str | None) -> None:
        self.name = lasting_name(output)
        self.two_way = input is not None
        with _inputs_held(), ExitStack() as stack:
            self._sink = stack.enter_context(_connected("MidiOut", api, output))
            self._source = input and stack.enter_context(_connected("MidiIn", api, input))
            self._clients = stack.pop_all()
        if api == "jack":
            time.sleep(_SETTLE_SECONDS)  # A connection carries nothing until JACK's next cycle.

    def listen(self, receiver: Receiver) -> None:
        if self._source:
            self._source.ignore_types(sysex=False)
            with _inputs_held():
                _receivers[self._source] = receiver

    def send(self, message: bytes) -> None:
        try:
            self._sink.send_message(message)
        except _rtmidi().RtMidiError as error:
            raise LinkError(
                f"Cannot send to {self.name}: check that it is plugged in, and connect again."
            ) from error

    def close(self) -> None:
        with _inputs_held():
            _receivers.pop(self._source, None)
            self._clients.close()


@contextmanager
def _inputs_held() -> Iterator[None]:
    """Let messages wait inside rtmidi, instead of calling back, while clients come and go.

    rtmidi keeps Python's lock while it waits for the MIDI system, which may be waiting for a
    callback that needs that lock. On JACK, that ends in a crash.
    """
    with _receivers_lock:
        # Cancelling frees a callback's arguments, though it may be just about to use them.
        arguments = gc.get_referents(*_receivers)
        for source in _receivers:
            source.cancel_callback()
        if _receivers:
            time.sleep(_SETTLE_SECONDS)
        del arguments
        try:
            yield
        finally:
            for source, receiver in _receivers.items():
                while event := source.get_message():
                    _deliver(event, receiver)
                source.set_callback(_deliver, receiver)


def _deliver(event: tuple[list[int], float], receiver: Receiver) -> None:
    receiver(bytes(event[0]))


def _missing(direction: str, name: str) -> LinkError:
    return LinkError(
        f"There is no MIDI {direction} called '{name}': plug it in, choose one that "
        "'fourop ports' lists, or use --virtual."
    )


def _apis(api: str | None) -> list[str]:
    rtmidi = _rtmidi()
    built = [name for name in APIS if getattr(rtmidi, APIS[name]) in rtmidi.get_compiled_api()]
    if not built:
        raise LinkError("python-rtmidi was built with no MIDI system: install it again.")
    if api is not None and api not in built:
        raise LinkError(f"There is no MIDI system called '{api}' here: use {' or '.join(built)}.")
    return [api] if api else built


def _why_unavailable(api: str) -> str:
    if api == "jack":
        return "no JACK server is running (start jackd)"
    if api != "alsa":
        return f"{api} did not start (close other MIDI programs and try again)"
    if _SEQUENCER.exists() and not os.access(_SEQUENCER, os.R_OK | os.W_OK):
        return (
            f"permission to use {_SEQUENCER} is denied "
            "(run 'sudo usermod -aG audio $USER' and log in again)"
        )
    return "ALSA's sequencer is not loaded (run 'sudo modprobe snd-seq')"


def _others(client: Any) -> list[str]:
    return [name for name in client.get_ports() if name and not _OWN_PORT.match(name)]


@contextmanager
def _client(kind: str, api: str) -> Iterator[Any]:
    rtmidi = _rtmidi()
    client = getattr(rtmidi, kind)(getattr(rtmidi, APIS[api]), _CLIENT)
    try:
        yield client
    finally:
        client.delete()


@contextmanager
def _connected(kind: str, api: str, name: str) -> Iterator[Any]:
    with ExitStack() as stack:
        try:
            client = stack.enter_context(_client(kind, api))
            client.open_port(client.get_ports().index(name), "in" if kind == "MidiIn" else "out")
        except (_rtmidi().RtMidiError, ValueError) as error:
            raise LinkError(
                f"Cannot open {lasting_name(name)}: close any other program that is using it, "
                "and check that it is plugged in."
            ) from error
        stack.callback(client.close_port)
        yield client


@cache
def _rtmidi() -> Any:
    try:
        import rtmidi
    except ImportError as error:
        raise LinkError(
            f"The MIDI library cannot be loaded ({error}): install ALSA's library "
            "(libasound2 on Debian), or use --virtual."
        ) from error
    if sys.platform != "win32":
        _silence(rtmidi._rtmidi.__file__)
    return rtmidi


def _silence(extension: str) -> None:
    """Stop ALSA and JACK printing over the screen.

    Looking through the extension finds the copies that it really uses. The handler is a harmless
    C function, because one in Python could deadlock on JACK's threads or outlive the interpreter.
    """
    import ctypes

    libraries = ctypes.CDLL(extension)
    for setter in (
        "snd_lib_error_set_handler",
        "jack_set_error_function",
        "jack_set_info_function",
    ):
        with suppress(AttributeError):
            getattr(libraries, setter)(ctypes.CDLL(None).getpid)
