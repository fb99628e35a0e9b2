"""What the Song page asks for: typed notes, events and settings."""

import re
from functools import partial
from typing import Any

from fourop.core.display import NOTE
from fourop.core.errors import ParameterError
from fourop.song import cells
from fourop.song.cells import DYNAMICS, Cell
from fourop.song.header import setting_title
from fourop.song.lyra import Song, bpm, tempo_value
from fourop.ui.kit.dialogs import Option, Picker, Prompt

_TYPED_NOTE = re.compile(r"(~?)([^/]+?)(?:/(1|2|4|8|16|32|64))?(\.?)(t?)")
_KEYS = {name.lower(): key for key in range(128) for name in (NOTE.show(key), *NOTE.also(key))}
_SLOTS, _MACROS = 16, 4


def whole_number(text: str, low: int, high: int) -> int:
    if re.fullmatch(r"[+-]?\d{1,9}", text.strip()) and low <= int(text) <= high:
        return int(text)
    raise ParameterError(f"Type a whole number from {low} to {high}.")


def parse_notes(text: str, length: int, flats: bool) -> list[Cell]:
    """A length holds until the next is given."""
    found = []
    for word in text.split() or [""]:
        match = _TYPED_NOTE.fullmatch(word.lower())
        if not match or (match[2] != "r" and match[2] not in _KEYS):
            raise ParameterError(
                f"'{word}' is not a note: write C3, Bb2/8, G3/4. (dotted), E3/8t (triplet), "
                "~C3 (tied) or r (a rest)."
            )
        tied, name, fraction, dotted, triplet = match.groups()
        length = int(fraction).bit_length() if fraction else length
        shape = (length, bool(dotted), bool(triplet))
        if name == "r":
            found.append(cells.rest(*shape))
        else:
            flat = name[1:2] == "b" or (flats and "#" not in name)
            found.append(cells.note(_KEYS[name], *shape, tied=bool(tied), flats=flat))
    return found


async def ask_event(song: Song) -> Cell:
    settings = song.settings()
    options: list[Option[Any]] = [
        Option("tempo", "Tempo…"),
        *(Option(cells.dynamic(n), f"Dynamic {name}") for n, name in enumerate(DYNAMICS)),
        *(
            Option(cells.instrument(n), f"Instrument {n}", settings[f"slot{n}.name"])
            for n in range(_SLOTS)
        ),
        Option(cells.octave(1), "Octave up"),
        Option(cells.octave(-1), "Octave down"),
        Option(cells.octave(0), "Octave as written (loco)"),
        Option(cells.clock(True), "Clock on"),
        Option(cells.clock(False), "Clock off"),
        *(Option(cells.macro(n), f"Macro {n}", settings[f"macro{n}.name"]) for n in range(_MACROS)),
        Option("byte", "Raw MIDI byte…"),
    ]
    chosen = await Picker("Insert an event", options)
    if isinstance(chosen, Cell):
        return chosen
    if chosen == "byte":
        return await Prompt("Byte, in hex: ", _raw_byte)
    master = int(settings["tempo"])
    slowest, fastest = (round(bpm(master, value)) for value in (99, 1))
    rate = await Prompt(
        "Quarter notes a minute: ", partial(whole_number, low=slowest, high=fastest)
    )
    return cells.tempo(tempo_value(master, rate))


async def ask_setting(song: Song, start: str) -> tuple[str, Song]:
    """The name of the setting that was chosen, and the song with its new value."""
    settings = song.settings()
    titles = {name: setting_title(name) for name in settings} | {"line1": "title (line1)"}
    options = [Option(name, titles[name], text) for name, text in settings.items()]
    name = await Picker("Song settings", options, list(settings).index(start) if start else 0)
    return name, await Prompt(f"{titles[name]}: ", partial(song.with_setting, name), settings[name])


def _raw_byte(text: str) -> Cell:
    if not re.fullmatch(r"[0-9A-Fa-f]{1,2}", text.strip()):
        raise ParameterError("Type one byte in hex, from 00 to FF.")
    return cells.raw(int(text, 16))
