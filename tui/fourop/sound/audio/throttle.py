"""How much sound a line can carry without a queue, judged by how late each receipt comes."""

from collections import deque

from fourop.sound.audio.packets import QUALITIES, SECONDS

_FIRST_LEVEL = 1
_FIRST_ROUND_TRIP = 0.3
_MOST_QUEUED = 0.15
_MOST_IN_FLIGHT = 200
_QUEUE = 0.025
_RECEIPTS_JUDGED = 15
"""More than come in one burst: a line that only bunches packets lets some through on time."""
_ROOM = 0.6 * SECONDS
_LEAST_PATIENCE, _MOST_PATIENCE = 0.2, 5.0
_RECEIPTS_KEPT = 1000


class Throttle:
    """It has no clock: the caller gives the time.

    Trying a better quality outright would make a queue. Instead one packet is padded with a block
    of that quality, and there is room if it comes through hardly any later than the rest.
    """

    def __init__(self) -> None:
        self.level = _FIRST_LEVEL
        self._in_flight: deque[tuple[float, bool]] = deque()
        self._delays: deque[float] = deque(maxlen=_RECEIPTS_KEPT)
        self._round_trip = _FIRST_ROUND_TRIP
        self._late = 0
        self._changed_at = 0.0
        self._probe_at, self._patience = float("inf"), _LEAST_PATIENCE

    @property
    def awaits_receipt(self) -> bool:
        return bool(self._in_flight)

    def admit(self, now: float) -> int | None:
        """How many bytes to pad the next packet with, or None if it must be dropped."""
        if len(self._in_flight) >= min(
            _MOST_IN_FLIGHT, (self._round_trip + _MOST_QUEUED) / SECONDS
        ):
            return None
        probing = now >= self._probe_at and self.level + 1 < len(QUALITIES) and not self._late
        self._in_flight.append((now, probing))
        if not probing:
            return 0
        self._probe_at = float("inf")
        return QUALITIES[self.level + 1].size

    def received(self, now: float) -> None:
        """Of the oldest packet."""
        sent, probe = self._in_flight.popleft()
        if not self._delays:
            self._probe_at = now + self._patience
        self._delays.append(now - sent)
        self._round_trip = min(self._delays)
        queued = now - sent - self._round_trip
        if sent < self._changed_at:
            return
        self._late = self._late + 1 if queued > _QUEUE else 0
        if self._late >= _RECEIPTS_JUDGED:
            self._change(max(0, self.level - 1), now, _MOST_PATIENCE / 2)
        elif probe and queued < _ROOM:
            self._change(self.level + 1, now, _LEAST_PATIENCE)
        elif probe:
            self._change(self.level, now, min(_MOST_PATIENCE, 2 * self._patience))

    def _change(self, level: int, now: float, patience: float) -> None:
        self.level, self._late, self._changed_at = level, 0, now
        self._patience, self._probe_at = patience, now + patience
