"""Real MIDI ports: finding them, naming them and opening them.

Listing and output go through mido. Input talks to python-rtmidi itself, because mido drops a
damaged message without a word, and a dump that was cut short must be told from silence.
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
from fourop.link import raw
from fourop.link.jack import Witness
from fourop.link.port import Cables, Receiver, Sink, Source, cannot_send

# In the order that they are tried, with mido's name for each.
APIS = {
    "alsa": "LINUX_ALSA",
    "coremidi": "MACOSX_CORE",
    "windows": "WINDOWS_MM",
    "jack": "UNIX_JACK",
}
_SEQUENCER = Path("/dev/snd/seq")
_CLIENT = "fourop"
# mido cannot name a connected port, so an output has rtmidi's own name.
_OWN_PORT = re.compile(rf"{_CLIENT}(-\d+)?:in\b|RtMidiOut Client(-\d+)?:RtMidi output")
_ALSA_NUMBERS = re.compile(r" \d+:\d+$")
_SETTLE_SECONDS = 0.03

_receivers: dict[Any, Receiver] = {}
"""Where each open input's messages go."""
_receivers_lock = threading.Lock()


class PortList(NamedTuple):
    api: str
    inputs: list[str]
    outputs: list[str]


def every_port_list(api: str | None = None) -> list[PortList]:
    """The ports of each MIDI system that works. If none does, the error says why."""
    lists, reasons = [], []
    api = None if api == raw.API else api
    for name in _apis(api):
        try:
            with _inputs_held():
                found = _mido().get_devices(api=APIS[name])
        except _rtmidi().RtMidiError:
            reasons.append(_why_unavailable(name))
        else:
            lists.append(PortList(name, _others(found, "is_input"), _others(found, "is_output")))
    if api in (None, "alsa") and (devices := raw.devices()):
        lists.append(PortList(raw.API, devices, devices))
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
) -> Cables:
    sink = _find(output, "outputs", api)
    if sink is None:
        raise _missing("output", output)
    source = _find(input, "inputs", sink.api) if input else None
    if input and not source and not input_optional:
        raise _missing("input", input)
    opened = raw.RawOutput(sink.name) if sink.api == raw.API else _Output(*sink)
    return _with_input(opened, source)


def open_input(name: str, api: str | None = None) -> Source:
    if found := _find(name, "inputs", api):
        return _open_input(found)
    raise _missing("input", name)


class _Found(NamedTuple):
    api: str
    name: str


def _find(wanted: str, direction: str, api: str | None) -> _Found | None:
    if raw.names_device(wanted):
        device = raw.locate(wanted)
        return _Found(raw.API, device) if device else None
    for ports in every_port_list(api):
        if name := match_port(wanted, getattr(ports, direction)):
            return _Found(ports.api, name)
    return None


def _open_input(found: _Found) -> Source:
    return raw.RawInput(found.name) if found.api == raw.API else _Input(*found)


def _with_input(sink: Sink, source: _Found | None) -> Cables:
    try:
        return Cables(sink, _open_input(source) if source else None)
    except LinkError:
        sink.close()
        raise


class _Connected:
    """Asks its own client after the port: a new one would hold up every input."""

    _client: Any

    def __init__(self, name: str) -> None:
        self.name, self._listed_as = lasting_name(name), name
        self._witness: Witness | None = None

    def present(self) -> bool:
        if self._witness and not self._witness.unchanged():
            return False
        try:
            return self._listed_as in self._client.get_ports()
        except _rtmidi().RtMidiError:  # The list changed while it was being read.
            return True

    def _watch(self, api: str) -> None:
        if api == "jack" and sys.platform != "win32":
            self._witness = Witness(_rtmidi()._rtmidi.__file__, self._listed_as)

    def _stop_watching(self) -> None:
        if self._witness:
            self._witness.close()


class _Output(_Connected):
    def __init__(self, api: str, name: str) -> None:
        super().__init__(name)
        with _opening(api, name):
            self._port = _mido().Output(name, api=APIS[api])
            self._client = self._port._rt
            self._watch(api)

    def send(self, message: bytes) -> None:
        try:
            self._port.send(_mido().Message.from_bytes(message))
        except (_rtmidi().RtMidiError, ValueError) as error:
            raise cannot_send(self.name) from error

    def close(self) -> None:
        with _inputs_held():
            self._stop_watching()
            self._port.close()


class _Input(_Connected):
    def __init__(self, api: str, name: str) -> None:
        super().__init__(name)
        rtmidi = _rtmidi()
        with _opening(api, name), ExitStack() as stack:
            self._client = rtmidi.MidiIn(getattr(rtmidi, f"API_{APIS[api]}"), _CLIENT)
            stack.callback(self._client.delete)
            self._client.open_port(self._client.get_ports().index(name), "in")
            stack.callback(self._client.close_port)
            self._watch(api)
            stack.callback(self._stop_watching)
            self._closing = stack.pop_all()

    def listen(self, receiver: Receiver) -> None:
        self._client.ignore_types(sysex=False)
        with _inputs_held():
            _receivers[self._client] = receiver

    def close(self) -> None:
        with _inputs_held():
            _receivers.pop(self._client, None)
            self._closing.close()


@contextmanager
def _opening(api: str, name: str) -> Iterator[None]:
    try:
        with _inputs_held():
            yield
    except (_rtmidi().RtMidiError, OSError, ValueError) as error:
        raise LinkError(
            f"Cannot open {lasting_name(name)}: close any other program that is using it, "
            "and check that it is plugged in."
        ) from error
    if api == "jack":
        time.sleep(_SETTLE_SECONDS)  # A connection carries nothing until JACK's next cycle.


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
    built = [name for name in APIS if APIS[name] in _mido().get_api_names()]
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


def _others(devices: list[dict[str, Any]], direction: str) -> list[str]:
    names = [device["name"] for device in devices if device[direction]]
    return [name for name in names if name and not _OWN_PORT.match(name)]


def _mido() -> Any:
    """mido's back end for python-rtmidi."""
    _rtmidi()
    from mido.backends import rtmidi

    return rtmidi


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
