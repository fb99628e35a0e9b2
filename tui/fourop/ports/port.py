"""What a link needs of a port, and the port that leads to the virtual unit."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from fourop.core.errors import LinkError
from fourop.unit.unit import Unit

if TYPE_CHECKING:
    from fourop.sound.audio.speaker import Speaker

Receiver = Callable[[bytes], None]
CLIENT = "fourop"
"""Our name on a MIDI system."""
JOIN_AUDIO_GROUP = "run 'sudo usermod -aG audio $USER' and log in again"


class Endpoint(Protocol):
    name: str

    def present(self) -> bool:
        """Whether what was opened is still there and connected. It is quick."""

    def close(self) -> None: ...


class Source(Endpoint, Protocol):
    def listen(self, receiver: Receiver) -> None:
        """Pass incoming bytes to `receiver`, in any pieces and on any thread."""


class Sink(Endpoint, Protocol):
    def send(self, message: bytes) -> None:
        """Send one whole message, or raise LinkError. A long one may block for its wire time."""


class Port(Source, Sink, Protocol):
    two_way: bool


class ThreadedInput(ABC):
    """An input that reads on a thread of its own."""

    _reader: threading.Thread | None = None

    def listen(self, receiver: Receiver) -> None:
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read, args=[receiver], daemon=True)
        self._reader.start()

    def _stop_reading(self) -> None:
        if self._reader:
            self._closing.set()
            self._reader.join()

    @abstractmethod
    def _read(self, receiver: Receiver) -> None:
        """Pass bytes on until `_closing` is set."""


def cannot_open(name: str) -> LinkError:
    return LinkError(
        f"Cannot open {name}: close any other program that is using it, "
        "and check that it is plugged in."
    )


def cannot_send(name: str) -> LinkError:
    return LinkError(f"Cannot send to {name}: check that it is plugged in, and connect again.")


class PortPair:
    """An output to the unit, and perhaps an input from it."""

    def __init__(self, sink: Sink, source: Source | None) -> None:
        self.name = sink.name
        self.two_way = source is not None
        self._sink, self._source = sink, source

    def listen(self, receiver: Receiver) -> None:
        if self._source:
            self._source.listen(receiver)

    def send(self, message: bytes) -> None:
        self._sink.send(message)

    def present(self) -> bool:
        return self._sink.present() and (not self._source or self._source.present())

    def close(self) -> None:
        if self._source:
            self._source.close()
        self._sink.close()


class NoOutput:
    """For an input that is used alone."""

    def __init__(self, name: str) -> None:
        self.name = name

    def send(self, message: bytes) -> None:
        """It goes nowhere."""

    def present(self) -> bool:
        return True

    def close(self) -> None:
        """There is nothing to close."""


class VirtualPort:
    name = "virtual TX81Z"
    two_way = True

    def __init__(self, unit: Unit, speaker: "Speaker | None" = None) -> None:
        self.unit, self.speaker = unit, speaker
        self._receivers: list[Receiver] = []

    def listen(self, receiver: Receiver) -> None:
        self._receivers.append(receiver)

    def send(self, message: bytes) -> None:
        replies = self.unit.receive(message)
        if self.speaker:
            self.speaker.follow(self.unit, message)
        for reply in replies:
            for receiver in self._receivers:
                receiver(reply)

    def present(self) -> bool:
        return True

    def close(self) -> None:
        self._receivers.clear()
        if self.speaker:
            self.speaker.unplug()
