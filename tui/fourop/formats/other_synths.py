"""Telling what a file is when it is not for a TX81Z, so that the refusal can say."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fourop.core.errors import FormatError
from fourop.core.smf import is_midi_file
from fourop.formats.kinds import foreign_title
from fourop.tx81z.dumps import read_request
from fourop.tx81z.voice_table import PACKED_SIZE

if TYPE_CHECKING:
    from fourop.dx7.dumps import Dx7Survey

_BARE_BANK_SIZE = 4096
# Envelope rates that are in range, and printable characters where the name belongs.
_FOUR_OPERATORS = re.compile(rb"(?:[\0-\x1f]{3}[\0-\x0f]{2}.{5}){4}.{17}[ -\x7f]{10}", re.DOTALL)

_MESSAGES = {
    rb"\x43[\0-\x0f]\x09": "a DX7 bank",
    rb"\x43[\0-\x0f]\x00": "a DX7 voice",
    rb"\x43[\0-\x0f][\x01\x02]": "TX7 performance data",
    rb"\x43[\0-\x0f][\x05\x06]": "DX7II voice data",
    rb"\x43(?:[\0-\x0f]\x0c|\x75.\x00\x00)": "an FB-01 bank",
    rb"\x43[\0-\x0f]\x7e..LM  8953": "TX16W bulk data",
    rb"\x43[\0-\x0f]\x7f\x1c..\x05": "a Reface DX voice",
    rb"\x43\x76": "PortaSound data",
    rb"\x43\x75": "FB-01 data",
    rb"\x43[\x10-\x1f]": "a list of Yamaha parameter changes",
    rb"\x43": "SysEx for another Yamaha instrument",
    rb"\x7e.[\x01\x02]": "a MIDI sample dump",
    rb"[\x7e\x7f].\x08": "a MIDI Tuning Standard message",
    rb"[\x7e\x7f]": "universal SysEx",
    rb"\x01": "SysEx for a Sequential instrument",
    rb"\x0f": "SysEx for an Ensoniq instrument",
    rb"\x10": "SysEx for an Oberheim instrument",
    rb"\x40": "SysEx for a Kawai instrument",
    rb"\x41": "SysEx for a Roland instrument",
    rb"\x42": "SysEx for a Korg instrument",
    rb"\x44": "SysEx for a Casio instrument",
}
_SIGNATURES = {
    b"\x1f\x9d": "a compressed .Z file (unpack it first)",
    b"BZh9": "a bzip2 file (unpack it first)",
    b"\xfd7zXZ": "an xz file (unpack it first)",
    b"7z\xbc\xaf": "a 7-Zip archive (unpack it first)",
    b"Rar!": "a RAR archive (unpack it first)",
    b"SIT!": "a StuffIt archive (unpack it first)",
    b"StuffIt": "a StuffIt archive (unpack it first)",
    b"(This file must be converted with BinHex": "a BinHex file (unpack it first)",
    b"RIFF": "a sound or video file",
    b"%PDF": "a PDF document",
}
# The marks are those that Martin Tarenskeen's DXconvert goes by.
_LAYOUTS = {
    rb"(?:\x0a[ -\x7f]{10}.){32}.{3648}\Z": "a Steinberg Synthworks bank",
    rb"\x0a[ -\x7f]{10}\0.{114}\Z": "a Steinberg Synthworks voice",
    rb"//MiOPMdrv|(?://[^\n]*\n|\s){0,40}@:\d+ [^\n]*\n\s*LFO:": "a VOPM bank for the YM2151",
    rb"MROF": "an Emagic SoundDiver library",
    rb"PFrm": "a P-Farm library",
    rb"\xdf\x05\x01\0": "a Voyetra Sideman or PatchMaster bank",
    rb"\x1f\xa6\xde\xba\xcc\x13\x7d\x74": "an MSX cassette image",
}
# Songs often open with a reset, which says nothing about what the file is.
_LONGEST_RESET = 16


class Dx7FileError(FormatError):
    """The refusal of a file whose voices could be converted."""

    def __init__(self, name: str, found: "Dx7Survey") -> None:
        super().__init__(
            f"{name} is {found.title}, not TX81Z data: convert it with fourop convert --to tx81z."
        )
        self.found = found


def resembles_voice(record: bytes) -> bool:
    return _FOUR_OPERATORS.match(record) is not None


def is_bare_bank(data: bytes) -> bool:
    """Whether this is a four-operator bank with no SysEx message round it."""
    if len(data) != _BARE_BANK_SIZE or not data.isascii():
        return False
    # Unused slots are often blank or junk, so a quarter is enough.
    starts = range(0, len(data), PACKED_SIZE)
    return sum(bool(_FOUR_OPERATORS.match(data, at)) for at in starts) >= 8


def unread_layout(data: bytes) -> str | None:
    """The name of a program's own format, which may well hold four-operator voices."""
    return next(
        (title for mark, title in _LAYOUTS.items() if re.match(mark, data, re.DOTALL)), None
    )


def lacks_dumps(data: bytes, messages: Sequence[bytes]) -> bool:
    """Whether it is a MIDI file whose SysEx, if any, only resets a synthesizer."""
    return is_midi_file(data) and all(len(message) <= _LONGEST_RESET for message in messages)


def identify(data: bytes, messages: Sequence[bytes], name: str = "") -> str | None:
    """What a file is, given the SysEx in it: "a DX7 bank"."""
    if title := foreign_title(data, name) or unread_layout(data):
        return title
    if re.match(rb"..-l[hz].-", data, re.DOTALL):
        return "an LHA archive (unpack it first)"
    longest = max(messages, key=len, default=b"")
    if lacks_dumps(data, messages):
        return "a MIDI file with no dump in it"
    for signature, title in _SIGNATURES.items():
        if data.startswith(signature) and not is_midi_file(data):
            return title
    if kind := read_request(longest):
        return f"a request for the {kind.title}"
    for pattern, title in _MESSAGES.items():
        if re.match(pattern, longest[1:], re.DOTALL):
            return title
    return "SysEx for another maker's device" if data.startswith(b"\xf0") and longest else None
