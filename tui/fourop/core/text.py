"""Reading text as people save it, and showing it without letting it drive the terminal."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# CR CR LF is what a second conversion to DOS line endings leaves.
LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
_LINE = re.compile(rf"[^\r\n]*(?:{LINE_END.pattern})|[^\r\n]+")


@dataclass(frozen=True)
class Encoding:
    """How a file stores its text, so that it can be written back the same way."""

    codec: str = "utf-8"
    mark: bytes = b""

    @classmethod
    def of(cls, data: bytes) -> "Encoding":
        for mark, codec in _MARKS:
            if data.startswith(mark):
                return cls(codec, mark)
        head = data[:512]
        for codec, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
            # A few characters, such as the Japanese space, have a low byte of zero.
            if head[high::2].count(0) > max(len(head) * 0.4, head[low::2].count(0) * 20):
                return cls(codec)
        try:
            data.decode()
        except UnicodeDecodeError:
            return cls("cp1252")
        return cls()

    def decode(self, data: bytes) -> str:
        body = data.removeprefix(self.mark)
        try:
            return body.decode(self.codec, "surrogateescape")
        except UnicodeDecodeError:
            return body.decode(self.codec, "replace")

    def encode(self, text: str) -> bytes:
        """Write `text` back; as UTF-8 if it has gained a character that the codec lacks."""
        try:
            return self.mark + text.encode(self.codec, "surrogateescape")
        except UnicodeEncodeError:
            return text.encode("utf-8", "replace")


def decode(data: bytes) -> str:
    return Encoding.of(data).decode(data)


def split_lines(text: str) -> list[str]:
    """The lines with their endings. Unlike `str.splitlines`, only CR and LF end a line."""
    return _LINE.findall(text)


def printable(text: str) -> str:
    """One line of `text` with nothing left in it that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(_harmless(character) for character in text)


def _harmless(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character in "\t\r\n" or unicodedata.category(character) == "Zs" else "?"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tabulated(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [gap.join(map(str.rjust, row, widths)) for row in rows]


def line_ending(text: str) -> str:
    """The ending of the first line, for lines that are added to match."""
    found = LINE_END.search(text)
    return found[0] if found else "\n"
