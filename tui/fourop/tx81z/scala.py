"""Scala's two text formats: a scale (.scl), and a map of its degrees on to keys (.kbm).

In both, a line that starts with `!` is a comment, and words after a value are ignored.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.core.midi import MIDDLE_C
from fourop.core.text import LINE_END, counted, printable
from fourop.tx81z.tuning import Tuning, hertz, pitch_of

# `701,955`, `7\12`, `3:2` and `1.2e3` must not be read as the digits that they start with.
_END = r"(?![\d.]|\s*(?:/(?![/*])|\\)|[,:]\d|[eE][+-]?\d)"
_CENTS = re.compile(rf"[+-]?(?:\d{{1,9}}\.\d*|\.\d+){_END}")
_RATIO = re.compile(rf"\+?(\d{{1,999}})(?:\s*/\s*(\d{{1,999}}))?{_END}")
_INTEGER = re.compile(rf"[+-]?\d{{1,9}}{_END}")
_LONE_INTEGER = re.compile(r"[+-]?\d{1,9}\s*(?:!.*)?$")
# Words may follow a value, but a row of numbers is a listing of bytes.
_ROW_OF_NUMBERS = re.compile(r"\w+:?(?:[\s,]+[0-9a-fA-F]{2,}\b){4}")
_LIST_ITEM = re.compile(r"(\d{1,9})[\s:.,;)=-]+[^\s!]")
_MAP_HEADINGS = (
    "the size of the map",
    "the first key to retune",
    "the last key to retune",
    "the key where the map starts",
    "the reference key",
    "the reference key's frequency",
    "the degree at which the map repeats",
)


class Degree(NamedTuple):
    cents: float
    text: str
    """As the file gives it: `3/2` or `701.955`."""


@dataclass(frozen=True)
class ScalaScale:
    description: str
    degrees: tuple[Degree, ...]
    """From degree 1. The last is the interval at which the scale repeats."""
    surplus: int = 0
    """Pitches in the file beyond the number that it declares, which Scala ignores."""

    def cents(self, degree: int) -> float:
        if not self.degrees:
            return 0  # Scala allows a scale that is only its implied 1/1.
        periods, index = divmod(degree, len(self.degrees))
        return periods * self.degrees[-1].cents + (self.degrees[index - 1].cents if index else 0)


@dataclass(frozen=True)
class KeyMap:
    size: int = 0
    """Keys until the pattern repeats. With 0, each key takes the next degree."""
    first: int = 0
    last: int = 127
    middle: int = MIDDLE_C
    reference: int = MIDDLE_C
    frequency: float = hertz(MIDDLE_C)
    period: int = 0
    """In degrees. 0 stands for the whole scale."""
    degrees: tuple[int | None, ...] = ()
    """Unmapped keys are None, and may be left off the end."""

    def pitches(self, scale: ScalaScale) -> list[float | None]:
        """For each MIDI key; None where it is unmapped."""
        anchor = self._cents(scale, self.reference)
        if anchor is None:
            raise FormatError(f"its reference key, {self.reference}, is unmapped: give it a degree")
        origin = pitch_of(self.frequency) - anchor / 100
        retuned = range(self.first, self.last + 1)
        cents = (self._cents(scale, key) if key in retuned else None for key in range(128))
        return [None if each is None else origin + each / 100 for each in cents]

    def _cents(self, scale: ScalaScale, key: int) -> float | None:
        if not self.size:
            return scale.cents(key - self.middle)
        repeats, index = divmod(key - self.middle, self.size)
        degree = self.degrees[index] if index < len(self.degrees) else None
        if degree is None:
            return None
        return scale.cents(degree) + repeats * scale.cents(self.period or len(scale.degrees))


class _Line(NamedTuple):
    number: int
    text: str

    def refuse(self, wanted: str) -> FormatError:
        found = self.text[:24] + "..." * (len(self.text) > 24)
        return FormatError(f"line {self.number} has '{found}': it needs {wanted}")

    def integer(self, meaning: str) -> int:
        if match := _INTEGER.match(self.text):
            return int(match[0])
        raise self.refuse(f"a whole number, {meaning}")


def _lines(text: str, keep_blank: bool = False) -> list[_Line]:
    # DOS editors end a file with Ctrl-Z.
    rows = LINE_END.split(text.partition("\x1a")[0].replace("−", "-"))
    lines = (_Line(number, row.strip()) for number, row in enumerate(rows, 1))
    return [line for line in lines if line.text[:1] != "!" and (line.text or keep_blank)]


def _description_and_rest(text: str) -> tuple[str, list[_Line]]:
    """The description may be blank, missing or a number, and stray blank lines are common."""
    lines = _lines(text)
    if not lines:
        return "", []
    after_blank = not _lines(text, keep_blank=True)[0].text
    count_follows = len(lines) > 1 and _INTEGER.match(lines[1].text)
    if _LONE_INTEGER.match(lines[0].text) and (after_blank or not count_follows):
        return "", lines
    return printable(lines[0].text), lines[1:]


def _is_setting(line: _Line) -> bool:
    return bool(_INTEGER.match(line.text)) and not _ROW_OF_NUMBERS.match(line.text)


def _is_numbered_list(lines: Sequence[_Line]) -> bool:
    """`1: Bell`, `2: Bass` and so on, perhaps under a title."""
    items = [_LIST_ITEM.match(line.text) for line in lines[1:5]]
    numbers = [int(item[1]) for item in items if item]
    return len(numbers) == len(items) > 2 and all(b == a + 1 for a, b in pairwise(numbers))


def resembles_map(text: str) -> bool:
    lines = _lines(text)
    if len(lines) < 5 or _is_numbered_list(lines) or not all(map(_is_setting, lines[:5])):
        return False
    size, first, last = (line.integer("") for line in lines[:3])
    # A scale of whole-number ratios, described by a number, starts the same way.
    counts_its_lines = first == len(lines) - 2 and size != len(lines) - len(_MAP_HEADINGS)
    return first <= last and not counts_its_lines and (last > 99 or "!" in text or "." in text)


def resembles_scale(text: str) -> bool:
    """True of a damaged scale too, so that its fault can be named."""
    _, lines = _description_and_rest(text)
    if not lines or not _is_setting(lines[0]) or resembles_map(text):
        return False
    if text.lstrip().startswith("!"):
        return True
    count, pitches = lines[0].integer(""), lines[1:]
    if _is_numbered_list(_lines(text)):
        return False
    if not pitches or not all(_degree(line) for line in pitches[:2]):
        return False
    return count == len(pitches) or any(re.match(r"\S*[./]", line.text) for line in pitches[:2])


def _degree(line: _Line) -> Degree | None:
    if match := _CENTS.match(line.text):
        return Degree(float(match[0]), match[0])
    if match := _RATIO.match(line.text):
        above, below = int(match[1]), int(match[2] or 1)
        if above and below:
            return Degree(1200 * (math.log2(above) - math.log2(below)), f"{above}/{below}")
    return None


def read_scale(text: str) -> ScalaScale:
    """Errors here and in `read_map` are clauses, to follow the file's name."""
    description, lines = _description_and_rest(text)
    if not lines:
        raise FormatError("there is no scale: choose another file")
    count = lines[0].integer("the count of pitches")
    if count < 0:
        raise lines[0].refuse("a count of 0 or more")
    degrees = []
    for line in lines[1 : count + 1]:
        if (degree := _degree(line)) is None:
            raise line.refuse("cents with a full stop (701.955) or a ratio above zero (3/2)")
        degrees.append(degree)
    if len(degrees) < count:
        raise FormatError(
            f"line {lines[0].number} promises {counted(count, 'note')} but the file ends after "
            f"{len(degrees)}: correct the count or find a whole copy"
        )
    surplus = sum(_degree(line) is not None for line in lines[count + 1 :])
    return ScalaScale(description, tuple(degrees), surplus)


def read_map(text: str) -> KeyMap:
    lines = _lines(text)
    if len(lines) < len(_MAP_HEADINGS):
        raise FormatError(f"the text ends before {_MAP_HEADINGS[len(lines)]}: find a whole copy")
    size, first, last, middle, reference, period = (
        lines[index].integer(_MAP_HEADINGS[index]) for index in (0, 1, 2, 3, 4, 6)
    )
    if size < 0:
        raise lines[0].refuse("a size of 0 or more")
    if not range(max(0, first), min(127, last) + 1):
        raise lines[2].refuse(f"a last key that is not below the first, {first}")
    number = _CENTS.match(lines[5].text) or _INTEGER.match(lines[5].text)
    if not number or float(number[0]) < 0.001:
        raise lines[5].refuse("a frequency in Hz, such as 440.0")
    degrees = tuple(
        None if line.text[0] in "xX" else line.integer("a degree, or x for an unmapped key")
        for line in lines[len(_MAP_HEADINGS) :][:size]
    )
    return KeyMap(size, first, last, middle, reference, float(number[0]), period, degrees)


def as_scala(tuning: Tuning) -> tuple[ScalaScale, KeyMap]:
    """A degree for each entry in the table, from middle C: the default map where that will do."""
    count, root = len(tuning.keys), tuning.pitch(MIDDLE_C)
    pitches = [tuning.pitch(key) - root for key in range(128)]
    if count == 12:
        steps = pitches[MIDDLE_C + 1 : MIDDLE_C + 13]
    else:
        # The keys below middle C are the top of the period before.
        period = 12 * ((max(pitches) - min(pitches)) // 12 + 1)
        steps = [*pitches[MIDDLE_C + 1 :], *(period + low for low in pitches[:MIDDLE_C]), period]
    degrees = tuple(Degree(100 * step, f"{100 * step:.4f}") for step in steps)
    return ScalaScale(f"TX81Z {tuning.noun}", degrees), KeyMap(frequency=hertz(root))


def write_scale(scale: ScalaScale) -> str:
    values = [len(scale.degrees), "!", *(degree.text for degree in scale.degrees)]
    return _text(["! Written by fourop", "!", scale.description, *values])


def write_map(key_map: KeyMap) -> str:
    values = (
        key_map.size, key_map.first, key_map.last, key_map.middle, key_map.reference,
        f"{key_map.frequency:.6f}", key_map.period,
    )  # fmt: skip
    lines: list[object] = ["! Written by fourop"]
    for heading, value in zip(_MAP_HEADINGS, values, strict=True):
        lines += [f"! {heading.capitalize()}:", value]
    return _text([*lines, *("x" if degree is None else degree for degree in key_map.degrees)])


def _text(lines: Sequence[object]) -> str:
    return "".join(f"{line}\n" for line in lines)
