"""What a DX7 voice has that its TX81Z voice has not, in a few words each."""

from collections.abc import Collection, Iterator

import numpy as np

from fourop.design.conversion.from_dx7.frequencies import LOWEST_HERTZ, hertz_of
from fourop.design.conversion.from_dx7.operators import Carried
from fourop.design.conversion.from_dx7.original import Original
from fourop.sound.dx7.frequency import transposed
from fourop.sound.dx7.levels import key_scaling
from fourop.sound.dx7.lfo import SAW_DOWN

# Smaller differences are not worth a mention.
_SEMITONES, _CENTS, _STEPS = 0.1, 20, 3
_FAINT_LEVEL = 30
_LOW_KEY, _HIGH_KEY = 36, 96


def losses(
    original: Original, operators: dict[int, Carried], seats: Collection[int], feedback: int
) -> tuple[str, ...]:
    """Operators have the DX7's numbers."""
    voice, lost = original.voice, []
    kept = [number for number in original.sounding if number in seats]
    if dropped := [number for number in original.sounding if number not in seats]:
        lost.append(_named(dropped))
    if np.ptp(original.bend) > _SEMITONES:
        lost.append("the pitch envelope")
    if voice["feedback"] and original.algorithm.feedback[1] in kept and not feedback:
        lost.append("the feedback")
    owners: dict[str, list[int]] = {}
    for number in kept:
        for loss in _own_losses(original, number, operators[number]):
            owners.setdefault(loss, []).append(number)
    lost += [f"{loss} ({_named(numbers)})" for loss, numbers in owners.items()]
    if voice["lfo.wave"] == SAW_DOWN and voice["lfo.pms"] and voice["lfo.pmd"]:
        lost.append("the LFO's falling saw")
    return tuple(lost)


def _named(numbers: list[int]) -> str:
    return " ".join(f"OP{number}" for number in numbers)


def _own_losses(original: Original, number: int, carried: Carried) -> Iterator[str]:
    first, second, third, last = (original.setting(number, f"l{n}") for n in (1, 2, 3, 4))
    if second > max(first + _STEPS, _FAINT_LEVEL) or third > max(second + _STEPS, _FAINT_LEVEL):
        yield "a second rise"
    if last > _FAINT_LEVEL:
        yield "a level after release"
    keys = range(transposed(original.voice, _LOW_KEY), transposed(original.voice, _HIGH_KEY) + 1, 6)
    scaling = np.array([key_scaling(original.voice, number, key) for key in keys])
    scaling = np.minimum(scaling, 99 - original.setting(number, "out"))
    if (scaling - np.minimum.accumulate(scaling)).max() > _STEPS:
        yield "a level that rises with the key"
    if abs(carried.cents) > _CENTS or (hertz_of(original, number) or LOWEST_HERTZ) < LOWEST_HERTZ:
        yield "the exact frequency"
