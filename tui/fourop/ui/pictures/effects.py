"""The delay's echoes, the pan's path, and the chords on a keyboard."""

from functools import lru_cache

from fourop.core.display import note_name
from fourop.core.midi import MIDDLE_C
from fourop.tx81z.effects import TOO_WEAK, chord, chord_name, echoes, pan_position
from fourop.tx81z.setup import KEY_NAMES, Effects
from fourop.ui.kit.canvas import Canvas
from fourop.ui.kit.plot import columns, plot

_SPANS = (0.5, 1, 2, 4, 8, 16)
"""In seconds."""
_PAN_ENDS = (("LFO", "two cycles"), ("soft", "hard"), ("low keys", "high keys"))
_TALL = 5
_BLACK_KEYS = {1, 3, 6, 8, 10}
_CHORD_KEYS = range(MIDDLE_C - 24, MIDDLE_C + 36)
_KEYBOARD_AT = 26


@lru_cache(maxsize=2)
def delay_picture(effects: Effects, width: int, height: int) -> Canvas:
    """A note and its echoes over time, each under its pitch where there is room."""
    area, named = Canvas(width, height).area, height >= _TALL
    notes, gap = [(MIDDLE_C, 0), *echoes(effects)], (effects["delay.time"] + 1) / 100
    span = next(each for each in _SPANS if each > gap * (len(notes) - 1))
    free = 0
    for count, (key, weaker) in enumerate(notes):
        x = int(count * gap / span * width)
        bar = columns([max(0.1, 1 - weaker / TOO_WEAK)], height - 1 - named)
        area.part(x, named).lines(bar, "carrier" if count else "bold")
        if named and free <= x <= width - len(note_name(key)):
            free = area.text(x, 0, note_name(key), "dim") + 1
    count = len(notes) - 1
    words = f"{count or 'no'} echo{'es' * (count != 1)}{' of a hard note' * named} "
    area.text(0, height - 1, words.ljust(width, "─"), "dim")
    area.right(height - 1, f" {span}s", "dim")
    return area.canvas


@lru_cache(maxsize=2)
def pan_picture(effects: Effects, width: int, height: int) -> Canvas:
    """Where the sound stands between the outputs."""
    area, source = Canvas(width, height).area, effects["pan.select"]
    shares = [step / 64 for step in range(65)]
    path = [(at, pan_position(effects, at if source else 2 * at % 1)) for at in shares]
    area.part(3, 0).lines(plot(path, width - 3, height - 1), "carrier")
    area.text(0, 0, " I", "dim")
    area.text(0, height - 2, "II", "dim")
    start, end = _PAN_ENDS[source]
    area.text(3, height - 1, f"{start} ".ljust(width, "─"), "dim")
    area.right(height - 1, f" {end}", "dim")
    return area.canvas


@lru_cache(maxsize=2)
def chords_picture(effects: Effects, width: int) -> Canvas:
    """Under a row for headings, each key's chord by name, by its notes and on a keyboard."""
    area = Canvas(width, 1 + len(KEY_NAMES)).area
    keyboard = area.part(_KEYBOARD_AT, 0)
    fits = keyboard.width >= len(_CHORD_KEYS)
    for key in _CHORD_KEYS[::12] if fits else ():
        keyboard.text(_CHORD_KEYS.index(key), 0, note_name(key), "dim")
    for y in range(1, area.height):
        keys = chord(effects, y - 1)
        area.text(0, y, chord_name(keys), "bold")
        notes = " ".join(map(note_name, keys)) or "silent"
        area.text(8, y, notes * (width >= _KEYBOARD_AT - 1), "dim")
        for x, key in enumerate(_CHORD_KEYS if fits else ()):
            if key in keys:
                mark, style = "●", "accent" if key == MIDDLE_C + y - 1 else "carrier"
            else:
                mark, style = "░" if key % 12 in _BLACK_KEYS else "·", "line"
            keyboard.text(x, y, mark, style)
    return area.canvas
