"""What a link needs of a port, and the port that leads to the virtual unit."""

from collections.abc import Callable
from typing import Protocol

from fourop.unit.unit import Unit

Receiver = Callable[[bytes], None]


class Port(Protocol):
    name: str
    two_way: bool

    def listen(self, receiver: Receiver) -> None:
        """Pass incoming bytes to `receiver`, in any pieces and on any thread."""

    def send(self, message: bytes) -> None:
        """Send one whole message, or raise LinkError."""

    def close(self) -> None: ...


class VirtualPort:
    name = "virtual TX81Z"
    two_way = True

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._receivers: list[Receiver] = []

    def listen(self, receiver: Receiver) -> None:
        self._receivers.append(receiver)

    def send(self, message: bytes) -> None:
        for reply in self.unit.receive(message):
            for receiver in self._receivers:
                receiver(reply)

    def close(self) -> None:
        self._receivers.clear()
