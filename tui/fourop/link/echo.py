"""Recognising our own output when a cable, a THRU socket or a patch bay sends it back."""

from collections import deque
from math import inf

from fourop.core.midi import CLOCK, SYSEX, Splitter, wire_time
from fourop.link.held_keys import HeldKeys
from fourop.link.traffic import Direction, Traffic
from fourop.tx81z.dumps import read_request

_SYSEX_SECONDS, _NOTE_SECONDS = 1.0, 0.08
_STALL_SECONDS = 0.1
_PROOF = 8
"""This many of our messages, straight back and in a row, are no coincidence."""


class EchoFilter:
    """Cuts one input into messages, and leaves out those that are ours.

    A match alone proves nothing: the unit answers with the very voice that it was sent, and a
    player may repeat a note. So nothing is taken for an echo until the input has given itself away.
    """

    def __init__(self, traffic: Traffic, way: Direction) -> None:
        self._traffic, self._way = traffic, way
        self.overhearers: list[deque[bytes]] = []
        """Each is given all SysEx, since an answer can be the very bytes that were sent."""
        self._splitter = Splitter()
        self._awaited: deque[tuple[bytes, float]] = deque(maxlen=256)
        self._matches = 0
        self._held = HeldKeys()
        self._heard_at = -inf

    def note_sent(self, message: bytes, now: float) -> None:
        seconds = _SYSEX_SECONDS + wire_time(len(message)) if message[0] == SYSEX else _NOTE_SECONDS
        if message[0] < CLOCK:
            self._awaited.append((message, now + seconds))

    def feed(self, data: bytes, now: float) -> list[bytes]:
        others, self._heard_at = [], now
        for message in self._splitter.feed(data):
            for heard in self.overhearers if message[0] == SYSEX else ():
                heard.append(message)
            ours = message[0] < CLOCK and self._is_ours(message, now)
            # Quick repeats of a key look like an echo, and its last release must still get through.
            ours = ours and not self._held.is_lifted_by(message)
            self._traffic.note(now, Direction.ECHO if ours else self._way, message)
            if not ours:
                self._held.follow(message)
                others.append(message)
        return others

    def drop_stalled(self, now: float) -> None:
        """Forget a message that stopped half way, which the next to arrive would bring out."""
        if now - self._heard_at > _STALL_SECONDS:
            self._splitter = Splitter()

    def _is_ours(self, message: bytes, now: float) -> bool:
        while self._awaited and self._awaited[0][1] < now:
            self._awaited.popleft()
            self._matches = 0
        match = next(
            (each for each in self._awaited if each[0] == message and now <= each[1]), None
        )
        if match is None:
            if self._matches < _PROOF:
                self._matches = 0
            return False
        self._awaited.remove(match)
        # Neither the unit nor a keyboard ever asks for a dump.
        self._matches += _PROOF if read_request(message) else 1
        return self._matches >= _PROOF
