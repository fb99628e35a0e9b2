"""Charts of a tuning: a bar for each of twelve keys, or a line across the whole keyboard."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fourop.core.display import PITCH_CLASSES, note_name
from fourop.tx81z.tuning import HIGHEST_NOTE, HIGHEST_PITCH, LOWEST_NOTE, OctaveTuning, Tuning
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.plot import plot

_REACHES = (10, 20, 30, 40, 50, 100, 200, 600, 1200, 2400, 4800, 9600)
_AXIS = 6
_SPAN = HIGHEST_PITCH - LOWEST_NOTE


class Interval(NamedTuple):
    name: str
    keys: int
    ratio: float

    def error(self, tuning: Tuning, key: int) -> float:
        """How many cents wider than pure it is, upwards from `key`."""
        size = tuning.pitch(key + self.keys) - tuning.pitch(key)
        return 100 * size - 1200 * math.log2(self.ratio)


MAJOR_THIRD, FIFTH = Interval("major third", 4, 5 / 4), Interval("fifth", 7, 3 / 2)
INTERVALS = (Interval("minor third", 3, 6 / 5), MAJOR_THIRD, FIFTH, Interval("octave", 12, 2))


def paint_charts(area: Area, tuning: Tuning, key: int) -> None:
    """As many as there is room for, the most telling first."""
    if not isinstance(tuning, OctaveTuning):
        _keyboard_charts(area, tuning, key)
        return
    charts = {"Cents from equal temperament": [tuning.cents(each) for each in tuning.keys]}
    for interval in (FIFTH, MAJOR_THIRD):
        errors = [interval.error(tuning, each) for each in tuning.keys]
        charts[f"Cents from a pure {interval.name}, upwards"] = errors
    for part, (title, values) in zip(_stacked(area, len(charts)), charts.items(), strict=False):
        _bars(part, title, values, key % 12)


def _keyboard_charts(area: Area, tuning: Tuning, key: int) -> None:
    c = key - key % 12
    offsets = [tuning.cents(each) for each in tuning.keys[c : c + 12]]
    title = f"Cents from equal, {note_name(c)} upwards"
    charts: list[Callable[[Area], None]] = [
        lambda part: _bars(part, title, offsets, key - c),
        lambda part: _pitches(part, tuning, key),
    ]
    # Offsets say little about a scale that is nowhere near twelve to the octave.
    if _reach([tuning.cents(each) for each in OctaveTuning.keys]) > 100:
        charts.reverse()
    for part, chart in zip(_stacked(area, len(charts)), charts, strict=False):
        chart(part)


def _stacked(area: Area, most: int) -> list[Area]:
    count = max(1, min(most, area.height // 13))
    stride = (area.height + 1) // count
    return [area.part(0, stride * index, height=stride - 1) for index in range(count)]


def _reach(values: Sequence[float]) -> int:
    largest = max(map(abs, values))
    return next((reach for reach in _REACHES if reach >= largest), math.ceil(largest))


def _axes(area: Area, title: str, low: str, high: str) -> Area:
    """Returns the room for the chart, whose last row is for the keys' names."""
    area.text(0, 0, title, "dim")
    area.part(_AXIS - 1, 1).lines(["│"] * (area.height - 2), "line")
    area.text(0, 1, high.rjust(_AXIS - 1), "dim")
    area.text(0, area.height - 2, low.rjust(_AXIS - 1), "dim")
    return area.part(_AXIS, 1)


def _bars(area: Area, title: str, values: Sequence[float], marked: int) -> None:
    reach, rows = _reach(values), (area.height - 3) // 2
    inside = _axes(area.part(0, 0, height=2 * rows + 3), title, f"{-reach}", f"+{reach}")
    inside.text(0, rows, "─" * (inside.width // 12 * 12), "line")
    area.text(_AXIS - 2, rows + 1, "0", "dim")
    stride = inside.width // 12
    width = max(1, stride - 1 - stride // 4)
    for index, value in enumerate(values):
        x, style = index * stride, "accent bold" if index == marked else "modulator"
        whole, half = divmod(round(2 * rows * abs(value) / reach), 2)
        way, tip = (-1, "▄") if value > 0 else (1, "▀")
        for distance, cell in enumerate("━" + "█" * whole + tip * half):
            inside.text(x, rows + way * distance, cell * width, style)
        name = PITCH_CLASSES[index]
        inside.text(x, 2 * rows + 1, name, "accent reverse" if index == marked else "dim")


def _pitches(area: Area, tuning: Tuning, marked: int) -> None:
    inside = _axes(area, "Pitch of each key", note_name(LOWEST_NOTE), note_name(HIGHEST_NOTE))
    width, height, last = inside.width, inside.height - 1, tuning.keys[-1]
    depths = [(HIGHEST_PITCH - tuning.pitch(key)) / _SPAN for key in tuning.keys]
    inside.lines(plot(((k / last, y) for k, y in enumerate(depths)), width, height), "modulator")

    def column(key: int) -> int:
        return round(key / last * (2 * width - 1)) // 2

    for key in range(12, last, 12 if width > 60 else 24):
        inside.text(column(key), height, note_name(key), "dim")
    inside.text(column(marked), round(depths[marked] * (4 * height - 1)) // 4, "●", "accent bold")
