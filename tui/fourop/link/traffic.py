"""The latest messages in each direction, for the monitor."""

from collections import deque
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from fourop.core.midi import CLOCK

_KEPT = 1000
_PULSES = (CLOCK, 0xFE)


class Direction(Enum):
    OUT = "out"
    IN = "in"
    KEYS = "keys"
    ECHO = "echo"


class LoggedMessage(NamedTuple):
    time: float
    way: Direction
    message: bytes


class Traffic:
    def __init__(self) -> None:
        self.log: deque[LoggedMessage] = deque(maxlen=_KEPT)
        self.on_message: Callable[[], object] | None = None
        """Called with the link's lock held, so it must return at once."""

    def note(self, time: float, way: Direction, message: bytes) -> None:
        """Clock and active sensing are left out, since they would bury everything else."""
        if message[0] not in _PULSES:
            self.log.append(LoggedMessage(time, way, message))
            if tell := self.on_message:
                tell()
