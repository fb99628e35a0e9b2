"""Each DX7 operator as a TX81Z operator: its frequency, envelope, level and scaling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.from_dx7.envelopes import fitted_envelope
from fourop.design.conversion.from_dx7.frequencies import LOWEST_HERTZ, frequency_of, hertz_of
from fourop.design.conversion.from_dx7.lfo import trembles
from fourop.design.conversion.from_dx7.original import VELOCITY, Original
from fourop.design.matching import genes as g
from fourop.design.matching.cycles import attenuations
from fourop.design.matching.genes import Rows
from fourop.sound.chip.registers import folded, key_code
from fourop.sound.chip.tables import SEMITONE
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.levels import OUT_STEP, output_level

STEPS_A_DOUBLING = 8
_KEYS = np.arange(24, 109, 6)
_VELOCITIES = np.array([30, 50, 70, 85, 100, 115, 127])
_VELOCITY_WEIGHTS = np.array([1, 2, 3, 4, 4, 3, 2])
_LOWEST_KEY = 13
_MIDDLE_PITCH = 50 * SEMITONE


class Carried(NamedTuple):
    parts: Rows
    """Without its level and detune, which depend on its companions."""
    out: float
    """As a modulator. It may be out of range."""
    peak: float
    """The original's at middle C, in doublings above full."""
    cents: float

    @property
    def frequency(self) -> list[int]:
        return list(self.parts[: g.DETUNE].tolist())


def carried(original: Original, number: int, moved: int) -> Carried:
    """For a voice that is transposed by `moved` semitones more than the original."""

    def pitch(key: int) -> int:
        return folded((key + moved - _LOWEST_KEY) * SEMITONE)

    def steps(key: int, velocity: int) -> float:
        return output_level(original.voice, number, key, velocity) / OUT_STEP

    parts, peak = fitted_envelope(original, number, key_code(pitch(original.key)))
    *parts[: g.DETUNE], cents = frequency_of(original, number, moved)
    usual = steps(original.key, VELOCITY)
    parts[g.KVS], touch = _scaling(
        np.array([steps(original.key, each) for each in _VELOCITIES.tolist()]) - usual,
        np.array([attenuations("op1.kvs", velocity=each) for each in _VELOCITIES.tolist()]),
        _VELOCITY_WEIGHTS,
    )
    parts[g.LS], slope = _scaling(
        np.array([steps(each, VELOCITY) for each in _KEYS.tolist()]) - usual,
        np.array([attenuations("op1.ls", pitch(each)) for each in _KEYS.tolist()]),
        np.exp(-np.square((_KEYS - original.key - 2) / 17)),
    )
    parts[g.AME] = trembles(original, number)
    # The TX81Z's modulators reach twice as far.
    out = 99 + STEPS_A_DOUBLING * (peak - 1) + touch + slope
    hertz = hertz_of(original, number)
    if hertz and hertz < LOWEST_HERTZ and number not in original.carriers:
        # It is a vibrato, which keeps its depth at the lowest speed that there is.
        out += STEPS_A_DOUBLING * np.log2(hertz / LOWEST_HERTZ)
    return Carried(parts, out, peak, cents)


def blended(own: Carried, others: Sequence[Carried]) -> Carried:
    """One operator that stands for `others` too: as loud as they all are, and scaled like them."""
    every, parts = [own, *others], own.parts.copy()
    sizes = np.exp2([each.peak - own.peak for each in every])
    for part in (g.KVS, g.LS):
        parts[part] = round(np.average([each.parts[part] for each in every], weights=sizes))
    gain = STEPS_A_DOUBLING * np.log2(sizes.sum()) + scaling_loss(parts) - scaling_loss(own.parts)
    return own._replace(parts=parts, out=own.out + float(gain))


def scaling_loss(parts: Rows) -> Rows:
    """The steps that KVS and LS take from operators, at a middling key and velocity."""
    touches = attenuations("op1.kvs", velocity=VELOCITY)
    loss: Rows = (
        touches[parts[..., g.KVS]] + attenuations("op1.ls", _MIDDLE_PITCH)[parts[..., g.LS]]
    )
    return loss


def _scaling(wanted: Doubles, losses: Rows, weights: Doubles) -> tuple[int, float]:
    """The setting whose `losses`, by case and setting, best give the levels, and the OUT to add."""
    weights = weights * np.exp2(np.minimum(0, wanted) / STEPS_A_DOUBLING / 3)
    needed = wanted[:, None] + losses
    added = np.average(needed, axis=0, weights=weights)
    setting = int((weights @ np.square(needed - added)).round(6).argmin())
    return setting, float(added[setting])
