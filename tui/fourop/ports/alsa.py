"""ALSA's sequencer, through its own library.

RtMidi will not do here. It sends SysEx only whole, of which the kernel keeps 4096 bytes when a
bank has 4104, and it cannot tell when another program cuts a connection.
"""

import ctypes
import errno
import os
import select
import time
from collections.abc import Iterator
from contextlib import closing
from ctypes import POINTER, Structure, byref, c_char_p, c_long, c_ubyte, c_uint, c_void_p
from functools import cache
from typing import Any

from fourop.core.errors import LinkError
from fourop.core.midi import CLOCK, wire_time
from fourop.ports import cards
from fourop.ports.cards import Socket
from fourop.ports.names import PortInfo
from fourop.ports.port import (
    CLIENT,
    JOIN_AUDIO_GROUP,
    Receiver,
    ThreadedInput,
    cannot_open,
    cannot_send,
)

API = "alsa"
_DUPLEX, _NONBLOCK = 3, 1
_READABLE, _WRITABLE = 0x21, 0x42  # Each with leave to subscribe.
_NOT_FOR_ROUTING = 0x80
_GENERIC, _SYNTH, _APPLICATION = 1 << 1, 1 << 10, 1 << 20
_DIRECT, _SUBSCRIBERS, _NO_EVENT = 253, 254, 255
_PORTS_A_DEVICE = 32
_LARGEST_POOL = 2000
_PIECE, _MOST_AHEAD = 256, 1024
_TIMEKEEPING = (bytes([CLOCK]), b"\xfe")


class _Address(Structure):
    _fields_ = (("client", c_ubyte), ("port", c_ubyte))


class _Event(Structure):
    _fields_ = (
        *((name, c_ubyte) for name in ("type", "flags", "tag", "queue")),
        ("time", c_uint * 2),
        ("source", _Address),
        ("destination", _Address),
        ("data", c_uint * 3),
    )


def list_ports() -> tuple[list[PortInfo], list[PortInfo]]:
    """The inputs and the outputs, under the names that RtMidi gives them."""
    with closing(_Client()) as client:
        ports = list(client.others())
    inputs, outputs = (
        [port for port, abilities in ports if abilities & needed == needed]
        for needed in (_READABLE, _WRITABLE)
    )
    return inputs, outputs


class _Client:
    def __init__(self) -> None:
        self.alsa, self.handle = _library(), c_void_p()
        if (code := self.alsa.snd_seq_open(byref(self.handle), b"default", _DUPLEX, _NONBLOCK)) < 0:
            raise LinkError(_why_unavailable(-code))
        self.alsa.snd_seq_set_client_name(self.handle, CLIENT.encode())

    def close(self) -> None:
        handle, self.handle = self.handle, c_void_p()
        if handle:
            self.alsa.snd_seq_close(handle)

    def record(self, kind: str) -> Any:
        """Room for one of the library's opaque structures."""
        return ctypes.create_string_buffer(getattr(self.alsa, f"snd_seq_{kind}_sizeof")())

    def others(self) -> Iterator[tuple[PortInfo, int]]:
        alsa, plugged = self.alsa, cards.cards()
        client, port = self.record("client_info"), self.record("port_info")
        alsa.snd_seq_client_info_set_client(client, 0)  # The system's own is passed over.
        while alsa.snd_seq_query_next_client(self.handle, client) >= 0:
            number = alsa.snd_seq_client_info_get_client(client)
            card = alsa.snd_seq_client_info_get_card(client)
            owner = alsa.snd_seq_client_info_get_name(client).decode(errors="replace")
            alsa.snd_seq_port_info_set_client(port, number)
            alsa.snd_seq_port_info_set_port(port, -1)
            while owner != CLIENT and alsa.snd_seq_query_next_port(self.handle, port) >= 0:
                abilities = alsa.snd_seq_port_info_get_capability(port)
                is_midi = alsa.snd_seq_port_info_get_type(port) & (_GENERIC | _SYNTH | _APPLICATION)
                if is_midi and not abilities & _NOT_FOR_ROUTING:
                    index = alsa.snd_seq_port_info_get_port(port)
                    label = alsa.snd_seq_port_info_get_name(port).decode(errors="replace")
                    socket = Socket(card, *divmod(index, _PORTS_A_DEVICE)) if card >= 0 else None
                    name = f"{owner}:{label} {number}:{index}"
                    yield PortInfo(API, name, plugged.get(card), socket), abilities


class _Connected:
    """A client with one port, which is subscribed to another's."""

    def __init__(self, port: PortInfo, output: bool) -> None:
        self.name, self._port = port.title, port
        try:
            client = self._client = _Client()
        except LinkError as error:
            raise LinkError(f"Cannot open {self.name}: {error}.") from error
        alsa = self._alsa = client.alsa
        label, abilities = (b"out", _READABLE) if output else (b"in", _WRITABLE)
        index = alsa.snd_seq_create_simple_port(
            client.handle, label, abilities, _GENERIC | _APPLICATION
        )
        self._ours = _Address(alsa.snd_seq_client_id(client.handle), index)
        theirs = _Address(*map(int, port.name.rpartition(" ")[2].split(":")))
        sender, destination = (self._ours, theirs) if output else (theirs, self._ours)
        self._subscription = client.record("port_subscribe")
        alsa.snd_seq_port_subscribe_set_sender(self._subscription, byref(sender))
        alsa.snd_seq_port_subscribe_set_dest(self._subscription, byref(destination))
        # A keyboard's events, or a bank's, must fit while Python is busy.
        alsa.snd_seq_set_client_pool_input(client.handle, ctypes.c_size_t(_LARGEST_POOL))
        self._coder = c_void_p()
        if (
            index < 0
            or alsa.snd_seq_subscribe_port(client.handle, self._subscription) < 0
            or alsa.snd_midi_event_new(ctypes.c_size_t(_PIECE), byref(self._coder)) < 0
        ):
            client.close()
            raise cannot_open(self.name)
        alsa.snd_midi_event_no_status(self._coder, 1)

    def present(self) -> bool:
        cards.cards()  # Notices a duplicate that is plugged in meanwhile.
        return self._subscribed()

    def close(self) -> None:
        if self._client.handle:
            self._client.close()
            self._alsa.snd_midi_event_free(self._coder)

    def _subscribed(self) -> bool:
        """Unplugging ends a subscription, and so does `aconnect -x`."""
        handle = self._client.handle
        ask = self._alsa.snd_seq_get_port_subscription
        return bool(handle) and ask(handle, self._subscription) >= 0


class Output(_Connected):
    def __init__(self, port: PortInfo) -> None:
        super().__init__(port, output=True)
        self._wire_free_at = 0.0

    def send(self, message: bytes) -> None:
        """What does not fit the kernel's buffer is dropped without a word, so stay behind it."""
        for start in range(0, len(message), _PIECE):
            piece = message[start : start + _PIECE]
            time.sleep(max(0, self._wire_free_at - wire_time(_MOST_AHEAD) - time.monotonic()))
            if not (self._subscribed() and self._drained_to(_MOST_AHEAD) and self._write(piece)):
                raise cannot_send(self.name)
            self._wire_free_at = max(self._wire_free_at, time.monotonic()) + wire_time(len(piece))
        if len(message) > _MOST_AHEAD and not (self._drained_to(0) and self._subscribed()):
            raise cannot_send(self.name)

    def _drained_to(self, most: int) -> bool:
        """An interface may be slower than its cable, or stop altogether."""
        socket = self._port.socket
        return not socket or socket.wait_for_backlog(most, self._subscribed)

    def _write(self, piece: bytes) -> bool:
        while piece:
            event = _Event()
            used = self._alsa.snd_midi_event_encode(
                self._coder, piece, c_long(len(piece)), byref(event)
            )
            if used <= 0:
                return False
            piece = piece[used:]
            if event.type != _NO_EVENT:
                event.queue, event.source = _DIRECT, self._ours
                event.destination = _Address(_SUBSCRIBERS, 0)
                if self._alsa.snd_seq_event_output_direct(self._client.handle, byref(event)) < 0:
                    return False
        return True


class Input(_Connected, ThreadedInput):
    def __init__(self, port: PortInfo) -> None:
        super().__init__(port, output=False)

    def close(self) -> None:
        self._stop_reading()
        super().close()

    def _read(self, receiver: Receiver) -> None:
        alsa, handle = self._alsa, self._client.handle
        event, room = POINTER(_Event)(), ctypes.create_string_buffer(1 << 16)
        poll_entry = (ctypes.c_int * 2)()  # It starts with the file descriptor.
        alsa.snd_seq_poll_descriptors(handle, poll_entry, 1, select.POLLIN)
        while not self._closing.is_set():
            if alsa.snd_seq_event_input(handle, byref(event)) < 0:
                select.select([poll_entry[0]], [], [], 0.05)
                continue
            size = alsa.snd_midi_event_decode(self._coder, room, c_long(len(room)), event)
            if size > 0 and (data := ctypes.string_at(room, size)) not in _TIMEKEEPING:
                receiver(data)


def _why_unavailable(code: int) -> str:
    if code in (errno.EACCES, errno.EPERM):
        return f"permission to use /dev/snd/seq is denied ({JOIN_AUDIO_GROUP})"
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return "ALSA's sequencer is not loaded (run 'sudo modprobe snd-seq')"
    return f"ALSA's sequencer refused: {os.strerror(code).lower()} (close other MIDI programs)"


@cache
def _library() -> Any:
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError as error:
        raise LinkError("ALSA's library is missing (install libasound2)") from error
    alsa.snd_seq_client_info_get_name.restype = alsa.snd_seq_port_info_get_name.restype = c_char_p
    alsa.snd_midi_event_encode.restype = alsa.snd_midi_event_decode.restype = c_long
    # It prints its errors unless it has a handler. One in Python could outlive the interpreter.
    alsa.snd_lib_error_set_handler(ctypes.CDLL(None).getpid)
    return alsa
