"""What the three effects do to a note, by the rules of firmware V1.6."""

from fourop.core.display import PITCH_CLASSES
from fourop.core.midi import MIDDLE_C
from fourop.tx81z.setup import KEY_NAMES, UNUSED_CHORD_NOTE, Effects

_FADES = (255, 118, 59, 39, 29, 23, 19, 14)
"""How much weaker each echo is than the last, for each feedback."""
TOO_WEAK = 120
_NO_SHIFT = 24
_CHORDS = {
    (0, 4, 7): "", (0, 3, 7): "m", (0, 3, 6): "dim", (0, 4, 8): "aug", (0, 5, 7): "sus4",
    (0, 4, 7, 10): "7", (0, 4, 7, 11): "maj7", (0, 4, 7, 9): "6", (0, 3, 7, 10): "m7",
    (0, 3, 7, 9): "m6", (0, 3, 6, 10): "m7b5", (0, 3, 6, 9): "dim7", (0, 7): "5",
}  # fmt: skip


def echoes(effects: Effects, key: int = MIDDLE_C, softness: int = 0) -> list[tuple[int, int]]:
    """Each echo's key, and how much weaker than full velocity it is played."""
    first = max(1, softness + (255 - _stretched(effects["delay.level"]) >> 1))
    found = []
    for weaker in range(first, TOO_WEAK, _FADES[effects["delay.feedback"]]):
        key += effects["delay.shift"] - _NO_SHIFT
        key = min(max(key, key % 12), 127 - (127 - key) % 12)  # By octaves, into 0-127.
        found.append((key, weaker))
    return found


def pan_position(effects: Effects, share: float) -> float:
    """From 0 at output I to 1 at II, `share` of the way through an LFO cycle, or up the keys."""
    depth = _stretched(effects["pan.range"])
    if effects["pan.select"]:
        offset = max(-0.5, min(0.5, (share - 0.5) * max(1, depth / 64))) * min(1, depth / 64)
    else:
        offset = (0.5 - abs(2 * share - 1)) * depth / 256
    return 0.5 - offset if effects["pan.direction"] else 0.5 + offset


def chord(effects: Effects, step: int) -> list[int]:
    """The keys that sound for the one `step` semitones above middle C."""
    values = (effects[f"chord.{KEY_NAMES[step % 12]}.{n}"] for n in range(1, 5))
    return [MIDDLE_C + step + value - _NO_SHIFT for value in values if value != UNUSED_CHORD_NOTE]


def chord_name(keys: list[int]) -> str:
    """Empty unless it is a common one. Of two names, that with the lower root."""
    for root in sorted(keys):
        quality = _CHORDS.get(tuple(sorted({(key - root) % 12 for key in keys})))
        if quality is not None:
            return PITCH_CLASSES[root % 12] + quality
    return ""


def _stretched(value: int) -> int:
    return 165 * value >> 6
