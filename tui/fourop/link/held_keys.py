"""Which keys and sustain pedals are down."""

from fourop.core.midi import CONTROL, SUSTAIN, control, ends_note, note_off, starts_note


class HeldKeys:
    def __init__(self) -> None:
        self._releases: set[bytes] = set()

    def follow(self, message: bytes) -> None:
        if moved := _moved_by(message):
            release, down = moved
            self._releases = self._releases | {release} if down else self._releases - {release}

    def is_lifted_by(self, message: bytes) -> bool:
        moved = _moved_by(message)
        return moved is not None and moved[0] in self._releases and not moved[1]

    def let_go(self) -> list[bytes]:
        """What lifts every key and pedal that is down."""
        releases, self._releases = sorted(self._releases), set()
        return releases


def _moved_by(message: bytes) -> tuple[bytes, bool] | None:
    """The key or pedal, as the message that releases it, and whether it is now down."""
    channel = message[0] & 15
    if starts_note(message) or ends_note(message):
        return note_off(channel, message[1]), starts_note(message)
    if message[0] & 0xF0 == CONTROL and message[1] == SUSTAIN:
        return control(channel, SUSTAIN, 0), message[2] >= 64
    return None
