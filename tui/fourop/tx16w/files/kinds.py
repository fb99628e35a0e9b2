"""The TX16W's kinds of file, and recognising them by their content with nothing heavy loaded."""

import re

from fourop.core.errors import LimitError
from fourop.core.midi import without_real_time
from fourop.formats.kinds import WAVE_PREVIEW, WAVE_SHEET, FileKind, WaveFormat
from fourop.tx16w.capacity import WAVES
from fourop.tx16w.rates import has_known_markers
from fourop.tx81z.stream import survey

WAVE = "a TX16W wave"
SAMPLE_DUMP = "a MIDI sample dump"
SETUP = "a TX16W setup file"
PERFORMANCES = "a TX16W performance file"
VOICES = "a TX16W voice file"
FILTERS = "a TX16W filter file"
FILTER_TABLE = "a TX16W filter table"
UNKNOWN = "a TX16W disk file of unknown kind"
TYPHOON_WAVE = "a Typhoon wave"
TYPHOON = "a file for the TX16W's Typhoon system"


KINDS = (
    FileKind(
        SAMPLE_DUMP,
        "tx16w.files.kinds:is_sample_dump",
        WAVE_SHEET,
        WAVE_PREVIEW,
        wave=WaveFormat(
            (".sds",), ".sds", "tx16w.waves.sds:read_sds", "tx16w.files.waves:encode_sample_dump"
        ),
        foreign=True,
    ),
    FileKind(
        WAVE,
        "tx16w.files.kinds:is_wave_file",
        WAVE_SHEET,
        WAVE_PREVIEW,
        wave=WaveFormat(
            tuple(f".w{slot:02}" for slot in range(1, WAVES + 1)),
            f".W01 to .W{WAVES}",
            "tx16w.waves.wave_file:read_wave_file",
            "tx16w.files.waves:encode_wave_file",
            "tx16w.files.waves:name_in_free_slot",
        ),
        foreign=True,
    ),
    # Typhoon's compressed waves are read here. Its plain ones, which are written, read as AIFF.
    FileKind(
        TYPHOON_WAVE,
        "tx16w.files.kinds:is_typhoon_wave",
        WAVE_SHEET,
        WAVE_PREVIEW,
        wave=WaveFormat(
            tuple(f".a{number:02}" for number in range(1, 100)),
            ".A01 to .A99",
            "tx16w.waves.typhoon:read_typhoon_wave",
            "tx16w.files.waves:encode_typhoon_wave",
            "tx16w.files.waves:name_for_typhoon",
        ),
        foreign=True,
        tried_first=True,
    ),
    FileKind(
        "a TX16W disk file",
        "tx16w.files.kinds:is_disk_file",
        "tx16w.files.disks:disk_file_sheet",
        "tx16w.ui.previews:DiskPreview",
        pick_wave="tx16w.files.disks:refuse_as_wave",
        title_by_name="tx16w.files.kinds:title_by_name",
        folder_sheet="tx16w.files.disks:folder_sheet",
    ),
    FileKind(
        "TX16W bulk data",
        "tx16w.files.kinds:is_tx16w_dump",
        "tx16w.files.dumps:dumps_sheet",
        "tx16w.ui.previews:DumpsPreview",
        page="sampler",
        fault="tx16w.files.dumps:fault_in_dumps",
        mention="tx16w.files.dumps:mention",
        how_to_send="tx16w.files.sendable:how_to_send",
    ),
)

_MAGIC = b"LM8953"
# Only a wave says what it is. The others are told apart by their sizes.
_SIZES = {1536: SETUP, 5120: PERFORMANCES, 8704: VOICES, 15360: VOICES, 4096: FILTER_TABLE}
_LETTERS = {"S": SETUP, "U": PERFORMANCES, "V": VOICES, "F": FILTERS, "T": FILTER_TABLE, "W": WAVE}
_ENDING = re.compile(r"\.([A-Z])[0-9][0-9]\Z")
_LOOP_FLAG = re.compile(rb".{22}[\x49\xc9]", re.DOTALL)
_DWVW = re.compile(rb"COMM\0\0\0.{19}DWVW", re.DOTALL)
# A recording of a transfer may begin with the request for it.
_DUMP_HEADER = re.compile(rb"[\xf8-\xff]{0,256}(?:\xf0\x7e.\x03..\xf7)?\xf0\x7e.\x01", re.DOTALL)
# The digits on every disk file, and those that the scan of the manual seems to show.
_LIKELY_MODELS = (b"8953", b"8062")
_OPENING = re.compile(
    rb"\xf0\x43[\0-\x0f]\x7e(..)LM  (?!8976)([0-9]{4})([SUVRWFT])[\0-\x7f]", re.DOTALL
)
_USUAL_COUNTS = {
    b"S": (243, 244, 245), b"U": (200,), b"V": (316,), b"R": (82,), b"W": (12, 18), b"F": (148,),
    b"T": (522,),
}  # fmt: skip


def tx16w_kind(data: bytes, name: str = "") -> str | None:
    """One of this module's titles. The name counts only where the content cannot tell."""
    if _DUMP_HEADER.match(data):
        return SAMPLE_DUMP
    if not data.startswith(_MAGIC):
        return None
    flagged, marked = _LOOP_FLAG.match(data), has_known_markers(data)
    # A voice file can have a key code that looks like the flag, but never a key code of 0.
    if flagged and (marked or data[30:32] == b"\0\0" or _is_as_long_as_it_says(data)):
        return WAVE
    if marked and len(data) not in _SIZES:
        return WAVE
    named = _LETTERS.get(_letter(name))
    # The size of a filter file is unknown, so could be that of any other.
    return FILTERS if named == FILTERS else _SIZES.get(len(data), named or UNKNOWN)


def _is_as_long_as_it_says(wave: bytes) -> bool:
    """With its header, and up to a sector of padding."""
    samples = sum(int.from_bytes(wave[at : at + 3], "little") & 0x1FFFF for at in (24, 27))
    return 0 <= len(wave) - 32 - samples * 3 // 2 <= 512


def is_typhoon_wave(data: bytes) -> bool:
    return data.startswith(b"FORM") and data[8:12] == b"AIFC" and bool(_DWVW.search(data))


def is_wave_file(data: bytes) -> bool:
    return tx16w_kind(data) == WAVE


def is_sample_dump(data: bytes) -> bool:
    return tx16w_kind(data) == SAMPLE_DUMP


def title_by_name(data: bytes, name: str) -> str | None:
    is_typhoon = has_typhoon_name(name) and not data.startswith(b"\xf0")
    return tx16w_kind(data, name) or (TYPHOON if is_typhoon else None)


def is_disk_file(data: bytes) -> bool:
    """Any of the sampler's own files but a wave."""
    return tx16w_kind(data) not in (None, WAVE, SAMPLE_DUMP)


def has_disk_name(name: str) -> bool:
    return _letter(name) in (*_LETTERS, "A") or has_typhoon_name(name)


def has_typhoon_name(name: str) -> bool:
    """Its compressed waves, voices, performances and setups."""
    return _letter(name) in ("C", "O", "P", "X")


def _letter(name: str) -> str:
    return found[1] if (found := _ENDING.search(name.upper())) else ""


def is_tx16w_dump(data: bytes) -> bool:
    """A file that has TX81Z dumps as well counts as the TX81Z's."""
    try:
        return has_tx16w_dump(data) and not survey(data).found
    except LimitError:
        return True  # Reading it will say which limit.


def has_tx16w_dump(data: bytes) -> bool:
    """Whatever else it has."""
    return bool(models_in(data))


def models_in(data: bytes) -> set[str]:
    """The true digits are unconfirmed, so any will do on a dump of the right letter and size."""
    taken, doubted = set[str](), set[str]()
    for match in _OPENING.finditer(without_real_time(data)):
        (high, low), model, letter = match.groups()
        likely = model in _LIKELY_MODELS or high * 128 + low in _USUAL_COUNTS[letter]
        (taken if likely else doubted).add(model.decode())
    if doubted - taken:
        from fourop.storage.settings import load_settings

        taken |= doubted & {load_settings().tx16w_model}
    return taken
