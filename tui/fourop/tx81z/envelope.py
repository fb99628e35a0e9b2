"""An operator's envelope in seconds and decibels, by the rates of the unit's sound chip."""

import math
from typing import NamedTuple

from fourop.tx81z.voice import Voice

FULL_RANGE = 96.3
INSTANT_ATTACK = 62
"""From this rate up, an attack takes no time."""
_DB_PER_LEVEL = 3.01
_REVERB_STARTS = 18.06
_ATTACK_SHARE = 0.0709
_MIDDLE_C_KEY_CODE = 15 << 2
# How much of a second decay is shown before the key is lifted.
_HELD_DB, _HELD_SECONDS = 24.0, 8.0


class Envelope(NamedTuple):
    """The settings that shape one envelope."""

    ar: int
    d1r: int
    d1l: int
    d2r: int
    rr: int
    rs: int = 0
    shift: int = 0
    reverb: int = 0

    @classmethod
    def of(cls, voice: Voice, operator: int) -> "Envelope":
        own = (voice[f"op{operator}.{name}"] for name in cls._fields[:-1])
        return cls._make((*own, voice["reverb"]))

    @property
    def first_decay_depth(self) -> int:
        """In steps of 3 dB. The last step goes all the way down."""
        return 15 - self.d1l if self.d1l else 31

    @property
    def raw_release(self) -> int:
        return 4 * self.rr + 2

    @property
    def raw_reverb(self) -> int:
        """What the release slows to, once it has fallen by 18 dB."""
        return min(self.raw_release, 4 * self.reverb + 2) if self.reverb else self.raw_release

    def rate(self, raw: int, key_code: int = _MIDDLE_C_KEY_CODE) -> int:
        """The chip's rate, which rate scaling raises by the top five bits of the key code."""
        return raw and min(63, raw + (key_code >> 2 >> 3 - self.rs))


class Curve(NamedTuple):
    points: list[tuple[float, float]]
    """Corners, as (seconds, dB below the peak)."""
    key_up: float

    @property
    def seconds(self) -> float:
        return self.points[-1][0]


def fall_speed(rate: int) -> float:
    """Decibels a second."""
    rate = min(rate, 60)
    return rate and 1753.8 * (4 + (rate & 3)) / 8 * 2.0 ** ((rate >> 2) - 11)


def attack_seconds(rate: int) -> float:
    return 0.0 if rate >= INSTANT_ATTACK else _ATTACK_SHARE * FULL_RANGE / fall_speed(rate)


def curve(envelope: Envelope) -> Curve:
    """One note at middle C, held for long enough to show every stage."""
    if envelope.ar == 0:
        return Curve([(0.0, FULL_RANGE), (1.0, FULL_RANGE)], 1.0)
    attack = attack_seconds(envelope.rate(2 * envelope.ar))
    # The attack closes a fixed share of the gap at each step.
    points = [(attack * n / 8, FULL_RANGE * math.exp(-0.55 * n)) for n in range(8)]
    points.append((attack, 0.0))

    def fall(raw: int, floor: float, longest: float = math.inf) -> None:
        (start, level), speed = points[-1], fall_speed(envelope.rate(raw))
        if speed and floor > level:
            seconds = min(longest, (floor - level) / speed)
            points.append((start + seconds, level + seconds * speed))

    first_floor = _DB_PER_LEVEL * envelope.first_decay_depth
    fall(2 * envelope.d1r, first_floor)
    second_decay = envelope.d2r if envelope.d1r or not first_floor else 0
    fall(2 * second_decay, min(FULL_RANGE, points[-1][1] + _HELD_DB), _HELD_SECONDS)
    seconds, level = points[-1]
    if not second_decay and level < 90:
        points.append((seconds + max(0.5, seconds / 2), level))
    key_up = points[-1][0]

    if envelope.reverb:
        fall(envelope.raw_release, _REVERB_STARTS)
    fall(envelope.raw_reverb, FULL_RANGE)
    return Curve([(time, level / 2**envelope.shift) for time, level in points], key_up)
