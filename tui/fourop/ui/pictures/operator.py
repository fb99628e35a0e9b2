"""An operator's waveform and envelope."""

from functools import lru_cache

from fourop.tx81z import waveforms
from fourop.tx81z.envelope import FULL_RANGE, Envelope, curve
from fourop.ui.kit.canvas import Area
from fourop.ui.pictures.plot import plot


def seconds_label(seconds: float) -> str:
    if seconds < 0.995:
        return f"{seconds * 1000:.0f}ms" if seconds < 0.095 else f"{seconds:.2f}s"
    return f"{seconds:.1f}s" if seconds < 99.5 else f"{seconds:.0f}s"


@lru_cache(maxsize=32)
def wave_picture(wave: int, width: int, height: int) -> list[str]:
    phases = [step / (2 * width - 1) for step in range(2 * width)]
    return plot([(at, (1 - waveforms.sample(wave, at)) / 2) for at in phases], width, height)


@lru_cache(maxsize=64)
def _envelope_picture(envelope: Envelope, width: int, height: int) -> tuple[list[str], str]:
    shape = curve(envelope)
    points = [(time / shape.seconds, level / FULL_RANGE) for time, level in shape.points]
    total, held = f" {seconds_label(shape.seconds)}", seconds_label(shape.key_up)
    mark = min(round(shape.key_up / shape.seconds * (width - 1)), width - len(total) - 1)
    key_up = f" key up {held} ▴" if mark > len(held) + 10 else "▴"
    axis = key_up.rjust(mark + 1, "─").ljust(width - len(total), "─") + total
    return plot(points, width, height), axis


def paint_envelope(area: Area, envelope: Envelope, style: str) -> None:
    """Level in decibels over a time axis, which marks the lifting of the key and the end."""
    lines, axis = _envelope_picture(envelope, area.width, area.height - 1)
    area.lines(lines, style)
    area.text(0, area.height - 1, axis, "dim")
