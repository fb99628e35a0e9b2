"""Voices as rows of one integer array, so that thousands can be changed and scored at once."""

from collections.abc import Collection
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from fourop.design.variations import GROUPS
from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE

Rows = NDArray[np.int64]

_PARTS = (
    "coarse", "fine", "fixed", "range", "detune", "wave", "out",
    "ar", "d1r", "d1l", "d2r", "rr", "shift", "rs", "ls", "kvs", "ame",
)  # fmt: skip
(COARSE, FINE, FIXED, RANGE, DETUNE, WAVE, OUT) = range(7)
(AR, D1R, D1L, D2R, RR, SHIFT, RS, LS, KVS, AME) = range(7, len(_PARTS))
PARTS = len(_PARTS)
_COMMON = ("alg", "feedback", "lfo.pmd", "lfo.speed", "lfo.wave")
NAMES = (*(f"op{number}.{part}" for number in OPERATORS for part in _PARTS), *_COMMON)
ALG, FEEDBACK, PMD, LFO_SPEED, LFO_WAVE = range(4 * PARTS, len(NAMES))

LOWEST = np.array([VOICE.parameters[name].values[0] for name in NAMES])
HIGHEST = np.array([VOICE.parameters[name].values[-1] for name in NAMES])
CARRIERS = np.array([[number in each.carriers for number in OPERATORS] for each in ALGORITHMS])
"""For each algorithm, which operators are heard."""

_ALSO_IN_GROUP = {
    "frequencies": ("op?.coarse", "op?.fine", "op?.fixed", "op?.range"),
    "envelopes": ("op?.shift",),
}


def operators(rows: Rows) -> Rows:
    """A view by row, operator and part."""
    return rows[:, :ALG].reshape(len(rows), 4, PARTS)


def row_of(voice: Voice) -> Rows:
    return np.array([voice[name] for name in NAMES], np.int64)


def voice_of(row: Rows, template: Voice) -> Voice:
    return template.with_numbers(dict(zip(NAMES, row.tolist(), strict=True)))


def columns_in(groups: Collection[str]) -> NDArray[np.bool_]:
    patterns = [p for group in groups for p in (*GROUPS[group], *_ALSO_IN_GROUP.get(group, ()))]
    return np.array([any(fnmatchcase(name, each) for each in patterns) for name in NAMES])


def family(row: Rows) -> tuple[int, ...]:
    """Voices of one family differ only in degree."""
    parts = operators(row[None])[0]
    return (int(row[ALG]), *sorted((parts[:, COARSE] * 8 + parts[:, WAVE]).tolist()))
