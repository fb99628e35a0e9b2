"""The latest messages in each direction, for the monitor."""

from collections import deque
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from fourop.core.midi import CLOCK

_KEPT = 1000
_PULSES = (CLOCK, 0xFE)


class Way(Enum):
    OUT = "out"
    IN = "in"
    KEYS = "keys"
    ECHO = "echo"


class Passage(NamedTuple):
    time: float
    way: Way
    message: bytes


class Traffic:
    def __init__(self) -> None:
        self.passages: deque[Passage] = deque(maxlen=_KEPT)
        self.on_passage: Callable[[], object] | None = None
        """Called with the link's lock held, so it must return at once."""

    def note(self, time: float, way: Way, message: bytes) -> None:
        """Clock and active sensing are left out, since they would bury everything else."""
        if message[0] not in _PULSES:
            self.passages.append(Passage(time, way, message))
            if tell := self.on_passage:
                tell()
