"""The TX81Z's nearest frequencies to a DX7 voice's, and the transposition that suits them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.from_dx7.original import Original
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.frequency import NO_DETUNE, detune_step, fixed_hertz, ratio
from fourop.tx81z.frequency import nearest, settings

LOWEST_HERTZ = 8
_IN_TUNE = 20
"""In cents."""
_CENTS_A_SEMITONE_MOVED = 0.5
"""What a transposition must gain, to be worth it."""


class Frequency(NamedTuple):
    coarse: int
    fine: int
    fixed: int
    range: int
    cents: float
    """How much higher the original is, with its detune."""


@cache
def _ladder() -> Doubles:
    """Every ratio, in cents."""
    return 1200 * np.log2([each.value for each in settings(False)])


def _cents(original: Original, number: int) -> float:
    """Above the key, with the pitch envelope where it mostly stays."""
    own = ratio(original.setting(number, "coarse"), original.setting(number, "fine"))
    return float(1200 * np.log2(own) + 100 * np.median(original.bend))


def hertz_of(original: Original, number: int) -> float | None:
    """None if it follows the keys."""
    if not original.setting(number, "fixed"):
        return None
    return fixed_hertz(original.setting(number, "coarse"), original.setting(number, "fine"))


def semitones_moved(original: Original) -> int:
    """What to add to the transposition, where the ratios alone would be out of tune."""
    keyed = [number for number in original.sounding if hertz_of(original, number) is None]
    if not keyed:
        return 0
    moves = np.arange(49) - original.voice["transpose"]
    wanted = np.array([_cents(original, number) for number in keyed]) - 100 * moves[:, None]
    misses = np.abs(wanted[..., None] - _ladder()).min(axis=-1)
    times = np.linspace(0, 1, 20)
    weights = [
        2 ** (original.levels(number, times, 1).max() / 2)
        * (4 if number in original.carriers else 1)
        for number in keyed
    ]
    miss = np.average(misses, axis=1, weights=weights)
    miss += (moves != 0) * (_IN_TUNE / 2 + _CENTS_A_SEMITONE_MOVED * np.abs(moves))
    return int(moves[miss.argmin()])


def frequency_of(original: Original, number: int, moved: int) -> Frequency:
    if (hertz := hertz_of(original, number)) is not None:
        _, coarse, fine, fixed_range = nearest(hertz, fixed=True)
        return Frequency(coarse, fine, 1, fixed_range, 0.0)
    wanted = _cents(original, number) - 100 * moved
    rung = int(np.abs(_ladder() - wanted).argmin())
    detune = 1200 * detune_step(original.key) * (original.setting(number, "detune") - NO_DETUNE)
    _, coarse, fine, _ = settings(False)[rung]
    return Frequency(coarse, fine, 0, 0, wanted - float(_ladder()[rung]) + detune)
