"""Finding the hex in lines of text, such as those that xxd, od and hexdump print."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fourop.core.errors import LimitError
from fourop.core.hexadecimal import read_hex
from fourop.core.text import split_lines

MOST_LINES = 500_000
LARGEST_TEXT = 16 << 20
TEXT_LIMIT = f"{LARGEST_TEXT >> 20} MB or {MOST_LINES:,} lines of text"

_HEX_AND_REST = r"([^;#*/|>]*)(.*)"
_XXD_LINE = re.compile(r"([0-9a-f]{8}: )((?:[0-9a-f]{2,4} )+)( .*)", re.DOTALL)
_HEX_LINE = re.compile(rf"(\s*[0-9a-fA-F]{{4,8}}(?::|(?=  \w\w ))|){_HEX_AND_REST}", re.DOTALL)
# od's offsets look like data, so they are taken for offsets only after one of zero.
_FIRST_OFFSET = re.compile(r"\s*0{6,8}(?:[ \t]+[0-9a-fA-F]{2}\b){4}")
_OFFSET_LINE = re.compile(rf"(\s*[0-9a-fA-F]{{6,8}}(?!\S)){_HEX_AND_REST}", re.DOTALL)
_NUMERALS = {16: "x", 8: "o", 10: "d"}


class Line(NamedTuple):
    margin: str
    digits: str
    rest: str
    """A comment or the bytes as characters, and the line's ending."""

    @property
    def data(self) -> bytes:
        return read_hex(self.digits) or b""

    @property
    def label(self) -> str:
        return self.margin.strip().removesuffix(":")

    def offset(self, radix: int) -> int | None:
        try:
            return int(self.label, radix)
        except ValueError:
            return None


def hex_lines(text: str) -> list[Line]:
    """Every line of `text`, with each `*` replaced by the repeated lines that it stands for."""
    lines = list(_in_columns(text))
    stars = [at for at in range(1, len(lines) - 1) if "".join(lines[at]).strip() == "*"]
    if not stars or not (radix := _radix(lines)):
        return lines
    folds = {at: _repeats(lines[at - 1], lines[at + 1], radix) for at in stars}
    count = len(lines) + sum(map(len, folds.values()))
    size = len(text) + sum(len(each) * len("".join(lines[at - 1])) for at, each in folds.items())
    if count > MOST_LINES or size > LARGEST_TEXT:
        raise LimitError(TEXT_LIMIT)
    unfolded = []
    for at, line in enumerate(lines):
        unfolded += [_moved(lines[at - 1], to, radix) for to in folds.get(at, ())] or [line]
    return unfolded


def _in_columns(text: str) -> Iterator[Line]:
    has_offsets = False
    for line in split_lines(text):
        has_offsets = has_offsets or _FIRST_OFFSET.match(line) is not None
        match = _OFFSET_LINE.fullmatch(line) if has_offsets else None
        match = match or _XXD_LINE.fullmatch(line) or _HEX_LINE.fullmatch(line)
        assert match, "the last pattern fits any line"
        yield Line(*match.groups())


def _radix(lines: Sequence[Line]) -> int | None:
    """The one in which the offsets count the bytes."""
    for line, following in pairwise(lines):
        for radix in _NUMERALS:
            start, end = line.offset(radix), following.offset(radix)
            if start is not None and line.data and end == start + len(line.data):
                return radix
    return None


def _repeats(line: Line, following: Line, radix: int) -> range:
    """The offsets of the copies of `line` that were left out."""
    start, end, size = line.offset(radix), following.offset(radix), len(line.data)
    return range(0) if start is None or end is None or not size else range(start + size, end, size)


def _moved(line: Line, offset: int, radix: int) -> Line:
    label = format(offset, f"0{len(line.label)}{_NUMERALS[radix]}")
    return line._replace(margin=line.margin.replace(line.label, label))
