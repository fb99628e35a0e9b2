"""Recognising the Nintendo DS's sound files by their content, with nothing of `nitro` loaded."""

import re

from fourop.core.text import decode
from fourop.tx81z.archive import NAME_LINE

TEXT = "a Nintendo DS bank's text"
SBNK = "a compiled Nintendo DS bank"
SWAR = "a Nintendo DS wave archive"
SWAV = "a Nintendo DS wave"
SDAT = "a Nintendo DS sound archive"

_MAGIC = {b"SBNK": SBNK, b"SWAR": SWAR, b"SWAV": SWAV, b"SDAT": SDAT}
_BYTE_ORDER = b"\xff\xfe"
_TEXT_SEARCHED = 256 << 10
_COMMENT = re.compile(r";[^\r\n]*")
# @PATH alone proves nothing: the DS's other text files have it too.
_BANK_LINE = re.compile(
    r"(?:^|[\r\n])[ \t\u3000\xa0]*+(?:(?i:@(?:INSTLIST|DRUM_SET|KEY_SPLIT|WGROUP))\b"
    r"|[\w =\t]{1,80}+:[ \t]*+(?:PCM16|PCM8|ADPCM|SWAV|PSG|NOISE|DRUM_SET|KEY_SPLIT)[ \t]*+,)"
)


def nitro_kind(data: bytes) -> str | None:
    """One of this module's titles, such as `SBNK`."""
    if data[4:6] == _BYTE_ORDER and data[:4] in _MAGIC:
        return _MAGIC[data[:4]]
    text = decode(data[:_TEXT_SEARCHED])
    is_text = "\0" not in text[:512].rstrip("\0") and not data.startswith(b"\xf0")
    if not is_text or not _BANK_LINE.search(text):
        return None
    return None if NAME_LINE.search(_COMMENT.sub("", text)) else TEXT


def is_nitro(data: bytes) -> bool:
    return nitro_kind(data) is not None


def holds_banks(data: bytes) -> bool:
    """A lone wave or wave archive holds none."""
    return nitro_kind(data) in (TEXT, SBNK, SDAT)
