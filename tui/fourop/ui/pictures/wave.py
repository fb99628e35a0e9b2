"""The whole of a sampled sound, with its loop."""

from functools import lru_cache

import numpy as np

from fourop.sound.audio.waves import Wave, mono
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.plot import plot
from fourop.ui.pictures.operator import seconds_label


def wave_facts(wave: Wave) -> str:
    length = seconds_label(wave.seconds)
    return f"{wave.rate:,.0f} Hz {wave.channel_words}, {length}, {wave.loop_words}"


@lru_cache(maxsize=2)
def _outline(wave: Wave, width: int, height: int) -> list[str]:
    """Each column of dots runs from the lowest sample in its stretch to the highest."""
    samples, across = mono(wave).samples, 2 * width
    starts = np.arange(across) * wave.frames // across
    ends = zip(
        np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts), strict=True
    )
    points = [(x / (across - 1), (1 - float(y)) / 2) for x, pair in enumerate(ends) for y in pair]
    return plot(points, width, height)


def paint_wave(area: Area, wave: Wave) -> None:
    """Over a time axis, on which the loop is bracketed."""
    bottom = area.height - 1
    if not wave.frames:
        return
    lines = _outline(wave, area.width, bottom)
    area.lines(lines, "modulator" if wave.loop else "carrier")
    area.text(0, bottom, "─" * area.width, "dim")
    if wave.loop:
        left, right = (
            frame * area.width // wave.frames for frame in (wave.loop[0], wave.loop[1] - 1)
        )
        area.part(left, 0).lines([line[left : right + 1] for line in lines], "carrier")
        inside = max(0, right - left - 1)
        label = " loop " if inside >= len(" loop ") else ""
        mark = f"└{label.center(inside, '─')}┘"
        area.text(min(left, area.width - len(mark)), bottom, mark, "carrier")
