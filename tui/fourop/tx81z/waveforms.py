"""The eight operator waveforms, closely enough to draw."""

import math


def sample(wave: int, phase: float) -> float:
    """The height, from -1 to 1, of waveform 0-7 at `phase`, from 0 to 1."""
    if wave >= 2 and phase >= 0.5:
        return 0.0
    height = math.sin(math.tau * phase * (2 if wave >= 4 else 1))
    if wave % 2:
        height *= abs(height)
    return abs(height) if wave >= 6 else height
