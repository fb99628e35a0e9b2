"""An operator's waveform, and the labels of a time axis."""

import math
from functools import lru_cache

from fourop.ui.kit.plot import plot


def seconds_label(seconds: float) -> str:
    if seconds < 0.995:
        return f"{seconds * 1000:.0f}ms" if seconds < 0.095 else f"{seconds:.2f}s"
    return f"{seconds:.1f}s" if seconds < 99.5 else f"{seconds:.0f}s"


@lru_cache(maxsize=32)
def wave_picture(wave: int, width: int, height: int) -> list[str]:
    phases = [step / (2 * width - 1) for step in range(2 * width)]
    return plot([(at, (1 - wave_height(wave, at)) / 2) for at in phases], width, height)


def time_axis(key_up: float, held: str, total: str, width: int) -> str:
    """`key_up` is from 0 to 1, and the labels are for that moment and for the end."""
    mark = min(round(key_up * (width - 1)), width - len(total) - 2)
    label = f" key up {held} ▴" if mark > len(held) + 10 else "▴"
    return label.rjust(mark + 1, "─").ljust(width - len(total) - 1, "─") + f" {total}"


def wave_height(wave: int, phase: float) -> float:
    """The height, from -1 to 1, of waveform 0-7 at `phase`, from 0 to 1."""
    if wave >= 2 and phase >= 0.5:
        return 0.0
    height = math.sin(math.tau * phase * (2 if wave >= 4 else 1))
    if wave % 2:
        height *= abs(height)
    return abs(height) if wave >= 6 else height
