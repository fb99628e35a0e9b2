"""A variation's card: what changed against its parent, and how it sounds."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

from fourop.design.changes import changes
from fourop.tx81z.voice import Voice
from fourop.ui.kit.canvas import Area, Canvas, shorten
from fourop.ui.kit.plot import columns

_DETAIL = 60
_NOTICEABLE = 0.05
"""3 dB, on the scale of the pictures."""
_BRIGHTER = 0.15
"""In octaves."""
_WIDE = 30


class Sketch(NamedTuple):
    """One note, held for a second. Levels run from 0 to 1."""

    spectrum: tuple[float, ...]
    loudness: tuple[float, ...]
    brightness: float

    @classmethod
    def of(cls, voice: Voice, key: int, velocity: int) -> Self:
        """Too slow for the interface's thread."""
        from fourop.sound.analysis import Analysis

        note = Analysis.of(voice, key, velocity)
        # The lowest fifth of the spectrum is below 110 Hz, where little happens.
        spectrum = note.spectrum(_DETAIL * 5 // 4)[-_DETAIL:]
        return cls(tuple(spectrum), tuple(note.loudness(_DETAIL)), note.brightness)

    def against(self, parent: "Sketch") -> str:
        if not any(self.loudness):
            return "silent"
        louder = max(self.loudness) - max(parent.loudness)
        longer = (sum(self.loudness) - sum(parent.loudness)) / _DETAIL - louder
        amounts = {
            ("darker", "brighter"): (self.brightness - parent.brightness) / _BRIGHTER,
            ("quieter", "louder"): louder / _NOTICEABLE,
            ("shorter", "longer"): longer / _NOTICEABLE,
        }
        ranked = sorted(amounts.items(), key=lambda each: -abs(each[1]))
        return ", ".join(words[by > 0] for words, by in ranked if abs(by) >= 1)


def paint_card(
    area: Area, voice: Voice, parent: Voice, sketch: Sketch | None, parents: Sketch | None
) -> None:
    """A sketch is None until it has been made."""
    area.paste(_card(area.width, area.height, voice, parent, sketch, parents))


@lru_cache(maxsize=24)
def _card(
    width: int,
    height: int,
    voice: Voice,
    parent: Voice,
    sketch: Sketch | None,
    parents: Sketch | None,
) -> Canvas:
    area = Canvas(width, height).area
    rows = max(1, area.height * 2 // 5)
    text, picture = area.part(0, 0, height=area.height - rows), area.part(0, area.height - rows)
    _paint_changes(text, voice, parent)
    if sketch and parents:
        split = picture.width * 3 // 5
        spectrum, loudness = picture.part(0, 0, split), picture.part(split + 1, 0)
        _paint_levels(spectrum, sketch.spectrum, parents.spectrum, "modulator")
        _paint_levels(loudness, sketch.loudness, parents.loudness, "carrier")
    return area.canvas


def _paint_changes(area: Area, voice: Voice, parent: Voice) -> None:
    found = changes(parent, voice)
    if not found:
        area.text(0, 0, parent.name, "dim")
    shown = found[: area.height - (3 < area.height < len(found))]
    for y, change in enumerate(shown):
        room, words = area.width, f"{change.words} {change.after * change.chosen}".rstrip()
        if room >= _WIDE:
            room = area.right(y, f"{change.before}→{change.after}", "dim") - 1
            words = change.words
        area.text(0, y, shorten(words, room))
    if len(found) > len(shown):
        area.text(0, len(shown), f"and {len(found) - len(shown)} more", "dim")


def _paint_levels(area: Area, levels: Sequence[float], parents: Sequence[float], ink: str) -> None:
    """What is stronger than in the parent is lit, and what is weaker is faint."""
    own, theirs = _squeezed(levels, area.width), _squeezed(parents, area.width)
    area.lines(lines := columns(own, area.height), ink)
    for x, (level, other) in enumerate(zip(own, theirs, strict=True)):
        if abs(level - other) >= _NOTICEABLE:
            area.part(x, 0).lines([line[x] for line in lines], "accent" if level > other else "dim")


def _squeezed(levels: Sequence[float], width: int) -> list[float]:
    starts = [x * len(levels) // width for x in range(width)]
    return [max(levels[start : start + -(-len(levels) // width)]) for start in starts]
