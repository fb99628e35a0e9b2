"""A note's waveform and spectrum and, where there is room, its spectrum over time."""

from fourop.sound.analysis import DECIBELS, HOLD, SECONDS, Analysis, place_of
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.plot import columns, plot

_SHADES = (
    (" ", ""), ("░", "line"), ("░", "modulator"), ("▒", "modulator"), ("▒", "carrier"),
    ("▓", "carrier"), ("█", "carrier"), ("█", "accent"),
)  # fmt: skip
_HERTZ = {100: "100Hz", 300: "300", 1000: "1k", 3000: "3k", 10_000: "10k"}
_GAP = 3
_WIDE = 110
_TALL = 9
_SCALE_WIDTH = 4


def paint_sound(area: Area, analysis: Analysis, note: str, hold: float | None = HOLD) -> None:
    """`note` says what was played, and `hold` when the key rose, if anybody knows."""
    if analysis.silent:
        area.centre(area.height // 2, f"This voice makes no sound at {note}.", "dim")
        return
    third = (area.width - 2 * _GAP) // 3
    wave, rest = area.part(0, 0, third), area.part(third + _GAP, 0)
    if area.width >= _WIDE and area.height >= _TALL:
        history, rest = rest.part(rest.width - third, 0), rest.part(0, 0, rest.width - third - _GAP)
        _paint_history(_headed(history, "Over time", "denser is stronger"), analysis, hold)
    moment = f"{'at its loudest, ' * analysis.at_loudest}{analysis.moment:.2f}s in"
    _paint_wave(_headed(wave, "Waveform", note), analysis, note * (area.height < _TALL))
    _paint_spectrum(_headed(rest, "Spectrum", moment), analysis)


def _headed(area: Area, title: str, aside: str) -> Area:
    """What is left under a heading, if there is room for one."""
    if area.height < _TALL:
        return area
    x = area.text(0, 0, title, "bold") + 2
    area.text(x, 0, aside * (x + len(aside) <= area.width), "dim")
    return area.part(0, 2)


def _paint_wave(area: Area, analysis: Analysis, note: str) -> None:
    slices, points = analysis.wave(2 * area.width), [(0.0, 0.5)]
    for x, ends in enumerate(slices):
        heights = sorted(((1 - end) / 2 for end in ends), key=lambda y: abs(y - points[-1][1]))
        points += [(x / (len(slices) - 1), y) for y in heights]
    area.lines(plot(points[1:], area.width, area.height - 1), "carrier")
    label = f" {analysis.wave_seconds * 1000:.1f}ms"
    axis = (note and f"{note} ").ljust(area.width - len(label), "─") + label
    area.text(0, area.height - 1, axis, "dim")


def _paint_spectrum(area: Area, analysis: Analysis) -> None:
    rows = area.height - 1
    if rows >= _TALL:
        for y in range(0, rows, 2):
            label = f"{-round(DECIBELS * y / rows) or '0dB':>3}"
            area.text(0, y, label, "dim")
        area = area.part(_SCALE_WIDTH, 0)
    for y, line in enumerate(columns(analysis.spectrum(area.width), rows)):
        area.text(0, y, line, _ink(1 - (y + 0.5) / rows))
    area.text(0, rows, "─" * area.width, "dim")
    for hertz, label in _HERTZ.items():
        area.text(int(place_of(hertz) * area.width), rows, f"┴{label}", "dim")


def _ink(level: float) -> str:
    return "accent" if level > 0.85 else "carrier" if level > 0.45 else "modulator"


def _paint_history(area: Area, analysis: Analysis, hold: float | None) -> None:
    rows = area.height - 1
    for hertz in (100, 1000, 10_000):
        label = _HERTZ[hertz].removesuffix("Hz")
        area.text(0, rows - 1 - int(place_of(hertz) * rows), f"{label:>3}", "dim")
    area = area.part(_SCALE_WIDTH, 0)
    for band, levels in enumerate(analysis.history(rows, area.width)):
        for x, level in enumerate(levels):
            area.text(x, rows - 1 - band, *_SHADES[round(level * (len(_SHADES) - 1))])
    axis = ""
    if hold is not None and hold < SECONDS:
        x = round(hold / SECONDS * area.width)
        axis = " key up ▴".rjust(x + 1, "─") if x >= len(" key up ") else f"{'─' * x}▴ key up "
    area.text(0, rows, axis.ljust(area.width, "─"), "dim")
    area.right(rows, f" {SECONDS}s", "dim")
