"""A line of the LCD as data: fixed words, and blanks that are filled from the unit."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from fourop.core.display import FLATS, PITCH_CLASSES
from fourop.core.fields import show_name
from fourop.tx81z.slots import slot_name
from fourop.tx81z.tuning import SCALES
from fourop.unit.memory import UnknownError
from fourop.unit.parameters import panel_parameters
from fourop.unit.state import State

WIDTH = 16
UNKNOWN = "?"
BAR = "▌"
UNUSED = " * "

_OCTAVES = "²¹012345678"  # The first two stand for the unit's one-cell -2 and -1.

Style = Callable[[int], str]
_Fact = TypeVar("_Fact")


class Blank(NamedTuple):
    width: int
    fill: Callable[[State], str]


Line = tuple[str | Blank, ...]


def render(line: Line, unit: State) -> str:
    return "".join(_part(part, unit) for part in line).ljust(WIDTH)[:WIDTH]


def _part(part: str | Blank, unit: State) -> str:
    if isinstance(part, str):
        return part
    try:
        return part.fill(unit).ljust(part.width)
    except UnknownError:
        return UNKNOWN * part.width


def known(fact: _Fact | None) -> _Fact:
    if fact is None:
        raise UnknownError
    return fact


def digits(width: int, plus: int = 0) -> Style:
    return lambda number: f"{number + plus:{width}}"


def signed(centre: int, width: int = 2) -> Style:
    """The sign keeps its own column: `+ 4`, `-15`."""
    return lambda n: f"{'+' if n > centre else '-' if n < centre else ' '}{abs(n - centre):{width}}"


def words(*choices: str) -> Style:
    return choices.__getitem__


def note(number: int) -> str:
    return f"{PITCH_CLASSES[number % 12]:>2}{_OCTAVES[number // 12]}"


def scale_key(scale: int, key: int) -> str:
    """Pure minor names the relative minor, in sharps. The other scales use flats."""
    if not SCALES[scale].keyed:
        return ""
    return f"{SCALES[scale].key_name(key) if SCALES[scale].tonic else FLATS[key]:>2}"


TWO_DIGITS = digits(2)
ON_OFF = words("off", "on")


def value(name: str, style: Style = TWO_DIGITS) -> Blank:
    parameter = panel_parameters()[name].parameter
    width = max(len(style(number)) for number in (*parameter.values[:4], parameter.high))
    return Blank(width, lambda unit: style(unit.number(name)))


def text(name: str, length: int = 10) -> Blank:
    return Blank(
        length, lambda unit: show_name(bytes(unit.number(f"{name}.{n}") for n in range(length)))
    )


def slot(number: Callable[[State], int | None]) -> Blank:
    return Blank(3, lambda unit: slot_name(known(number(unit))))


def stored_name(unit: State, slot: int | None) -> str:
    name = unit.voice_name(known(slot))
    if not name and not unit.stored_voice(known(slot)):
        raise UnknownError
    return name


def voice_mark(letter: str) -> Blank:
    """The first letter of the top line: lower case once changed, and `c` during Compare."""

    def mark(unit: State) -> str:
        if not known(unit.voice_changed):
            return letter
        return "c" if known(unit.comparing) else letter.lower()

    return Blank(1, mark)


PERFORMANCE_MARK = Blank(1, lambda unit: "Pp"[known(unit.performance_changed)])
