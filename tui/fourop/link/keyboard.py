"""A keyboard that is merged into the unit's one MIDI input."""

from fourop.core.errors import LinkError
from fourop.core.midi import (
    CONTROL,
    SUSTAIN,
    SYSEX,
    control,
    ends_note,
    note_off,
    starts_note,
)
from fourop.link.echo import Inlet
from fourop.link.port import Source
from fourop.link.traffic import Traffic, Way


class KeyboardAbsentError(LinkError):
    """It names the keyboard, so that it can be looked for again."""

    def __init__(self, cause: LinkError, name: str, api: str | None) -> None:
        super().__init__(str(cause))
        self.name, self.api = name, api


class Keyboard:
    def __init__(self, source: Source, traffic: Traffic) -> None:
        self.source = source
        self.inlet = Inlet(traffic, Way.KEYS)
        self._releases: set[bytes] = set()

    def messages(self, data: bytes, now: float) -> list[bytes]:
        """Channel messages alone. Passing on active sensing would let a pause silence the unit."""
        return [message for message in self.inlet.feed(data, now) if message[0] < SYSEX]

    def passed_on(self, message: bytes) -> None:
        channel = message[0] & 15
        if starts_note(message) or ends_note(message):
            release, down = note_off(channel, message[1]), starts_note(message)
        elif message[0] & 0xF0 == CONTROL and message[1] == SUSTAIN:
            release, down = control(channel, SUSTAIN, 0), message[2] >= 64
        else:
            return
        self._releases = self._releases | {release} if down else self._releases - {release}

    def let_go(self) -> list[bytes]:
        """What lifts every key and pedal that is down."""
        releases, self._releases = sorted(self._releases), set()
        return releases
