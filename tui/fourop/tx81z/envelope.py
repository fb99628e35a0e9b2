"""An operator's envelope in seconds and decibels, by the rates of the unit's sound chip."""

import math
from typing import NamedTuple

from fourop.tx81z.voice import Voice

Point = tuple[float, float]
"""Seconds, and dB below the peak."""
STAGES = ("ar", "d1r", "d2r", "rr")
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
    def first_floor(self) -> float:
        return _DB_PER_LEVEL * self.first_decay_depth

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
    points: list[Point]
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


def stages(envelope: Envelope, key_up: float) -> dict[str, list[Point]]:
    """One note at middle C, as a line for each of `STAGES`. Each starts where the last ended."""

    def fall(start: Point, raw: int, floor: float, until: float = math.inf) -> Point:
        (time, level), speed = start, fall_speed(envelope.rate(raw))
        if floor <= level:
            return start
        seconds = min(until - time, (floor - level) / speed if speed else math.inf)
        return time + seconds, level + seconds * speed

    attack = _attack_seconds_of(envelope)
    rise = [(0.0, FULL_RANGE)]
    for time in (min(attack, key_up) * n / 8 for n in range(1, 9)):
        # The attack closes a fixed share of the gap at each step.
        rise.append((time, FULL_RANGE * math.exp(-4.4 * time / attack) if time < attack else 0.0))
    decayed = fall(rise[-1], 2 * envelope.d1r, envelope.first_floor, key_up)
    faded = fall(decayed, 2 * envelope.d2r, FULL_RANGE, key_up)
    held = (key_up, faded[1])
    slowed = fall(held, envelope.raw_release, _REVERB_STARTS)
    ended = fall(slowed, envelope.raw_reverb, FULL_RANGE)
    lines = (rise, [rise[-1], decayed], [decayed, faded, held], [held, slowed, ended])
    return {
        name: [(time, level / 2**envelope.shift) for time, level in line]
        for name, line in zip(STAGES, lines, strict=True)
    }


def settling_seconds(envelope: Envelope) -> float:
    """Until the attack and the first decay are over, leaving out one that never ends."""
    speed = fall_speed(envelope.rate(2 * envelope.d1r))
    return envelope.ar and _attack_seconds_of(envelope) + (speed and envelope.first_floor / speed)


def curve(envelope: Envelope) -> Curve:
    """One note at middle C, held for long enough to show every stage."""
    if envelope.ar == 0:
        return Curve([(0.0, FULL_RANGE), (1.0, FULL_RANGE)], 1.0)
    key_up, floor = settling_seconds(envelope), envelope.first_floor
    decays = envelope.d1r or not floor
    if decays and (speed := fall_speed(envelope.rate(2 * envelope.d2r))):
        key_up += min(_HELD_SECONDS, min(_HELD_DB, FULL_RANGE - floor) / speed)
    elif not decays or floor < 90:
        key_up += max(0.5, key_up / 2)
    return Curve([point for line in stages(envelope, key_up).values() for point in line], key_up)


def _attack_seconds_of(envelope: Envelope) -> float:
    return attack_seconds(envelope.rate(2 * envelope.ar)) if envelope.ar else math.inf
