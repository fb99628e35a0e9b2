"""Finding what a file has to send to a TX16W, or else saying what the file is."""

from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError, naming_limits
from fourop.core.smf import is_midi_file
from fourop.core.text import decode
from fourop.formats.other_synths import identify
from fourop.formats.recognition import recognise
from fourop.formats.waves import WAVE_ENDINGS, is_wave
from fourop.formats.wrappers import HexWrapper, MidiFileWrapper, SysexFile
from fourop.storage.files import read_file
from fourop.storage.folders import is_folder
from fourop.tx16w.files.kinds import has_tx16w_dump, is_disk_file
from fourop.tx81z.stream import survey

# Every dump that a sampler holds comes to under half of this, written out.
_LARGEST_HEX = 2 << 20
_ADVICE = f"choose a wave ({WAVE_ENDINGS}) or a file of TX16W dumps"


class Sendable(NamedTuple):
    data: bytes
    """Taken out of any MIDI file or hex that carried it."""
    holds_dumps: bool
    """Or else it is a wave."""


def read_sendable(path: Path) -> Sendable:
    if is_folder(path):
        raise FormatError(f"{path} holds files: name one, which 'fourop show {path}' lists.")
    data, name = read_file(path), str(path)
    with naming_limits(name):
        stream = _unwrapped(data, name)
        if (holds_dumps := has_tx16w_dump(stream)) or is_wave(stream):
            return Sendable(stream, holds_dumps)
        raise FormatError(f"{name} {_refusal(data, stream, name)}.")


def how_to_send(path: Path) -> str | None:
    try:
        held = "TX16W bulk data" if read_sendable(path).holds_dumps else "a wave"
    except FouropError:
        return None
    return f"{path} is {held}, not TX81Z data: send it to a TX16W with 'fourop tx16w send'."


def _unwrapped(data: bytes, name: str) -> bytes:
    if is_midi_file(data):
        wrapper = MidiFileWrapper(data)
        if not wrapper.whole:
            raise FormatError(f"{name} is a MIDI file that is cut off: find another copy.")
        return wrapper.stream
    if is_wave(data) or has_tx16w_dump(data) or len(data) > _LARGEST_HEX:
        return data
    written_out = HexWrapper(data, decode(data)).stream
    return written_out if b"\xf0" in written_out else data


def _refusal(data: bytes, stream: bytes, name: str) -> str:
    if not data:
        return f"is empty: {_ADVICE}"
    if contents := _for_a_tx81z(data, name):
        return f"holds TX81Z data ({contents}), not the TX16W's: use 'fourop send' for it"
    if title := identify(data, survey(stream).others, name):
        way_out = "copy it to a disk" if is_disk_file(data) else _ADVICE
        return f"is {title}, which cannot be sent to a TX16W: {way_out}"
    return f"holds nothing for a TX16W: {_ADVICE}"


def _for_a_tx81z(data: bytes, name: str) -> str:
    try:
        file = recognise(data, name)
    except FormatError:
        return ""
    return file.survey.titles if isinstance(file, SysexFile) else "voice archive"
