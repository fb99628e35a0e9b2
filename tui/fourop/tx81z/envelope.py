"""An operator's envelope in seconds and decibels, by the rates of the unit's sound chip."""

import math
from typing import NamedTuple

from fourop.tx81z.voice import Voice

FULL_RANGE = 96.3
_DB_PER_LEVEL = 3.01
_REVERB_STARTS = 18.06
_ATTACK_SHARE = 0.0709
_MIDDLE_C_KEY_CODE = 15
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

    def rate(self, raw: int) -> int:
        """The chip's rate at middle C."""
        return raw and min(63, raw + (_MIDDLE_C_KEY_CODE >> 3 - self.rs))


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
    return 0.0 if rate >= 62 else _ATTACK_SHARE * FULL_RANGE / fall_speed(rate)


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

    first_floor = _DB_PER_LEVEL * (15 - envelope.d1l if envelope.d1l else 31)
    fall(2 * envelope.d1r, first_floor)
    second_decay = envelope.d2r if envelope.d1r or not first_floor else 0
    fall(2 * second_decay, min(FULL_RANGE, points[-1][1] + _HELD_DB), _HELD_SECONDS)
    seconds, level = points[-1]
    if not second_decay and level < 90:
        points.append((seconds + max(0.5, seconds / 2), level))
    key_up = points[-1][0]

    release = 4 * envelope.rr + 2
    if envelope.reverb:
        fall(release, _REVERB_STARTS)
        release = min(release, 4 * envelope.reverb + 2)
    fall(release, FULL_RANGE)
    return Curve([(time, level / 2**envelope.shift) for time, level in points], key_up)
