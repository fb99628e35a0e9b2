"""How long the unit needs after each message. Its receive buffer holds only 220 bytes."""

from collections.abc import Sequence
from dataclasses import dataclass

from fourop.core.midi import PROGRAM, wire_time
from fourop.tx81z.dumps import Kind, read_dump, read_request
from fourop.tx81z.messages import Button, Change, Group, pressed_button, read_change
from fourop.tx81z.voice_table import VOICE
from fourop.unit.unit import Side, side_after

_SLOW_VOICE_OFFSETS = {
    offset
    for pattern in ("op?.out", "op?.ls", "alg", "feedback")
    for field in VOICE.matching(pattern)
    for offset in field.offsets
}
_PAN_EFFECT = (4, 5, 6)
# Each instrument's note count and LFO, and the assign mode.
_SLOW_PERFORMANCE_NUMBERS = {*range(0, 96, 12), *range(10, 96, 12), 97}
# These system settings empty the receive buffer, and whatever is close behind is lost.
_FLUSHING_SETTINGS = (1, 3, 4, 5, 6, 10)
# The others may load a voice or change sides.
_QUICK_BUTTONS = (Button.STORE, Button.UTILITY, Button.LEFT, Button.RIGHT, Button.CURSOR)
_RESTART = 6500


@dataclass(frozen=True)
class Pauses:
    """Milliseconds of quiet after a message has crossed the wire."""

    parameter: float = 50
    level: float = 120
    """Output level, level scaling, algorithm and feedback."""
    button: float = 100
    switch: float = 300
    """Whatever may load a voice, or move between single and performance."""
    voice: float = 200
    dump: float = 300
    bank: float = 500

    def after(self, message: bytes, side: Side | None) -> float:
        """The pause in seconds, given the side that the unit was on."""
        return self._milliseconds(message, side) / 1000

    def shares(self, messages: Sequence[bytes], side: Side | None) -> list[float]:
        """The seconds that each needs, of messages that leave together."""
        pauses = [self.after(message, side) for message in messages]
        shares = [0 if _is_half(m) else pause for m, pause in zip(messages, pauses, strict=True)]
        shares[-1] += max(0, max(pauses) - sum(shares))
        return shares

    def _milliseconds(self, message: bytes, side: Side | None) -> float:
        if change := read_change(message):
            if change.group is Group.SWITCH:
                return self._for_button(pressed_button(change))
            return max(self._for_change(change), 0 if side is side_after(change) else self.switch)
        if kind := read_request(message):
            return self._for_request(kind, side)
        if dump := read_dump(message):
            if dump.kind in (Kind.ACED, Kind.VCED):
                return self.voice
            return self.bank if dump.kind in (Kind.VMEM, Kind.PMEM) else self.dump
        if message[0] & 0xF0 == PROGRAM:
            return self.bank  # It may name a performance, which takes as long as a bank.
        return self.parameter

    def _for_change(self, change: Change) -> float:
        if change.group is Group.PCED and change.number in _SLOW_PERFORMANCE_NUMBERS:
            return self.voice
        if _flushes(change):
            return self.level
        if change.group is Group.EFFECT and change.number in _PAN_EFFECT:
            return self.level * 1.25
        return self.level if change.voice_offset in _SLOW_VOICE_OFFSETS else self.parameter

    def _for_button(self, button: Button | None) -> float:
        if button is Button.RESET:
            return _RESTART
        return self.button if button is None or button in _QUICK_BUTTONS else self.switch

    def _for_request(self, kind: Kind, side: Side | None) -> float:
        size = kind.wire_size + (Kind.VCED.wire_size if kind is Kind.ACED else 0)
        switches = kind in (Kind.ACED, Kind.VCED) and side is not Side.SINGLE
        return wire_time(size) * 1000 + (self.switch if switches else self.parameter)


def swallows_what_follows(message: bytes) -> bool:
    """Whether even a note is lost if it is sent during this message's pause."""
    change = read_change(message)
    return bool(change and (_flushes(change) or pressed_button(change) is Button.RESET))


def _flushes(change: Change) -> bool:
    return change.group is Group.SYSTEM and change.number in _FLUSHING_SETTINGS


def _is_half(message: bytes) -> bool:
    """A button's release and an ACED cost nothing beside the press and the VCED."""
    if change := read_change(message):
        return change.group is Group.SWITCH and pressed_button(change) is None
    return bool((dump := read_dump(message)) and dump.kind is Kind.ACED)
