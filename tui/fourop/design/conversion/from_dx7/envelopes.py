"""Fitting a TX81Z envelope to the curve of a DX7 operator's."""

from itertools import product

import numpy as np

from fourop.design.conversion.from_dx7.original import LONG_HOLD, Original
from fourop.design.matching import genes as g
from fourop.design.matching.cycles import envelope_levels
from fourop.design.matching.genes import Rows
from fourop.sound.dx7.envelope import Doubles

_POWER = 0.4
"""Amplitudes are compared to this power, which is about how loudness goes."""
_RATE_SCALINGS = (0, 0, 1, 2, 2, 2, 3, 3)
_HELD = np.concatenate([np.geomspace(0.003, 0.2, 11), np.linspace(0.27, 1, 9), [1.4, 2, 3, 5, 8]])
_HELD_WEIGHTS = np.minimum(np.gradient(_HELD), 0.09) ** 0.7 / np.maximum(1, _HELD) ** 0.5
_RELEASED = np.geomspace(0.01, 4, 12)
_HOLDS = (0.2, 1.0)
_OVERSHOOT_COST = 0.1
"""A peak too brief to be sampled would still click, and leave the rest of the note quiet."""
_SHIFT_COST = 1.3
"""EG shift is used only where it fits this much better."""

_DECAY = [g.D1R, g.D1L, g.D2R]
_SOME_DECAYS = np.array(
    [*product((2, 5, 8, 11, 14, 18, 23), (0, 4, 8, 11, 13, 14), (0, 3, 6, 9))]
    + [(31, 15, rate) for rate in range(16)]
)
_NEIGHBOURS = np.array([*product((0, -1, 1, -2, 2), (0, -1, 1), (0, -1, 1, -2, 2))])
_ATTACKS = np.arange(31, 0, -1)[:, None]
_RELEASES = np.arange(15, 0, -1)[:, None]


def fitted_envelope(original: Original, number: int, key_code: int) -> tuple[Rows, float]:
    """An operator's parts with only the envelope set, and its peak in doublings above full."""
    levels = original.levels(number, _HELD, LONG_HOLD)
    wanted = np.exp2(_POWER * levels)
    shifts = range(1 if number in original.carriers else 4)
    parts = np.zeros((len(shifts), g.PARTS), np.int64)
    parts[:, g.SHIFT], parts[:, g.RS] = shifts, _RATE_SCALINGS[original.setting(number, "rs")]
    parts[:, g.D1L] = 15

    def fit(tried: Rows, aim: Doubles) -> tuple[Doubles, Doubles]:
        """The error of each at its best scale, and that scale."""
        curves = _curves(tried, key_code, _HELD, np.zeros(1))
        overlaps, sizes = curves @ (aim * _HELD_WEIGHTS), np.square(curves) @ _HELD_WEIGHTS
        scales = overlaps / sizes
        overshoot = _OVERSHOOT_COST * np.square(np.maximum(0, scales - aim.max()))
        return np.square(aim) @ _HELD_WEIGHTS - overlaps * scales + overshoot, scales

    def best(columns: list[int], values: Rows, aim: Doubles = wanted) -> Rows:
        tried = _varied(parts, columns, values)
        chosen: Rows = tried[range(len(tried)), fit(tried, aim)[0].round(9).argmin(axis=1)]
        return chosen

    parts = best([g.AR], _ATTACKS, np.maximum.accumulate(wanted))
    parts = best(_DECAY, _SOME_DECAYS)
    for _ in range(2):
        parts = best(_DECAY, parts[:, None, _DECAY] + _NEIGHBOURS)
        parts = best([g.AR], _ATTACKS)
    errors, scales = fit(parts, wanted)
    at = int(((errors + 1e-3 * wanted.max() ** 2) * _SHIFT_COST ** np.sign(shifts)).argmin())
    fitted = _with_release(parts[at], original, number, key_code)
    return fitted, float(np.log2(scales[at]) / _POWER)


def _varied(parts: Rows, columns: list[int], values: Rows) -> Rows:
    """By operator, choice of values and part."""
    tried = parts[:, None].repeat(values.shape[-2], axis=1)
    tried[..., columns] = values.clip(0, g.HIGHEST[columns])
    return tried


def _curves(parts: Rows, key_code: int, held: Doubles, released: Doubles) -> Doubles:
    return np.exp2(envelope_levels(parts[..., None, :], key_code, held, released) * (_POWER / -64))


def _with_release(parts: Rows, original: Original, number: int, key_code: int) -> Rows:
    """Each release is measured from its own start, so that it keeps its speed."""
    tried = _varied(parts[None], [g.RR], _RELEASES)[0]
    after, errors = np.append(0, _RELEASED), np.zeros(len(tried))
    for hold in _HOLDS:
        wanted = np.exp2(_POWER * original.levels(number, hold + after, hold))
        curves = _curves(tried, key_code, np.full_like(after, hold), after)
        errors += np.square(curves * wanted[0] / curves[:, :1] - wanted).sum(axis=1)
    chosen: Rows = tried[errors.round(9).argmin()]
    return chosen
