"""How stored numbers read on the panel. Typed text is parsed by running these backwards."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

PITCH_CLASSES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
FLATS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")


@dataclass(frozen=True)
class Display:
    show: Callable[[int], str]
    also: Callable[[int], Iterable[str]] = lambda _: ()
    """Other spellings that are accepted when typed."""
    listed: bool = False
    """Whether the values are words to list, rather than a span."""


def note_name(note: int, names: tuple[str, ...] = PITCH_CLASSES) -> str:
    """Yamaha's octaves: middle C, note 60, is C3."""
    return f"{names[note % 12]}{note // 12 - 2}"


def centred(centre: int) -> Display:
    return Display(lambda value: f"{value - centre:+d}")


def choice(*labels: str) -> Display:
    """Each label is the word shown, then other spellings, with `|` between."""
    spellings = [label.split("|") for label in labels]
    return Display(lambda value: spellings[value][0], lambda value: spellings[value][1:], True)


NUMBER = Display(str)
FROM_ONE = Display(lambda value: str(value + 1))
SWITCH = choice("off|0|no|false", "on|1|yes|true")
NOTE = Display(note_name, lambda note: (str(note), note_name(note, FLATS)))
PITCH_CLASS = Display(PITCH_CLASSES.__getitem__, lambda value: (FLATS[value],))
