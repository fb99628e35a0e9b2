"""An operator's frequency: four stored values that the panel shows as one ratio or pitch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from fourop.core.fields import Changes, Field, Parameter

_BASES = (100, 141, 157, 173)
# Coarse counts through every base times every multiple (0 is a half), in rising order.
COARSE = sorted(
    ((multiple, base) for multiple in range(16) for base in range(4)),
    key=lambda pair: (pair[0] or 0.5) * _BASES[pair[1]],
)
"""For each coarse value, the chip's multiple and its choice of base."""

# With fine at 0 the panel reads from a table, which strays from the formula at these values.
_PANEL_HUNDREDTHS = {
    1: 71, 3: 87, 14: 424, 18: 565, 23: 707, 26: 848, 30: 989, 35: 1130,
    39: 1272, 44: 1413, 46: 1555, 49: 1696, 52: 1837, 55: 1978, 58: 2120,
}  # fmt: skip


def highest_fine(coarse: int) -> int:
    return 7 if coarse < 4 else 15


def ratio(coarse: int, fine: int) -> float:
    """The ratio that the panel shows."""
    if fine == 0 and coarse in _PANEL_HUNDREDTHS:
        return _PANEL_HUNDREDTHS[coarse] / 100
    multiple, base = COARSE[coarse]
    return _BASES[base] * ((16 * multiple or 8) + min(fine, highest_fine(coarse))) // 16 / 100


def fixed_hz(coarse: int, fine: int, fixed_range: int) -> int:
    return (16 * (coarse >> 2) or 8) + min(fine, highest_fine(coarse)) << fixed_range


class Setting(NamedTuple):
    value: float
    coarse: int
    fine: int
    fixed_range: int = 0


@cache
def settings(fixed: bool) -> list[Setting]:
    """One way to reach each legal ratio or pitch, rising. Whole-number bases are preferred."""
    if fixed:
        every = [
            Setting(fixed_hz(coarse, fine, fixed_range), coarse, fine, fixed_range)
            for fixed_range in range(8)
            for coarse in range(0, 64, 4)
            for fine in range(highest_fine(coarse) + 1)
        ]
    else:
        every = [
            Setting(ratio(coarse, fine), coarse, fine)
            for coarse in range(64)
            for fine in range(highest_fine(coarse) + 1)
        ]
        every.sort(key=lambda setting: (setting.fine > 0, COARSE[setting.coarse][1]))
    return sorted({setting.value: setting for setting in reversed(every)}.values())


def nearest(value: float, fixed: bool = False) -> Setting:
    return min(settings(fixed), key=lambda setting: abs(setting.value - value))


@dataclass(frozen=True)
class Frequency(Field):
    fixed: Parameter
    fixed_range: Parameter
    coarse: Parameter
    fine: Parameter

    @property
    def offsets(self) -> Sequence[int]:
        return [part.offset for part in (self.fixed, self.fixed_range, self.coarse, self.fine)]

    @property
    def span(self) -> str:
        return "0.50-27.57, or 8Hz-32640Hz"

    @property
    def large_step(self) -> int:
        return 16

    def value(self, data: bytes) -> float:
        coarse, fine = self.coarse.read(data), self.fine.read(data)
        if self.fixed.read(data):
            return fixed_hz(coarse, fine, self.fixed_range.read(data))
        return ratio(coarse, fine)

    def show(self, data: bytes) -> str:
        return f"{self.value(data)}Hz" if self.fixed.read(data) else f"{self.value(data):.2f}"

    def parse(self, text: str, data: bytes) -> Changes:
        typed = text.replace(" ", "").replace(",", ".").lower()
        fixed = typed.endswith("hz")
        try:
            value = float(typed.removesuffix("hz").replace("k", "e3"))
        except ValueError:
            raise self.refuse(text) from None
        if not math.isfinite(value) or not 0 < value <= (32768 if fixed else 28):
            raise self.refuse(text)
        return self._store(nearest(value, fixed), fixed)

    def step(self, data: bytes, by: int) -> Changes:
        """Small steps visit every value; large ones go by whole ratios, or by octaves of Hz."""
        fixed, value = bool(self.fixed.read(data)), self.value(data)
        if abs(by) >= self.large_step:
            whole = math.floor(value) + 1 if by > 0 else math.ceil(value) - 1
            target = value * (2 if by > 0 else 0.5) if fixed else whole
            return self._store(nearest(target, fixed), fixed)
        ladder = settings(fixed)
        rung = ladder.index(nearest(value, fixed)) + by
        return self._store(ladder[max(0, min(len(ladder) - 1, rung))], fixed)

    def _store(self, setting: Setting, fixed: bool) -> Changes:
        changes = self.fixed.store(fixed) | self.coarse.store(setting.coarse)
        changes |= self.fine.store(setting.fine)
        return changes | (self.fixed_range.store(setting.fixed_range) if fixed else {})
