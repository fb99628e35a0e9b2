"""A DX7 operator's output level, and its response to the keyboard and to velocity."""

from functools import cache

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.plan import Part
from fourop.sound.chip.tables import Integers
from fourop.sound.dx7.levels import (
    FALLING_CURVE,
    OUT_STEP,
    scaling_steps,
    steps_of,
    velocity_term,
)
from fourop.tx81z.voice import Voice

_KEYS = np.arange(36, 97, 4)
_MIDDLE = int(_KEYS.searchsorted(MIDDLE_C))
_WEIGHTS = np.exp(-(((_KEYS - MIDDLE_C) / 30) ** 2))
_BREAKS = np.arange(0, 70)
_FIRST_SCALED = 17
"""The key at which break point 0 takes effect."""


def sensitivity(voice: Voice, part: Part) -> int:
    """The two instruments' velocity curves have one shape, so KVS carries over."""
    return round(voice[f"op{part.leader}.kvs"] * part.follows)


def key_steps(voice: Voice, leader: int, key: int) -> int:
    """How much louder an operator is than on middle C."""
    loud = voice.with_numbers({f"op{leader}.out": 99})
    return original.level(loud, leader, key, 127) - original.level(loud, leader, MIDDLE_C, 127)


@cache
def _curves() -> Integers:
    """For each depth and distance from the break point."""
    return np.array(
        [[scaling_steps(d, depth, FALLING_CURVE) for d in range(128)] for depth in range(100)]
    )


def scaling_settings(voice: Voice, part: Part, boost: float) -> dict[str, int]:
    """`boost` is in steps, and makes up for what tremolo takes."""
    kvs = sensitivity(voice, part)
    middle = part.level + boost - velocity_term(kvs, original.VELOCITY) / OUT_STEP
    settings, offset = {"kvs": kvs}, 0
    if voice[f"op{part.leader}.ls"] and part.follows:
        steps = np.array([key_steps(voice, part.leader, key) for key in _KEYS.tolist()])
        wanted = np.minimum(original.TOP, middle + part.follows * steps)
        keys = _KEYS + voice["transpose"] - 24 - _FIRST_SCALED
        curves = _curves()[:, np.maximum(0, keys - _BREAKS[:, None])]
        outs = np.minimum(original.TOP, wanted[_MIDDLE] - curves[..., _MIDDLE, None])
        errors = (outs + curves - wanted) ** 2 @ _WEIGHTS
        depth, point = divmod(int(errors.argmin()), len(_BREAKS))
        settings |= {"break": point, "right_depth": depth, "right_curve": FALLING_CURVE}
        offset = int(curves[depth, point, _MIDDLE])
    return settings | {"out": min(range(100), key=lambda out: abs(steps_of(out) + offset - middle))}
