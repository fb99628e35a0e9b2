"""The Nintendo DS's kinds of file, and recognising them by their content."""

import re

from fourop.core.text import decode
from fourop.formats.kinds import Conversion, FileKind
from fourop.tx81z.archive import NAME_LINE

TEXT = "a Nintendo DS bank's text"
SBNK = "a compiled Nintendo DS bank"
SWAR = "a Nintendo DS wave archive"
SWAV = "a Nintendo DS wave"
SDAT = "a Nintendo DS sound archive"

_COMPILED_BANK = FileKind(
    SBNK,
    "nitro.files.kinds:is_sbnk",
    "nitro.files.sheets:bank_sheet",
    "nitro.ui.previews:BankPreview",
    page="nitro",
    conversions=(
        Conversion((".sbnk", ".swar"), refusal="is compiled from a .bnk: use 'fourop nitro build'"),
        Conversion((".sdat",), refusal="takes a bank by 'fourop nitro insert'"),
    ),
    foreign=True,
)
KINDS = (
    _COMPILED_BANK,
    _COMPILED_BANK._replace(title=SDAT, recogniser="nitro.files.kinds:is_sdat"),
    FileKind(
        TEXT,
        "nitro.files.kinds:is_bank_text",
        _COMPILED_BANK.sheet,
        _COMPILED_BANK.preview,
        page="nitro",
        conversions=(Conversion((".bnk",), "nitro.files.banks:convert_to_text"),),
        fault="formats.write_back:text_fault",
        foreign=True,
    ),
    FileKind(
        SWAV,
        "nitro.files.kinds:is_swav",
        "nitro.files.sheets:waves_sheet",
        "nitro.ui.previews:SwavPreview",
        pick_wave="nitro.files.waves:picked_wave",
        foreign=True,
    ),
    FileKind(
        SWAR,
        "nitro.files.kinds:is_swar",
        "nitro.files.sheets:waves_sheet",
        "nitro.ui.previews:SwarPreview",
        pick_wave="nitro.files.waves:picked_wave",
        foreign=True,
    ),
)

is_sbnk, is_sdat, is_swav, is_swar = (
    re.compile(magic + b"\xff\xfe").match for magic in (b"SBNK", b"SDAT", b"SWAV", b"SWAR")
)
_TEXT_SEARCHED = 256 << 10
_COMMENT = re.compile(r";[^\r\n]*")
# @PATH alone proves nothing: the DS's other text files have it too.
_BANK_LINE = re.compile(
    r"(?:^|[\r\n])[ \t\u3000\xa0]*+(?:(?i:@(?:INSTLIST|DRUM_SET|KEY_SPLIT|WGROUP))\b"
    r"|[\w =\t]{1,80}+:[ \t]*+(?:PCM16|PCM8|ADPCM|SWAV|PSG|NOISE|DRUM_SET|KEY_SPLIT)[ \t]*+,)"
)


def is_bank_text(data: bytes) -> bool:
    text = decode(data[:_TEXT_SEARCHED])
    is_text = "\0" not in text[:512].rstrip("\0") and not data.startswith(b"\xf0")
    if not is_text or not _BANK_LINE.search(text):
        return False
    return not NAME_LINE.search(_COMMENT.sub("", text))


def nitro_kind(data: bytes) -> str | None:
    """One of this module's titles, such as `SBNK`."""
    return next((kind.title for kind in KINDS if kind.recognises(data)), None)
