"""The DS sound driver's envelope: the manual's figures, and the levels step by step."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import chain, islice, repeat
from math import log10

from fourop.nitro.banks.bank import DISABLE, HIGHEST, Sound

STEP_MS = 64 * 2728 / 33_513_982 * 1000
"""The driver takes a step every 64 x 2,728 cycles of the DS's 33.5 MHz clock."""
SILENCE_DB = -72.3

# The driver counts its level in 1/1280 dB below full.
_PER_DB, _SILENT = 1280, 92544
_FAST_ATTACKS = (143, 137, 132, 127, 123, 116, 109, 100, 92, 84, 73, 63, 51, 38, 26, 14, 5, 1, 0)
# The manual's decay and release tables round the step, and keep the fractions of a fall.
_PRINTED_STEP_MS = 5.2
# Its speed for 126 is 0.8% less than the driver's.
_PRINTED_FALLS = {126: Fraction(15240)}


def attack_ms(attack: int) -> float:
    return (len(_rise(attack)) - 1) * STEP_MS


def decay_db_per_ms(rate: int) -> float:
    """The speed of a decay or a release, as the manual gives it: below zero."""
    return -float(_PRINTED_FALLS.get(rate) or _fall(rate)) / _PER_DB / _PRINTED_STEP_MS


def release_ms(release: int) -> float:
    """From full level to silence, as the manual gives it. Infinite for DISABLE."""
    if release == DISABLE:
        return float("inf")
    return _SILENT // _fall(release) * _PRINTED_STEP_MS


def sustain_db(sustain: int) -> float:
    """Velocity has the same scale. 0 gives SILENCE_DB."""
    if sustain == 0:
        return SILENCE_DB
    return max(round(400 * log10(sustain / HIGHEST)), -722) / 10


def levels(sound: Sound, hold_ms: float) -> Iterator[float]:
    """The level in dB at each step of a note. With DISABLE it never ends."""
    held = _held(sound)
    if sound.release == DISABLE:
        yield from (-depth / _PER_DB for depth in held)
        return
    depth = _SILENT
    for depth in islice(held, max(1, round(hold_ms / STEP_MS))):
        yield -depth / _PER_DB
    fall = int(_fall(sound.release))
    yield from (-lower / _PER_DB for lower in range(depth + fall, _SILENT, fall))


def corners(sound: Sound, hold_ms: float | None = None) -> list[tuple[float, float]]:
    """Points (ms, dB) to join with straight lines, by the manual's figures.

    Unless `hold_ms` is given, the note is held for long enough to show its sustain.
    The attack is a curve, so each of its steps is a point. With DISABLE there is no release.
    """
    rise = _rise(sound.attack)
    points = [(0.0, SILENCE_DB), *((n * STEP_MS, -d / _PER_DB) for n, d in enumerate(rise))]
    sustain = sustain_db(sound.sustain)
    settled = attack_ms(sound.attack) + sustain / decay_db_per_ms(sound.decay)
    if sustain:
        points.append((settled, sustain))
    if hold_ms is None:
        tail = 0 if sound.release == DISABLE else release_ms(sound.release)
        hold_ms = settled + max(100, (settled + tail * (1 - sustain / SILENCE_DB)) / 4)
    points = _until(points, hold_ms)
    level = points[-1][1]
    if sound.release != DISABLE and level > SILENCE_DB:
        points.append((hold_ms + release_ms(sound.release) * (1 - level / SILENCE_DB), SILENCE_DB))
    return points


def _until(points: list[tuple[float, float]], end: float) -> list[tuple[float, float]]:
    """`points` cut short at `end`, or held level until then."""
    kept = [point for point in points if point[0] <= end]
    time, level = kept[-1]
    if len(kept) < len(points):
        next_time, next_level = points[len(kept)]
        level += (next_level - level) * (end - time) / (next_time - time)
    return kept if time == end else [*kept, (end, level)]


def _held(sound: Sound) -> Iterator[int]:
    floor, fall = round(-sustain_db(sound.sustain) * _PER_DB), int(_fall(sound.decay))
    return chain(_rise(sound.attack), range(fall, floor, fall), repeat(floor))


@cache
def _rise(attack: int) -> tuple[int, ...]:
    """How far below full each step of an attack is."""
    slow = HIGHEST + 1 - len(_FAST_ATTACKS)
    factor = 255 - attack if attack < slow else _FAST_ATTACKS[attack - slow]
    depths = [_SILENT]
    while depths[-1]:
        depths.append(depths[-1] * factor // 256)
    return tuple(depths[1:])


def _fall(rate: int) -> Fraction:
    """How far each step of a decay or a release falls. The driver drops the fraction."""
    if rate < 50:
        return Fraction(2 * rate + 1)
    if rate < 126:
        return Fraction(7680, 126 - rate)
    return Fraction(15360 if rate == 126 else 65535)
