"""The line between two fourops: frames each way over a pair of byte streams, and a heartbeat."""

import json
import struct
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum
from queue import Empty, Full, Queue
from typing import Any, NamedTuple

from fourop.core.errors import LinkError

VERSION = 1
GREETING = b"\0fourop line "
"""The far end prints this, its version and a newline. A login script may print first."""
LONGEST_FRAME = 1 << 17
SECONDS_OF_SILENCE = 6.0
"""After this long without even a heartbeat, the line has dropped."""
_HEARTBEAT = 0.25
_MOST_WAITING = 1024
_HEADER, _TIME = struct.Struct(">BI"), struct.Struct(">d")


class Kind(IntEnum):
    PING = 0
    PONG = 1
    WORDS = 2
    """JSON: the request that opens a line, its answer, or an error."""
    SEND = 3
    """A `Batch` for the port."""
    SENT = 4
    """How many batches have left the port."""
    HEARD = 5
    """Bytes from the port."""
    IF_CUT_OFF = 6
    """Messages to send should the line drop."""
    GOODBYE = 7
    SOUND = 8
    """A packet from an audio input."""
    SOUND_RECEIVED = 9


class Frame(NamedTuple):
    kind: Kind
    payload: bytes
    arrived: float

    def words(self) -> dict[str, Any]:
        """Raises whatever error the other end reports."""
        try:
            words = json.loads(self.payload) if self.kind is Kind.WORDS else None
        except (ValueError, RecursionError):
            words = None
        if not isinstance(words, dict):
            raise GarbledError
        if "error" in words:
            raise LinkError(str(words["error"])[:2000])
        return words


class DroppedError(LinkError):
    def __init__(self) -> None:
        super().__init__("The line has dropped.")


class GarbledError(LinkError):
    def __init__(self) -> None:
        super().__init__("The other end sent something that is not fourop's.")


class Line:
    """Any thread may send, and never waits. One thread receives."""

    def __init__(
        self,
        read: Callable[[int], bytes],
        write: Callable[[bytes], object],
        on_close: Callable[[], object] = lambda: None,
    ) -> None:
        self.transits: deque[float] = deque(maxlen=20)
        """Recent heartbeats' times of arrival, less the other end's times of sending."""
        self._read, self._write, self._on_close = read, write, on_close
        self._round_trips: deque[float] = deque([0.0], maxlen=20)
        self._heard_at = time.monotonic()
        self._closed = False
        self._inbox: Queue[Frame | LinkError] = Queue(_MOST_WAITING)
        self._outbox: Queue[bytes] = Queue(_MOST_WAITING)
        self._writer = threading.Thread(target=self._keep_writing, name="line out", daemon=True)
        self._writer.start()
        threading.Thread(target=self._keep_reading, name="line in", daemon=True).start()

    @property
    def round_trip(self) -> float:
        """The slowest of late."""
        return max(self._round_trips.copy())

    def send(self, kind: Kind, payload: bytes = b"") -> None:
        try:
            self._outbox.put_nowait(_HEADER.pack(kind, len(payload)) + payload)
        except Full:
            self.drop()  # Leaving one out would be worse.

    def say(self, **words: object) -> None:
        self.send(Kind.WORDS, json.dumps(words).encode())

    def receive(self, timeout: float = _HEARTBEAT) -> Frame | None:
        """None if nothing comes in time. Raises LinkError once the line has dropped."""
        try:
            frame = self._inbox.get(timeout=max(0, min(timeout, _HEARTBEAT)))
        except Empty:
            if self._closed or time.monotonic() - self._heard_at > SECONDS_OF_SILENCE:
                raise DroppedError from None
            return None
        if isinstance(frame, LinkError):
            self._closed = True
            raise frame
        return frame

    def await_words(self, seconds: float) -> dict[str, Any]:
        deadline = time.monotonic() + seconds
        while not (frame := self.receive()):
            if time.monotonic() > deadline:
                raise LinkError("The other end has not answered.")
        return frame.words()

    def drop(self) -> None:
        self._closed = True

    def close(self) -> None:
        """What has been sent is given a moment to leave."""
        with suppress(Full):
            self._outbox.put_nowait(b"")
        self._writer.join(1)
        self._closed = True
        self._on_close()

    def _keep_writing(self) -> None:
        beat_at = 0.0
        with suppress(OSError, ValueError):
            while not self._closed:
                if (now := time.monotonic()) >= beat_at:
                    self._write(_HEADER.pack(Kind.PING, _TIME.size) + _TIME.pack(now))
                    beat_at = now + _HEARTBEAT
                with suppress(Empty):
                    if not (data := self._outbox.get(timeout=beat_at - now)):
                        return
                    self._write(data)

    def _keep_reading(self) -> None:
        try:
            while True:
                kind, size = _HEADER.unpack(self._exactly(_HEADER.size))
                if kind > max(Kind) or size > LONGEST_FRAME:
                    raise GarbledError
                self._take(Frame(Kind(kind), self._exactly(size), time.monotonic()))
        except LinkError as error:
            self._inbox.put(error)
        except struct.error:
            self._inbox.put(GarbledError())

    def _take(self, frame: Frame) -> None:
        if frame.kind not in (Kind.PING, Kind.PONG):
            self._inbox.put(frame)
            return
        seconds = frame.arrived - _TIME.unpack(frame.payload)[0]
        if frame.kind is Kind.PING:
            self.transits.append(seconds)
            self.send(Kind.PONG, frame.payload)
        elif 0 <= seconds < SECONDS_OF_SILENCE:
            self._round_trips.append(seconds)

    def _exactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            try:
                more = self._read(size - len(data))
            except (OSError, ValueError):
                more = b""
            if not more:
                raise DroppedError
            data, self._heard_at = data + more, time.monotonic()
        return data
