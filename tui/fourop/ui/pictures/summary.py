"""A voice at a glance, with its archive notes, or a performance."""

from functools import partial

from fourop.core.text import tabulated
from fourop.formats.contents import Entry
from fourop.tx81z.envelope import Envelope
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.plot import bar
from fourop.ui.pictures.algorithm import paint_algorithm
from fourop.ui.pictures.envelopes import Axes, paint_envelopes

_FEWEST_ROWS, _MOST_ROWS = 4, 14


def paint_performance(area: Area, performance: Performance) -> None:
    parts = {"voice": "VOICE", "notes": "NOTES", "channel": "CH", "low": "LOW", "high": "HIGH"}
    rows = [
        [str(number), *(performance.get(f"inst{number}.{part}") for part in parts)]
        for number in performance.sounding
    ]
    heading, *lines = tabulated([["", *parts.values()], *rows])
    area.text(1, 0, heading, "dim")
    area.part(1, 1).lines(lines)


def paint_entry(area: Area, entry: Entry) -> None:
    """The notes come first; the pictures take what room is left."""
    area = area.part(1, 0, area.width - 2)
    notes = [*entry.notes.fields, *(("", comment) for comment in entry.notes.comments)]
    if entry.category:
        notes.insert(0, ("Category", str(entry.category)))
    doubt = wrap(f"Doubtful. {entry.doubt}", area.width) if entry.doubt else []
    area.lines(doubt, "error")
    y = len(doubt)
    for name, text in notes:
        label = f"{name.replace('_', ' ')}: " if name else ""
        lines = wrap(label + " ".join(text.split())[:2000], area.width)
        area.part(0, y).lines(lines, "" if name else "dim")
        area.text(0, y, label, "dim")
        y += len(lines)
    paint_voice(area.part(0, y + bool(y)), entry.voice)


def paint_voice(area: Area, voice: Voice, beside: Voice | None = None) -> None:
    """Its time axis also fits the voice that it is shown `beside`, so the two can be compared."""
    _paint_algorithm(area.part(0, 0, height=3), voice)
    _paint_operators(area.part(0, 3), voice)
    _paint_envelopes(area.part(0, 8, height=_MOST_ROWS), voice, beside or voice)


def paint_voice_wide(area: Area, voice: Voice) -> None:
    """The same, with the envelopes at the side."""
    rows = 0 if area.height < 8 else 3 if area.height < 15 else 9
    left = area.part(0, 0, 48 if rows > 3 else 34 if rows else 24)
    _paint_operators(left, voice)
    if rows:
        _paint_algorithm(left.part(0, 5, height=rows), voice)
    _paint_envelopes(area.part(left.width + 3, 0), voice, voice)


def _paint_algorithm(area: Area, voice: Voice) -> None:
    area.text(0, 0, f"ALG {voice.get('alg')}", "dim")
    area.text(0, 1, f" FB {voice.get('feedback')}", "dim")
    paint_algorithm(area.part(7, 0), voice["alg"], partial(_style, voice))


def _paint_operators(area: Area, voice: Voice) -> None:
    for y, number in enumerate(OPERATORS):
        ratio, wave, out = (voice.get(f"op{number}.{part}") for part in ("ratio", "wave", "out"))
        area.text(0, y, str(number), f"{_style(voice, number)} bold")
        x = area.text(2, y, f"{ratio:>7} {wave} {out:>2} ")
        area.text(x, y, bar(int(out) / 99, min(24, area.width - x)), _style(voice, number))


def _paint_envelopes(area: Area, voice: Voice, beside: Voice) -> None:
    if area.height >= _FEWEST_ROWS and area.width and not area.canvas.hurried:
        both = [Envelope.of(each, number) for each in (voice, beside) for number in OPERATORS]
        styles = [_style(voice, number) for number in OPERATORS]
        paint_envelopes(area, Axes.fitting(both, area), both[: len(OPERATORS)], styles, None)


def _style(voice: Voice, operator: int) -> str:
    return "carrier" if operator in voice.algorithm.carriers else "modulator"
