"""A USB MIDI interface for QEMU, spoken as usbredir. It keeps every byte that its cables carry."""

import socket
import struct
import threading
import time
from collections import deque
from contextlib import suppress
from enum import IntEnum
from queue import SimpleQueue

from fourop.core.midi import Splitter, wire_time

_OUT, _IN, _PACKET = 0x01, 0x81, 64
_VENDOR, _PRODUCT = 0x1209, 0x0001
_CANCELLED, _STALL = 1, 4
# Device versions, packet sizes, long ids and long transfers.
_CAPABILITIES = 1 << 1 | 1 << 4 | 1 << 5 | 1 << 6
# How many MIDI bytes a USB event holds, by its code.
_EVENT_SIZES = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)


class Packet(IntEnum):
    HELLO = 0
    CONNECT = 1
    DISCONNECT = 2
    INTERFACES = 4
    ENDPOINTS = 5
    SET_CONFIGURATION = 6
    GET_CONFIGURATION = 7
    CONFIGURATION = 8
    SET_ALTERNATE = 9
    GET_ALTERNATE = 10
    ALTERNATE = 11
    CANCEL = 21
    CONTROL = 100
    BULK = 101


class Cable:
    """`heard` is what has crossed the wire. A `unit` at its far end answers."""

    def __init__(self):
        self.heard, self.unit, self.splitter = bytearray(), None, Splitter()


class Interface:
    """One USB socket of the guest, and whatever is plugged into it."""

    def __init__(self, path):
        self.cables, self.slowness, self.unplug_after = [], 1, None
        self._server = socket.create_server(str(path), family=socket.AF_UNIX)
        self._lock = threading.RLock()
        self._reads, self._events, self._writes = deque(), bytearray(), SimpleQueue()
        self._configuration = 0
        for work in (self._serve, self._drain):
            threading.Thread(target=work, daemon=True).start()

    def plug(self, name="UM-ONE", sockets=1):
        with self._lock:
            self.cables, self._name = [Cable() for _ in range(sockets)], name
            self.slowness, self.unplug_after, self._configuration = 1, None, 0
            self._announce()
            self._send(Packet.CONNECT, struct.pack("<4B3H", 1, 0, 0, 0, _VENDOR, _PRODUCT, 0x100))
            return self.cables

    def unplug(self):
        with self._lock:
            if self.cables:
                self.cables = []
                self._reads.clear()
                self._events.clear()
                self._send(Packet.DISCONNECT)

    def say(self, message, cable=0):
        """A whole message arrives at one of its inputs."""
        with self._lock:
            for start in range(0, len(message), 3):
                part = message[start : start + 3]
                sysex_code = 4 + len(part) if part[-1] == 0xF7 else 4
                code = sysex_code if message[0] == 0xF0 else message[0] >> 4
                self._events += bytes([cable << 4 | code]) + part.ljust(3, b"\0")

    def close(self):
        self._server.close()
        self._writes.put(None)

    def _send(self, kind, body=b"", id=0):
        with self._lock, suppress(OSError):
            self._peer.sendall(struct.pack("<IIQ", kind, len(body), id) + body)

    def _end_transfer(self, id, endpoint, size, data=b"", status=0):
        self._send(Packet.BULK, struct.pack("<BBHIH", endpoint, status, size, 0, 0) + data, id)

    def _serve(self):
        with suppress(OSError, struct.error):
            self._peer, _ = self._server.accept()
            with self._peer, self._peer.makefile("rb") as stream:
                self._peer.sendall(struct.pack("<III64sI", 0, 68, 0, b"fourop", _CAPABILITIES))
                stream.read(struct.unpack("<III", stream.read(12))[1])
                threading.Thread(target=self._feed, daemon=True).start()
                while True:
                    kind, size, id = struct.unpack("<IIQ", stream.read(16))
                    body = stream.read(size)
                    with self._lock:
                        if self.cables:
                            self._handle(kind, body, id)

    def _handle(self, kind, body, id):
        if kind == Packet.SET_CONFIGURATION:
            self._configuration = body[0]
            self._announce()
        if kind in (Packet.SET_CONFIGURATION, Packet.GET_CONFIGURATION):
            self._send(Packet.CONFIGURATION, bytes([0, self._configuration]), id)
        elif kind in (Packet.SET_ALTERNATE, Packet.GET_ALTERNATE):
            self._send(Packet.ALTERNATE, bytes([0, body[0], 0]), id)
        elif kind == Packet.CONTROL:
            self._control(body, id)
        elif kind == Packet.CANCEL and id in self._reads:
            self._reads.remove(id)
            self._end_transfer(id, _IN, 0, status=_CANCELLED)
        elif kind == Packet.BULK and body[0] == _IN:
            self._reads.append(id)
        elif kind == Packet.BULK:
            self._writes.put((self.cables, id, body[10:]))

    def _feed(self):
        """Input arrives at a cable's speed, and is lost while nobody listens."""
        while self._server.fileno() >= 0:
            time.sleep(wire_time(_PACKET * 3 // 4))
            with self._lock:
                data, self._events = self._events[:_PACKET], self._events[_PACKET:]
                if data and self._reads:
                    self._end_transfer(self._reads.popleft(), _IN, len(data), data)

    def _drain(self):
        """The host is held off until a transfer has had its time on the wire."""
        free_at = 0.0
        while write := self._writes.get():
            cables, id, data = write
            free_at = max(free_at, time.monotonic() - 0.01)
            free_at += wire_time(len(data) * 3 // 4) * self.slowness
            time.sleep(max(0, free_at - time.monotonic()))
            with self._lock:
                if cables is self.cables:
                    for head, *rest in struct.iter_unpack("4B", data):
                        self._carry(head >> 4, bytes(rest[: _EVENT_SIZES[head & 15]]))
                    self._end_transfer(id, _OUT, len(data))
                    if self.unplug_after and len(cables[0].heard) >= self.unplug_after:
                        self.unplug()

    def _carry(self, number, data):
        cable = self.cables[number]
        cable.heard += data
        for message in cable.splitter.feed(data):
            for reply in cable.unit.receive(message) if cable.unit else ():
                self.say(reply, number)

    def _announce(self):
        """An audio control interface, and a MIDI streaming one with two bulk endpoints."""
        columns = (b"\0\1", b"\1\1", b"\1\3", b"")  # Numbers, classes, subclasses, protocols.
        self._send(Packet.INTERFACES, struct.pack("<I32s32s32s32s", 2, *columns))
        kinds, owners = (bytes([0, 2, *[255] * 14]) * 2), (bytes([0, 1, *[0] * 14]) * 2)
        sizes = [_PACKET, _PACKET, *[0] * 14] * 2
        self._send(Packet.ENDPOINTS, kinds + bytes(32) + owners + struct.pack("<32H", *sizes))

    def _control(self, body, id):
        endpoint, request, kind, _, value, index, most = struct.unpack("<4B3H", body[:10])
        if (kind, request) == (0x80, 6):
            answer = self._descriptor(*divmod(value, 256))
        else:
            answer = bytes(2) if request == 0 else None if kind & 0x80 else b""
        data, status = (answer or b"")[:most], _STALL if answer is None else 0
        head = struct.pack("<4B3H", endpoint, request, kind, status, value, index, len(data))
        self._send(Packet.CONTROL, head + data, id)

    def _descriptor(self, kind, index):
        if kind == 1:
            identity = struct.pack("<3H", _VENDOR, _PRODUCT, 0x100)
            return _described(1, 0x10, 1, 0, 0, 0, _PACKET, *identity, 1, 2, 0, 1)
        if kind == 2:
            return _configuration(len(self.cables))
        text = ("\u0409", "Test", self._name)[min(index, 2)]  # The first names the language.
        return _described(3, *text.encode("utf-16le")) if kind == 3 else None


def _described(kind, *fields):
    return bytes([len(fields) + 2, kind, *fields])


def _configuration(sockets):
    """As in appendix B of the USB MIDI 1.0 class definition, with four jacks to a socket."""
    firsts, streaming = range(1, 4 * sockets, 4), b""
    for jack in firsts:
        streaming += _described(0x24, 2, 1, jack, 0) + _described(0x24, 2, 2, jack + 1, 0)
        streaming += _described(0x24, 3, 1, jack + 2, 1, jack + 1, 1, 0)
        streaming += _described(0x24, 3, 2, jack + 3, 1, jack, 1, 0)
    for endpoint, offset in ((_OUT, 0), (_IN, 2)):
        streaming += _described(5, endpoint, 2, _PACKET, 0, 0, 0, 0)
        streaming += _described(0x25, 1, sockets, *(jack + offset for jack in firsts))
    body = _described(4, 0, 0, 0, 1, 1, 0, 0) + _described(0x24, 1, 0, 1, 9, 0, 1, 1)
    body += _described(4, 1, 0, 2, 1, 3, 0, 0)
    body += _described(0x24, 1, 0, 1, *struct.pack("<H", 7 + len(streaming))) + streaming
    return _described(2, *struct.pack("<H", 9 + len(body)), 2, 1, 0, 0x80, 50) + body
