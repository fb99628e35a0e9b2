"""How long the unit needs after each message. Its receive buffer holds only 220 bytes."""

from collections.abc import Sequence

from fourop.core.midi import PROGRAM, wire_time
from fourop.storage.settings import Pauses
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


def pauses_after(pauses: Pauses, messages: Sequence[bytes], side: Side | None) -> list[float]:
    """The seconds that each needs, of messages that leave together for a unit on `side`."""
    alone = [_milliseconds(pauses, message, side) / 1000 for message in messages]
    shares = [0 if _is_half(m) else pause for m, pause in zip(messages, alone, strict=True)]
    shares[-1] += max(0, max(alone) - sum(shares))
    return shares


def _milliseconds(pauses: Pauses, message: bytes, side: Side | None) -> float:
    if change := read_change(message):
        if change.group is Group.SWITCH:
            return _for_button(pauses, pressed_button(change))
        return max(_for_change(pauses, change), 0 if side is side_after(change) else pauses.switch)
    if kind := read_request(message):
        return _for_request(pauses, kind, side)
    if dump := read_dump(message):
        if dump.kind in (Kind.ACED, Kind.VCED):
            return pauses.voice
        return pauses.bank if dump.kind in (Kind.VMEM, Kind.PMEM) else pauses.dump
    if message[0] & 0xF0 == PROGRAM:
        return pauses.bank  # It may name a performance, which takes as long as a bank.
    return pauses.parameter


def _for_change(pauses: Pauses, change: Change) -> float:
    if change.group is Group.PCED and change.number in _SLOW_PERFORMANCE_NUMBERS:
        return pauses.voice
    if _flushes(change):
        return pauses.level
    if change.group is Group.EFFECT and change.number in _PAN_EFFECT:
        return pauses.level * 1.25
    return pauses.level if change.voice_offset in _SLOW_VOICE_OFFSETS else pauses.parameter


def _for_button(pauses: Pauses, button: Button | None) -> float:
    if button is Button.RESET:
        return _RESTART
    return pauses.button if button is None or button in _QUICK_BUTTONS else pauses.switch


def _for_request(pauses: Pauses, kind: Kind, side: Side | None) -> float:
    size = kind.wire_size + (Kind.VCED.wire_size if kind is Kind.ACED else 0)
    switches = kind in (Kind.ACED, Kind.VCED) and side is not Side.SINGLE
    return wire_time(size) * 1000 + (pauses.switch if switches else pauses.parameter)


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
