"""A performance's instruments: the keys and notes that each has, and one's voice at a glance."""

from collections.abc import Callable
from functools import lru_cache, partial

from fourop.core.display import note_name
from fourop.core.midi import MIDDLE_C
from fourop.core.text import counted
from fourop.tx81z.messages import OMNI
from fourop.tx81z.performance import POLYPHONY, Performance
from fourop.tx81z.voice import Voice
from fourop.ui.kit.canvas import Area, Canvas, shorten
from fourop.ui.pictures.summary import paint_voice_wide


@lru_cache(maxsize=4)
def ranges_picture(performance: Performance, width: int) -> Canvas:
    """A row for each instrument that has notes, over a row of octaves."""
    area = Canvas(width, len(performance.sounding) + 1).area
    keys = area.part(4, 0)
    for y, number in enumerate(performance.sounding):
        area.text(2, y, str(number), f"series{number}")
        keys.text(
            0, y, _key_range(partial(performance.plays, number), keys.width), f"series{number}"
        )
    for key in range(0, 128, 12):
        x, style = key * keys.width // 128, "" if key == MIDDLE_C else "dim"
        keys.text(x, area.height - 1, f"▏{note_name(key)}", style)
    return area.canvas


def paint_notes(row: Area, performance: Performance, cells: int) -> None:
    """The unit's eight notes, each `cells` wide and marked with the instrument that has it."""
    owners = [n for n in performance.sounding for _ in range(performance[f"inst{n}.notes"])]
    for place, owner in enumerate([*owners, *[0] * POLYPHONY][:POLYPHONY]):
        mark = str(owner or "·").center(max(1, cells - 1))
        row.text(place * cells, 0, mark, f"series{owner} reverse" if owner else "dim")


@lru_cache(maxsize=4)
def channel_lines(performance: Performance) -> list[str]:
    """What a keyboard on each channel gets."""
    sounding = performance.sounding
    channels = {number: performance[f"inst{number}.channel"] for number in sounding}
    if sounding and performance["assign"]:
        channels = dict.fromkeys(sounding, channels[sounding[0]])
    lines = []
    for channel in sorted({*channels.values()}):
        numbers = [number for number in sounding if channels[number] in (channel, OMNI)]
        keys = [{key for key in range(128) if performance.plays(n, key)} for n in numbers]
        if not numbers[1:]:
            role = f"alone, {counted(performance[f'inst{numbers[0]}.notes'], 'note')} at once"
        elif performance["assign"]:
            role = "take turns"
        elif sum(map(len, keys)) == len(set().union(*keys)):
            role = "split"
        else:
            role = "layered" if all(each == keys[0] for each in keys) else "partly layered"
        name = "Any channel" if channel == OMNI else f"Channel {channel + 1}"
        lines.append(f"{name:<12}{'+'.join(map(str, numbers))} {role}")
    return lines


@lru_cache(maxsize=8)
def voice_picture(voice: Voice, heading: str, aside: str, width: int, height: int) -> Canvas:
    area = Canvas(width, height).area
    x = area.text(0, 0, heading, "bold") + 2
    area.text(x, 0, shorten(aside, width - x), "dim")
    paint_voice_wide(area.part(0, 1 + (height > 9)), voice)
    return area.canvas


def _key_range(plays: Callable[[int], bool], width: int) -> str:
    """A line under the keys that `plays`, at two places to a cell."""
    places = 2 * width

    def any_at(place: int) -> bool:
        first = place * 128 // places
        return any(map(plays, range(first, max(first + 1, (place + 1) * 128 // places))))

    return "".join(" ╺╸━"[2 * any_at(2 * x) + any_at(2 * x + 1)] for x in range(width))
