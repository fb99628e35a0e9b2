"""How full the unit's receive buffer may be, worked out from what has been sent.

The buffer holds 220 bytes, which wait there while the unit works on an earlier message. What a
message costs depends on a state that fourop can only guess, so several buffers are kept, and a
message has to fit in all of them:

- The likely one follows the twin, on omni, and allows for a slower unit.
- The others suppose that somebody has chosen a performance, one for each channel that all eight
  of its instruments might share.

The costs are those of firmware V1.6 on a simulated CPU: each is the top of its measured range, in
milliseconds. SysEx costs its pause instead.
"""

from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from fourop.core.midi import (
    ALL_NOTES_OFF,
    CONTROL,
    PROGRAM,
    SUSTAIN,
    SYSEX,
    ends_note,
    starts_note,
    wire_time,
)
from fourop.tx81z.dumps import Kind, read_request
from fourop.tx81z.messages import OMNI, read_change
from fourop.tx81z.performance import INSTRUMENTS, Performance
from fourop.unit.unit import Side, side_after

NEW_PAGE = 14
"""What a parameter change costs on top, when the display has to turn to it."""
CROSSING = 335
"""The most that a change costs when it finds the unit on the other side."""

# By the number of instruments that answer. Measured for 0, 1, 2, 4 and 8.
_NOTE_ON = (1.1, 5.1, 10, 12, 13, 16, 19, 22, 24)
_NOTE_OFF = (1.1, 2, 2.3, 2.8, 3.2, 4.2, 5.1, 6.1, 7)
_CONTROLLERS = {5: 9.6, 126: 17, 127: 6.6, SUSTAIN: 1.5, ALL_NOTES_OFF: 2.1}
_LAYERED_CONTROLLERS = {SUSTAIN: 4, ALL_NOTES_OFF: 6}
_OTHER, _SYSTEM_BYTE = 1.4, 0.2
_SINGLE_PROGRAM = 89
# One that names a performance takes 268, but the next then takes 180. Eight instruments take 214.
_ANY_PROGRAM = 224
_PAN, _PERFORMANCE_PAN = 10, 42
_LIKELY_LIMIT, _WORST_LIMIT = 120, 160
_SLOWNESS = 1.25
_RECENT = 2.0
"""For this many seconds the unit is taken to be on the side where a change has put it."""


def is_pan(message: bytes) -> bool:
    return message[0] & 0xF0 == CONTROL and message[1] == _PAN


def cost(message: bytes, instruments: int, side: Side) -> float:
    """Milliseconds, when this many instruments listen to its channel."""
    kind = message[0] & 0xF0
    if starts_note(message):
        return _NOTE_ON[instruments]
    if ends_note(message):
        return _NOTE_OFF[instruments]
    if kind == PROGRAM:
        return _SINGLE_PROGRAM if side is Side.SINGLE else _ANY_PROGRAM
    if kind != CONTROL:
        return _SYSTEM_BYTE * len(message) if kind == SYSEX else _OTHER
    if is_pan(message) and side is Side.PERFORMANCE:
        return _PERFORMANCE_PAN
    if instruments > 1 and message[1] in _LAYERED_CONTROLLERS:
        return _LAYERED_CONTROLLERS[message[1]]
    return _CONTROLLERS.get(message[1], _OTHER)


@lru_cache(maxsize=4)
def listeners(performance: Performance | None) -> tuple[int, ...]:
    """How many instruments listen to each channel. Never none, since the unit may be on omni."""
    chosen = [performance[f"inst{n}.channel"] for n in performance.sounding] if performance else []
    omni = sum(channel >= OMNI for channel in chosen)
    return tuple(max(1, omni + chosen.count(channel)) for channel in range(16))


class _Sent(NamedTuple):
    size: int
    arrives_at: float
    work: float
    read_at: float
    """When its bytes leave the buffer, and the work begins."""


class _Buffer:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.idle_at = -inf
        self._sent: deque[_Sent] = deque()
        self._fill = 0
        self._mark = -inf

    def add(self, size: int, arrives_at: float, work: float) -> None:
        read_at = max(arrives_at, self.idle_at)
        self._sent.append(_Sent(size, arrives_at, work, read_at))
        self._fill += size
        self.idle_at = read_at + work

    def forget(self, now: float) -> None:
        while self._sent and self._sent[0].read_at + self._sent[0].work <= now:
            self._fill -= self._sent.popleft().size

    def room_at(self, size: int, limit: int) -> float:
        if size > limit:  # An idle unit reads bytes as fast as they come.
            return self.idle_at
        excess, time = self._fill + size - limit, -inf
        for sent in self._sent:
            if excess <= 0:
                break
            excess, time = excess - sent.size, sent.read_at
        return time

    def mark(self) -> None:
        self._mark = self.idle_at

    def shorten(self, seconds: float) -> None:
        self.reach_mark(self._mark - seconds)

    def reach_mark(self, time: float) -> None:
        """All that was sent before the mark is done by `time`, so the rest begins sooner."""
        if time >= self._mark:
            return
        before = [sent for sent in self._sent if sent.read_at < self._mark]
        after = [*self._sent][len(before) :]
        self._sent = deque(
            sent._replace(read_at=min(sent.read_at, time), work=0) for sent in before
        )
        self._fill = sum(sent.size for sent in before)
        self.idle_at = self._mark = time
        for sent in after:
            self.add(sent.size, sent.arrives_at, sent.work)


class BufferLoad:
    """Times are in seconds, and may be in the past."""

    def __init__(self, two_way: bool) -> None:
        self._two_way = two_way
        self._likely = _Buffer(_LIKELY_LIMIT)
        self._worst = [_Buffer(_WORST_LIMIT) for _ in range(16)]
        self._all = [self._likely, *self._worst]
        self._side: Side | None = None
        self._performance: Performance | None = None
        self._side_is_fresh = self._performance_is_fresh = self._updated = False
        """A twin may come from an earlier run, and nobody was listening in between."""
        self._forced_side: Side | None = None
        self._forced_at = -inf
        self._page: object = None

    @property
    def idle_at(self) -> float:
        """When the unit will have done everything, at the latest."""
        return max(buffer.idle_at for buffer in self._all)

    @property
    def likely_idle_at(self) -> float:
        return self._likely.idle_at

    def room_at(self, size: int, limit: int = _WORST_LIMIT) -> float:
        """When this many bytes can be sent, without more than `limit` waiting."""
        return max(buffer.room_at(size, min(limit, buffer.limit)) for buffer in self._all)

    def update(self, now: float, side: Side | None, performance: Performance | None) -> None:
        """Take in the time, and what the twin believes."""
        if self._updated:
            self._side_is_fresh |= side is not self._side
            self._performance_is_fresh |= performance is not self._performance
        self._side, self._performance, self._updated = side, performance, True
        if now > self._forced_at + _RECENT or side is not self._forced_side:
            self._forced_side = None
        for buffer in self._all:
            buffer.forget(now)

    def add_played(self, message: bytes, arrives_at: float) -> None:
        """Anything that has no pause after it."""
        channel, single = message[0] & 15, self._side is Side.SINGLE
        known = listeners(self._performance)[channel]
        side = self._side or Side.SINGLE
        likely = cost(message, 1 if single else known, side) * _SLOWNESS
        self._likely.add(len(message), arrives_at, likely / 1000)

        # With a cable back, the unit announces a change of side or of performance.
        if self._forced_side is Side.SINGLE or (self._two_way and self._side_is_fresh and single):
            layered = apart = 1
        else:
            announced = self._two_way and self._performance_is_fresh and self._performance
            layered, apart = known if announced else len(INSTRUMENTS), known
        shared, other = (cost(message, count, Side.PERFORMANCE) for count in (layered, apart))
        for number, buffer in enumerate(self._worst):
            buffer.add(len(message), arrives_at, (shared if number == channel else other) / 1000)

    def add_paused(
        self, messages: Sequence[bytes], works: Sequence[float], starts_at: float, in_song: bool
    ) -> None:
        """Messages that leave together, and the seconds that each needs."""
        for message, work in zip(messages, works, strict=True):
            starts_at += wire_time(len(message))
            likely = worst = work
            if (change := read_change(message)) and (side := side_after(change)):
                page = change.group, change.number
                # Only a song can fill the buffer while a pause turns out to be too short.
                if in_song and page != self._page:
                    likely = worst = work + NEW_PAGE / 1000
                if in_song and side is not self._forced_side:
                    worst = max(worst, CROSSING / 1000)
                self._page, self._forced_side, self._forced_at = page, side, starts_at
                self._side_is_fresh = True
            elif read_request(message) in (Kind.ACED, Kind.VCED):
                self._side_is_fresh = True  # It takes the unit to the single side.
            for buffer in self._all:
                buffer.add(len(message), starts_at, likely if buffer is self._likely else worst)
        for buffer in self._all:
            buffer.mark()

    def shorten(self, seconds: float) -> None:
        """The last paused messages take this much less than was allowed."""
        for buffer in self._all:
            buffer.shorten(seconds)

    def answered(self, now: float) -> None:
        """The last paused messages, and all before them, have been dealt with."""
        for buffer in self._all:
            buffer.reach_mark(now)
