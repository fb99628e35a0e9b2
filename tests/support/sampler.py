"""A simulated sampler that speaks the Sample Dump Standard, with faults to order.

It is written from the standard, and shares nothing with fourop's own messages.
"""

import threading
import time
from collections import deque
from contextlib import contextmanager
from functools import reduce
from math import inf
from operator import xor
from typing import NamedTuple

from fourop.link.link import Link
from fourop.storage.settings import Pauses
from tests.support.jack import Probe

NAME = "sampler"
PORT = ("--api", "jack", "--port", NAME)
"""The options that lead a command to it."""
HEADER, PACKET, REQUEST, WAIT, CANCEL, NAK, ACK = 1, 2, 3, 0x7C, 0x7D, 0x7E, 0x7F
BYTE = 10 / 31250
"""Seconds on a MIDI cable."""


class Sample(NamedTuple):
    values: list
    """Signed, of 12 bits."""
    period: int = 30000
    loop: tuple | None = None
    """The first and last samples that are played."""


def noise(length, seed=1):
    """Values in which no packet is like another."""
    return [(seed * 977 + index * index * 31 + index // 7) % 4096 - 2048 for index in range(length)]


def septets(number, count):
    return bytes(number // 128**place % 128 for place in range(count))


def number_in(data):
    return sum(byte * 128**place for place, byte in enumerate(data))


class Faults:
    """Spoils packets in either direction. Each list names packets, once for each time."""

    def __init__(self, drop=(), corrupt=(), truncate=(), delay=(), seconds=0.4):
        self.drop, self.corrupt, self.truncate = list(drop), list(corrupt), list(truncate)
        self.delay, self.seconds = list(delay), seconds

    def spoil(self, index, packet):
        """The packet as it arrives, or None, and how late it is."""
        late = self.seconds if _used(self.delay, index) else 0
        if _used(self.drop, index):
            return None, late
        if _used(self.corrupt, index):
            return packet[:20] + bytes([packet[20] ^ 1]) + packet[21:], late
        return (packet[:50] + b"\xf7" if _used(self.truncate, index) else packet), late


def _used(indices, index):
    if index not in indices:
        return False
    indices.remove(index)
    return True


class Sampler:
    """It has no port or clock: see `SamplerBench` and `sampler_on_jack`."""

    def __init__(self, samples=(), faults=None, device=0, **habits):
        self.samples = dict(samples)
        """Its memory, by number. Only a dump that came whole is kept."""
        self.faults, self.device = faults or Faults(), device
        self.answers = True
        """Whether it sends handshakes."""
        self.echoes = False
        self.patience = 0.02
        """How long it waits for the answer to a packet."""
        self.pauses = {}
        """The seconds for which it says WAIT at a packet, or at the header for -1."""
        self.lost_answers = []
        self.cancels_at = None
        self.long_header = False
        self.loop_message = False
        """Whether a loop is sent after the packets, instead of in the header."""
        assert habits.keys() <= vars(self).keys()
        vars(self).update(habits)
        self.heard = []
        self._outbox = deque()
        self._incoming = self._outgoing = None
        self._goes_on_at = inf

    @property
    def cancelled(self):
        return any(message[3] == CANCEL for message in self.heard)

    def hear(self, message, now):
        self.heard.append(message)
        if self.echoes:
            self._post(message, now)
        if message[:3] != bytes([0xF0, 0x7E, self.device]):
            return
        kind, body = message[3], message[4:-1]
        if kind == HEADER:
            self._incoming, self._pieces, self._last = body, {}, -1
            self._answer(ACK, -1, now)
        elif kind == PACKET and self._incoming:
            self._take(message, now)
        elif kind == REQUEST and number_in(body) in self.samples:
            self.dump(number_in(body), now)
        elif kind == CANCEL:
            self._incoming = self._outgoing = None
            self._goes_on_at = inf
        elif self._outgoing and kind in (ACK, NAK) and body[0] == max(0, self._sent) % 128:
            self._send(self._sent + (kind == ACK), now)

    def due(self, now):
        """The messages that have crossed the cable by now."""
        if now >= self._goes_on_at:
            self._send(self._sent + 1, now)
        arrived = []
        while self._outbox and self._outbox[0][0] <= now:
            arrived.append(self._outbox.popleft()[1])
        return arrived

    def dump(self, number, now):
        """As if from its panel."""
        values, period, loop = self.samples[number]
        points = b"".join(septets(each, 3) for each in loop or (0, 0))
        in_header = points + b"\0" if loop and not self.loop_message else bytes(6) + b"\x7f"
        sizes = septets(number, 2) + b"\x0c" + septets(period, 3) + septets(len(values), 3)
        self._header = self._framed(HEADER, sizes + in_header + b"\x55" * self.long_header)
        self._afterword = self._framed(5, b"\x01" + septets(number, 2) + bytes(3) + points)
        data = b"".join(bytes([(value + 2048) // 32, (value + 2048) % 32 * 4]) for value in values)
        self._outgoing = []
        for index, at in enumerate(range(0, len(data), 120)):
            body = bytes([index % 128]) + data[at : at + 120].ljust(120, b"\0")
            checksum = reduce(xor, body, 0x7E ^ self.device ^ PACKET)
            self._outgoing.append(self._framed(PACKET, body + bytes([checksum])))
        self._send(-1, now)

    def _send(self, index, now):
        self._sent = index
        if index == -1:
            self._goes_on_at = self._post(self._header, now) + 2
        elif index in (len(self._outgoing), self.cancels_at):
            if index == self.cancels_at:
                self._post(self._framed(CANCEL, bytes([index % 128])), now)
            elif self.loop_message:
                self._post(self._afterword, now)
            self._outgoing, self._goes_on_at = None, inf
        else:
            packet, late = self.faults.spoil(index, self._outgoing[index])
            self._goes_on_at = (self._post(packet, now + late) if packet else now) + self.patience

    def _take(self, packet, now):
        index = self._last + (packet[4] - self._last) % 128
        packet, late = self.faults.spoil(index, packet)
        if packet is None:
            return
        self._last = index
        if index == self.cancels_at:
            self._incoming = None
            self._answer(CANCEL, index, now)
        elif len(packet) == 127 and reduce(xor, packet[1:-1]) == 0:
            self._pieces[index] = packet[5:-2]
            self._keep_if_whole()
            self._answer(ACK, index, now + late)
        else:
            self._answer(NAK, index, now + late)

    def _keep_if_whole(self):
        header, length = self._incoming, number_in(self._incoming[6:9])
        if len(self._pieces) * 60 >= length:
            assert header[2] == 12
            data = b"".join(self._pieces[index] for index in range(len(self._pieces)))
            values = [data[at] * 32 + data[at + 1] // 4 - 2048 for at in range(0, 2 * length, 2)]
            points = number_in(header[9:12]), number_in(header[12:15])
            loop = None if header[15] == 0x7F else points
            self.samples[number_in(header[:2])] = Sample(values, number_in(header[3:6]), loop)

    def _answer(self, kind, index, now):
        if not self.answers or _used(self.lost_answers, index):
            return
        number = bytes([max(0, index) % 128])
        if seconds := self.pauses.pop(index, 0):
            now = self._post(self._framed(WAIT, number), now) + seconds
        self._post(self._framed(kind, number), now)

    def _framed(self, kind, body):
        return bytes([0xF0, 0x7E, self.device, kind]) + body + b"\xf7"

    def _post(self, message, now):
        arrives = max(now, self._outbox[-1][0] if self._outbox else now) + len(message) * BYTE
        self._outbox.append((arrives, message))
        return arrives


class SamplerBench:
    """Serves a link as its port and its clock, with a sampler at the end of a cable."""

    name = "bench"

    def __init__(self, sampler, two_way=True):
        self.sampler, self.two_way = sampler, two_way
        self.time, self.plugged_in = 0.0, True
        self.log = []
        """Pairs of (time, message sent)."""
        self._cable = deque()
        self.link = Link(self, Pauses(), clock=self)

    def now(self):
        return self.time

    def wait(self, condition, seconds):
        self.link.pump(self.time)
        self.time += 0.002
        while self._cable and self._cable[0][0] <= self.time:
            self.sampler.hear(self._cable.popleft()[1], self.time)
        for message in self.sampler.due(self.time):
            if self.two_way:
                self.deliver(message)
        self.link.pump(self.time)

    def listen(self, receiver):
        self.deliver = receiver

    def send(self, message):
        self.log.append((self.time, message))
        self._cable.append((self.time + len(message) * BYTE - 0.002, message))

    def present(self):
        return self.plugged_in

    def close(self):
        self.plugged_in = False


@contextmanager
def sampler_on_jack(sampler, cable=False):
    """Yields the probe that `sampler` listens through. Use it with the `jack` fixture.

    JACK carries a message in no time. With `cable`, what is sent to the sampler takes its time too.
    """
    arrivals, stopping = deque(), threading.Event()

    def arrived(message):
        arrivals.append((time.monotonic() + cable * len(message) * BYTE, message))

    def serve():
        while not stopping.wait(0.0005):
            while arrivals and arrivals[0][0] <= time.monotonic():
                sampler.hear(arrivals.popleft()[1], time.monotonic())
            probe.send(*sampler.due(time.monotonic()))

    with Probe(NAME, arrived) as probe:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield probe
        finally:
            stopping.set()
            thread.join()
