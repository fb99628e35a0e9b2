"""Bytes written as text, in any usual spelling: `1f 09`, `1F09`, `0x1f, 0x9`, `$1F`, `1Fh`."""

import re
from collections.abc import Mapping

_WORD = re.compile(r"[^\s,\0\x1a\ufeff\ufffd]+")
_NUMBER = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+|[0-9a-f])h?", re.IGNORECASE | re.ASCII)


def words(text: str) -> list[str]:
    return _WORD.findall(text)


def is_hex(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def read_hex(text: str) -> bytes | None:
    """The bytes in `text`; None if anything else is there."""
    try:
        return bytes.fromhex(text)
    except ValueError:
        if not all(map(is_hex, words(text))):
            return None
        return bytes(int(text[digits], 16) for digits in _digits(text))


def _digits(text: str) -> list[slice]:
    """Where each byte's digits are."""
    places = []
    for word in _WORD.finditer(text):
        if number := _NUMBER.fullmatch(text, *word.span()):
            start, end = number.span(1)
            places += [slice(at, min(at + 2, end)) for at in range(start, end, 2)]
    return places


def uses_capitals(text: str) -> bool:
    return sum(map(text.count, "ABCDEF")) > sum(map(text.count, "abcdef"))


def overwrite_hex(text: str, values: Mapping[int, int], capitals: bool) -> str:
    """`text` with new values for some of its bytes, counted from 0, and its layout untouched."""
    for index, digits in reversed(list(enumerate(_digits(text)))):
        if index in values and values[index] != int(text[digits], 16):
            spelt = format(values[index], "02X" if capitals else "02x")
            text = text[: digits.start] + spelt + text[digits.stop :]
    return text


def start_of_byte(text: str, index: int) -> int:
    """Where a byte begins, with any prefix that it has."""
    at = _digits(text)[index].start
    return len(text[:at].lower().removesuffix("0x").removesuffix("$"))
