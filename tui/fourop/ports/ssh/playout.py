"""When the far end sends each batch, however the line has bunched them. It has no clock."""

import math
import struct
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, Self

from fourop.core.midi import SYSEX, Splitter
from fourop.ports.ssh.line import GarbledError

_HEAD = struct.Struct(">dd?")
_LONGEST_GAP = 10.0
_MOST_BYTES_WAITING = 1 << 20
_SONG_DELAY = (0.25, 1.5)
"""The least and most by which a song is held back, beyond the line's best time."""
_SPARE = 0.03
_LATENESS_IGNORED = 0.005


class Batch(NamedTuple):
    """Whole messages that leave together."""

    messages: Sequence[bytes]
    sent_at: float
    """By the near end's clock."""
    gap: float
    """The seconds that the unit needs after the batch before."""
    in_song: bool

    def to_bytes(self) -> bytes:
        return _HEAD.pack(self.sent_at, self.gap, self.in_song) + b"".join(self.messages)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        if len(data) <= _HEAD.size:
            raise GarbledError
        sent_at, gap, in_song = _HEAD.unpack_from(data)
        if not (math.isfinite(sent_at) and gap >= 0):
            raise GarbledError
        return cls(whole_messages(data[_HEAD.size :]), sent_at, min(gap, _LONGEST_GAP), in_song)


def whole_messages(data: bytes) -> list[bytes]:
    messages = list(Splitter().feed(data))
    cut_off = any(message[0] == SYSEX and message[-1] != 0xF7 for message in messages)
    if cut_off or b"".join(messages) != data:
        raise GarbledError
    return messages


class Playout:
    """An edit leaves as soon as the unit has had its pause. A song keeps its own time, later."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, Batch]] = deque()
        self._bytes = 0
        self._song_offset: float | None = None
        self._last_at = -math.inf

    def add(self, batch: Batch, now: float, transits: Sequence[float]) -> None:
        """`transits` are how long things have lately taken to come, by the two clocks."""
        self._bytes += _size(batch)
        if self._bytes > _MOST_BYTES_WAITING:
            raise GarbledError
        if not batch.in_song:
            self._song_offset = None
            self._waiting.append((now, batch))
            return
        transit = now - batch.sent_at
        if self._song_offset is None:
            best, worst = min(transit, *transits, math.inf), max(transit, *transits, -math.inf)
            self._song_offset = best + max(_SONG_DELAY[0], worst - best + _SPARE)
        elif transit > self._song_offset:  # One stumble is better than a run of them.
            self._song_offset = transit + _SPARE
        self._song_offset = min(self._song_offset, transit + _SONG_DELAY[1])
        self._waiting.append((batch.sent_at + self._song_offset, batch))

    def due(self) -> float:
        if not self._waiting:
            return math.inf
        wanted_at, batch = self._waiting[0]
        return max(wanted_at, self._last_at + batch.gap)

    def take(self, now: float) -> Batch | None:
        if (due := self.due()) > now:
            return None
        # A timer's small lateness must not add up through a dense passage.
        self._last_at = max(due, now - _LATENESS_IGNORED)
        _, batch = self._waiting.popleft()
        self._bytes -= _size(batch)
        return batch


def _size(batch: Batch) -> int:
    return _HEAD.size + sum(map(len, batch.messages))
