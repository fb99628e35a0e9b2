"""How long a channel message keeps the unit busy, in firmware V1.6 on a simulated CPU.

Each figure is the top of its measured range, in milliseconds. SysEx costs its pause instead.
"""

from functools import lru_cache

from fourop.core.midi import (
    ALL_NOTES_OFF,
    CONTROL,
    PROGRAM,
    SUSTAIN,
    SYSEX,
    ends_note,
    starts_note,
)
from fourop.tx81z.messages import OMNI
from fourop.tx81z.performance import Performance
from fourop.unit.unit import Side

NEW_PAGE = 14
"""What a parameter change costs on top, when the display has to turn to it."""
CROSSING = 335
"""The most that a change costs when it finds the unit on the other side."""

# By the number of instruments that answer. Measured for 0, 1, 2, 4 and 8.
_NOTE_ON = (1.1, 5.1, 10, 12, 13, 16, 19, 22, 24)
_NOTE_OFF = (1.1, 2, 2.3, 2.8, 3.2, 4.2, 5.1, 6.1, 7)
_CONTROLLERS = {5: 9.6, 126: 17, 127: 6.6, SUSTAIN: 1.5, ALL_NOTES_OFF: 2.1}
_LAYERED_CONTROLLERS = {SUSTAIN: 4, ALL_NOTES_OFF: 6}
_OTHER, _SYSTEM_BYTE = 1.4, 0.2
_SINGLE_PROGRAM = 89
# One that names a performance takes 268, but the next then takes 180. Eight instruments take 214.
_ANY_PROGRAM = 224
_PAN, _PERFORMANCE_PAN = 10, 42


def is_pan(message: bytes) -> bool:
    return message[0] & 0xF0 == CONTROL and message[1] == _PAN


def cost(message: bytes, instruments: int, side: Side) -> float:
    """Milliseconds, when this many instruments listen to its channel."""
    kind = message[0] & 0xF0
    if starts_note(message):
        return _NOTE_ON[instruments]
    if ends_note(message):
        return _NOTE_OFF[instruments]
    if kind == PROGRAM:
        return _SINGLE_PROGRAM if side is Side.SINGLE else _ANY_PROGRAM
    if kind != CONTROL:
        return _SYSTEM_BYTE * len(message) if kind == SYSEX else _OTHER
    if is_pan(message) and side is Side.PERFORMANCE:
        return _PERFORMANCE_PAN
    if instruments > 1 and message[1] in _LAYERED_CONTROLLERS:
        return _LAYERED_CONTROLLERS[message[1]]
    return _CONTROLLERS.get(message[1], _OTHER)


@lru_cache(maxsize=4)
def listeners(performance: Performance | None) -> tuple[int, ...]:
    """How many instruments listen to each channel. Never none, since the unit may be on omni."""
    chosen = [performance[f"inst{n}.channel"] for n in performance.sounding] if performance else []
    omni = sum(channel >= OMNI for channel in chosen)
    return tuple(max(1, omni + chosen.count(channel)) for channel in range(16))
