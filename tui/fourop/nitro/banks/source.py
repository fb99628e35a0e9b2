"""A bank's bytes as lines of text, and changes to them that leave every other byte alone."""

import re
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from fourop.core.errors import LimitError, ParameterError
from fourop.core.text import Encoding, line_ending, split_lines
from fourop.nitro.banks.expressions import quoted

MOST_BYTES, MOST_LINES = 8 * 2**20, 200_000

# DOS ends a file with Ctrl-Z, and some tools pad it. In UTF-16 the odd byte reads as U+FFFD.
_PADDING = "\x1a\x00\ufffd"
# Joining files leaves these inside.
_MARKS = re.compile("[\x1a\ufeff]")
_NAME = re.compile(rb'^[^";\r\n]*"([^"\r\n]*)"', re.MULTILINE)
# Kana and common kanji begin with bytes that Western text lacks, or uses only before ASCII.
_JAPANESE = re.compile(rb"[\x81-\x83\x88\x89\x8b\x8d\x8f\x90][\x40-\xfc]|[\x8a-\x9f][\\\x80-\xfc]")


class Change(NamedTuple):
    """`text` in place of the characters from `start` to `end` of a line."""

    line: int
    start: int
    end: int
    text: str


class Source:
    def __init__(self, data: bytes) -> None:
        if len(data) > MOST_BYTES:
            raise LimitError(f"{MOST_BYTES >> 20} MB for a bank's text")
        self.data = data
        self._encoding = _encoding(data)
        self._text = self._encoding.decode(data).rstrip(_PADDING)
        self.lines = split_lines(_MARKS.sub(" ", self._text))
        """With their endings."""
        if len(self.lines) > MOST_LINES:
            raise LimitError(f"{MOST_LINES:,} lines for a bank's text")

    def insertion(self, after: int, lines: Iterable[str]) -> Change:
        """New lines below line `after`, or at the top if that is 0."""
        ending = line_ending(self._text)
        if after and not self.lines[after - 1].endswith(("\r", "\n")):
            return Change(after + 1, 0, 0, "".join(ending + line for line in lines))
        return Change(after + 1, 0, 0, "".join(line + ending for line in lines))

    def removal(self, line: int) -> Change:
        return Change(line, 0, len(self.lines[line - 1]), "")

    def changed(self, changes: Iterable[Change]) -> bytes:
        """Bytes are spliced, since Shift-JIS has characters that would be written back as twins."""
        starts = [0, *accumulate(map(len, self.lines))]
        pieces, kept = [], 0
        character, byte = 0, len(self._encoding.mark)
        for line, start, end, text in sorted(changes, key=lambda change: change[:3]):
            start, end = starts[line - 1] + start, starts[line - 1] + end
            byte += len(self._encode(self._text[character:start]))
            pieces += [self.data[kept:byte], self._encode(text)]
            kept = byte = byte + len(self._encode(self._text[start:end]))
            character = end
        return b"".join([*pieces, self.data[kept:]])

    def _encode(self, text: str) -> bytes:
        try:
            return text.encode(self._encoding.codec, "surrogateescape")
        except UnicodeEncodeError as error:
            raise ParameterError(
                f"This bank's encoding, {self._encoding.codec}, has no "
                f"{quoted(text[error.start])}: use another name."
            ) from None


def _encoding(data: bytes) -> Encoding:
    """Only file names depend on the guess: no encoding hides a quote, comma or semicolon."""
    usual = Encoding.of(data)
    if usual.codec != "cp1252":
        return usual
    names = b" ".join(_NAME.findall(data.replace(b"\r", b"\n")))
    if not names.isascii() and Encoding.of(names) == Encoding():
        return Encoding()
    misfits = data.decode("cp932", "replace").count("\ufffd")
    return Encoding("cp932") if len(_JAPANESE.findall(data)) > misfits else usual
