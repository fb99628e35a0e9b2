"""Undoing what mail, forums and web pages do to text, and taking out what is attached to it."""

import binascii
import html
import re
from collections.abc import Iterator
from contextlib import suppress

from fourop.core.text import LINE_END

_BREAK = re.compile(
    r"</?(?:br|p|div|tr|li|pre)\b[^<>]{0,400}>\n?|\\(?:par|line)\b\n?", re.IGNORECASE
)
# Only known tags, since voices have names such as <Bass>.
_TAG = re.compile(
    r"</?(?:a|b|i|u|tt|td|th|em|span|code|font|strong|blockquote|body|html)(?:\s[^<>]{0,400})?>"
    r"|\[/?(?:code|quote|pre|tt|b|i|u|font|size|color|spoiler)(?:[= ][^\[\]]{0,400})?\]",
    re.IGNORECASE,
)
_QUOTE_MARKS = re.compile(r"^(?:[ \t\xa0]*(?:[A-Za-z]{0,4}>|[|:#%]))+[ \xa0]?", re.MULTILINE)
_QUOTED_PRINTABLE = re.compile(r"=(\n|20|09|0D|0A|3D|A0|C2=A0)")

_UUENCODED = re.compile(r"^begin [0-7]{3,4} .*\n((?:[ -`]*\n)+)", re.MULTILINE)
_BASE64 = re.compile(
    r"^(?:[A-Za-z0-9+/]{60,}\n)+(?:[A-Za-z0-9+/]*={0,2}$)?|^8E[M-P][A-Za-z0-9+/]+=*$", re.MULTILINE
)


def unquoted(text: str) -> str:
    text = LINE_END.sub("\n", text) if "\r" in text else text
    if "s/^X//" in text:  # A shell archive, as posted to Usenet.
        text = text.replace("\nX", "\n")
    if "=\n" in text or "=20\n" in text:
        text = _QUOTED_PRINTABLE.sub(_unescaped, text)
    text = _TAG.sub(lambda tag: " " * tag[0].lower().startswith("<td"), _BREAK.sub("\n", text))
    return _QUOTE_MARKS.sub("", re.sub(r"&#?\w{1,8};", lambda name: html.unescape(name[0]), text))


def unquoted_forms(text: str) -> list[str]:
    """An = that ends a line may be mail's soft break, or a byte among a listing's characters."""
    unbroken = re.sub(r"=(?=[\r\n])", "= ", text)
    return [unquoted(each) for each in dict.fromkeys((text, unbroken))]


def _unescaped(escape: re.Match[str]) -> str:
    return {"\n": "", "0A": "\n", "3D": "="}.get(escape[1], " ")


def attachments(text: str) -> Iterator[bytes]:
    """Each file that is uuencoded or in base64."""
    if not any(mark in text for mark in ("begin ", "ase64", "ASE64", "8EM")):
        return
    # Uuencoded lines may hold anything that looks like a tag, so only a reply's marks are removed.
    text = re.sub(r"(?m)^(?:>+ )+|^>$", "", "\n".join(LINE_END.split(text)) + "\n")
    for block in _UUENCODED.finditer(text):
        yield b"".join(map(_uudecoded, block[1].splitlines()))
    for block in _BASE64.finditer(text):
        with suppress(binascii.Error):
            yield binascii.a2b_base64(block[0] + "==")


def _uudecoded(line: str) -> bytes:
    """Some encoders add a check character, and mailers strip the spaces at a line's end."""
    count = (ord(line[0]) - 32) & 63 if line else 0
    digits = -(-count // 3) * 4
    with suppress(binascii.Error):
        return binascii.a2b_uu(line[: 1 + digits].ljust(1 + digits))
    return b""
