"""Recognising the TX16W's files by their content, with nothing of `tx16w` loaded."""

import re

WAVE = "a TX16W wave"
SAMPLE_DUMP = "a MIDI sample dump"
SETUP = "a TX16W setup file"
PERFORMANCES = "a TX16W performance file"
VOICES = "a TX16W voice file"
FILTERS = "a TX16W filter file"
FILTER_TABLE = "a TX16W filter table"
UNKNOWN = "a TX16W disk file of unknown kind"
TYPHOON = "a file for the TX16W's Typhoon system"

WAVE_SLOTS = 64
"""`tx16w.capacity.WAVES`, for what must be ready before that package loads."""

_MAGIC = b"LM8953"
# Only a wave says what it is. The others are told apart by their sizes.
_SIZES = {1536: SETUP, 5120: PERFORMANCES, 8704: VOICES, 15360: VOICES, 4096: FILTER_TABLE}
_LETTERS = {"S": SETUP, "U": PERFORMANCES, "V": VOICES, "F": FILTERS, "T": FILTER_TABLE, "W": WAVE}
_ENDING = re.compile(r"\.([A-Z])[0-9][0-9]\Z")
_LOOP_FLAG = re.compile(rb".{22}[\x49\xc9]", re.DOTALL)
_RATE_MARKERS = re.compile(
    rb".{26}(?:[\x06\x07\xf6\xf7]..[\x52\x53]|[\x10\x11]..[\0\1])", re.DOTALL
)
# A recording of a transfer may begin with the request for it.
_DUMP_HEADER = re.compile(rb"[\xf8-\xff]{0,256}(?:\xf0\x7e.\x03..\xf7)?\xf0\x7e.\x01", re.DOTALL)


def tx16w_kind(data: bytes, name: str = "") -> str | None:
    """One of this module's titles. The name counts only where the content cannot tell."""
    if _DUMP_HEADER.match(data):
        return SAMPLE_DUMP
    if not data.startswith(_MAGIC):
        return None
    flagged, marked = _LOOP_FLAG.match(data), _RATE_MARKERS.match(data)
    # A voice file can have a key code that looks like the flag, but never a key code of 0.
    if (flagged and (marked or data[30:32] == b"\0\0")) or (marked and len(data) not in _SIZES):
        return WAVE
    named = _LETTERS.get(_letter(name))
    # The size of a filter file is unknown, so could be that of any other.
    return FILTERS if named == FILTERS else _SIZES.get(len(data), named or UNKNOWN)


def is_disk_file(data: bytes) -> bool:
    """Any of the sampler's own files but a wave."""
    return tx16w_kind(data) not in (None, WAVE, SAMPLE_DUMP)


def has_disk_name(name: str) -> bool:
    return _letter(name) in _LETTERS or has_typhoon_name(name)


def has_typhoon_name(name: str) -> bool:
    """Nothing is known of these formats but their endings."""
    return _letter(name) in ("C", "O", "P", "X")


def _letter(name: str) -> str:
    return found[1] if (found := _ENDING.search(name.upper())) else ""
