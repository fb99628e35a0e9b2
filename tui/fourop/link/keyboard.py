"""A keyboard that is merged into the unit's one MIDI input."""

from fourop.core.errors import LinkError
from fourop.core.midi import SYSEX
from fourop.link.echo import EchoFilter
from fourop.link.held_keys import HeldKeys
from fourop.link.traffic import Direction, Traffic
from fourop.ports.port import Source


class KeyboardAbsentError(LinkError):
    """It names the keyboard, so that it can be looked for again."""

    def __init__(self, cause: LinkError, name: str, api: str | None) -> None:
        super().__init__(str(cause))
        self.name, self.api = name, api


class Keyboard:
    def __init__(self, source: Source, traffic: Traffic) -> None:
        self.source = source
        self.echo_filter = EchoFilter(traffic, Direction.KEYS)
        self.held = HeldKeys()
        """Of what has been passed on to the unit."""

    def messages(self, data: bytes, now: float) -> list[bytes]:
        """Channel messages alone. Passing on active sensing would let a pause silence the unit."""
        return [message for message in self.echo_filter.feed(data, now) if message[0] < SYSEX]
