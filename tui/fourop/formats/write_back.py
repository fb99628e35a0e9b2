"""Whether a save may go back into a file: only if every byte of that file is understood.

Reading is lenient, and finds a bank inside a Cakewalk file or a song on a disk image. Writing there
would break a checksum or a directory that fourop knows nothing of.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from fourop.core.addons import load
from fourop.core.errors import FileError, FormatError
from fourop.core.midi import END_OF_SYSEX, without_real_time
from fourop.core.text import Encoding, decode
from fourop.formats.kinds import DX7, kind_of
from fourop.formats.recognition import recognise
from fourop.formats.wrappers import Extracted, HexWrapper, MidiFileWrapper, SysexFile
from fourop.storage.files import (
    container_at,
    container_holding,
    is_demo_file,
    is_gzipped,
    read_file,
)
from fourop.storage.locations import replaced_folder
from fourop.tx81z.archive import read_archive
from fourop.tx81z.dumps import Fault
from fourop.tx81z.stream import find_sysex

DAMAGED = "is damaged"
WRAPPED = "holds other data, which a save could break"
# DOS, CP/M and XMODEM pad files, and editors add a line ending.
_PADDING = b"\0\x1a\r\n"
_NOT_TEXT = re.compile(r"[\0-\x08\x0e-\x19\x1c-\x1f]")
# A new checksum over a bad one would pass off garbled values as sound.
_HARMLESS = {Fault.COUNT, Fault.EARLY_CHECKSUM}


def why_not_write_back(path: Path) -> str | None:
    """A sentence, if what came from this file must be saved somewhere else."""
    if is_demo_file(path):
        return "The demo files are never changed."
    if container := container_holding(path) or container_at(path):
        return f"A {container.noun} is never changed."
    if is_gzipped(path):
        return f"{path.name} is gzipped, so it is left as it is."
    if replaced_folder() in path.parents:
        return f"This is a copy of an earlier {path.name}."
    try:
        fault = fault_in(read_file(path)) if path.is_file() else None
    except (FileError, FormatError):
        return None  # It is no longer what was opened, which each kind of save looks for.
    return fault and f"{path.name} {fault}, so it is left as it is."


def check_write_back(path: Path) -> None:
    if why := why_not_write_back(path):
        raise FileError(f"{why} Save under another name.")


def holds_dx7(path: Path) -> bool:
    """What is converted from such a file must never take its place."""
    try:
        return DX7.recognises(read_file(path))
    except FileError:
        return False


def fault_in(data: bytes) -> str | None:
    """What keeps a save out of these bytes, as a clause to follow the file's name."""
    if (kind := kind_of(data)) and kind.fault:
        fault: str | None = load(kind.fault)(data)
        return fault
    found = recognise(data, "The file")
    if isinstance(found, SysexFile):
        return _sysex_fault(found)
    is_quoted = len(read_archive(decode(data)).voices) != len(found.voices)
    return WRAPPED if is_quoted else text_fault(data)


def _sysex_fault(file: SysexFile) -> str | None:
    wrapper, survey = file
    if isinstance(wrapper, Extracted):
        return WRAPPED
    if survey.cut_off or any(found.dump.faults - _HARMLESS for found in survey.found):
        return DAMAGED
    if any(slot.doubt for slot in survey.slots):
        return DAMAGED
    if isinstance(wrapper, MidiFileWrapper):
        return _midi_fault(wrapper.data) if wrapper.whole else DAMAGED
    starts = [*(found.start for found in survey.found), len(wrapper.stream)]
    ends = [0, *(found.body[: len(found.dump.data) + 1][-1] + 1 for found in survey.found)]
    gaps = (wrapper.stream[end:start] for end, start in zip(ends, starts, strict=True))
    fault = gap_fault(without_real_time(gap).removeprefix(b"\xf7") for gap in gaps)
    return fault or (text_fault(wrapper.data) if isinstance(wrapper, HexWrapper) else None)


def whole_messages(data: bytes) -> bytes:
    """The complete SysEx messages, and nothing that lies round them."""
    return b"".join(match[0] for match in find_sysex(data) if match[0][-1] == END_OF_SYSEX)


def gap_fault(gaps: Iterable[bytes]) -> str | None:
    """Between dumps there may be other messages, clock bytes and padding."""
    for gap in map(without_real_time, gaps):
        if gap.translate(None, _PADDING) != whole_messages(gap).translate(None, _PADDING):
            return WRAPPED
    return None


def _midi_fault(data: bytes) -> str | None:
    """Its chunks must follow one another from the first byte to the last."""
    at = 0
    while data[at : at + 4].isalnum():
        at += 8 + int.from_bytes(data[at + 4 : at + 8])
    if not data.startswith(b"MThd") or data[at:].strip(_PADDING):
        return WRAPPED
    return DAMAGED if at > len(data) else None


def text_fault(data: bytes) -> str | None:
    encoding = Encoding.of(data)
    text = encoding.decode(data)
    if _NOT_TEXT.search(text.rstrip(_PADDING.decode())):
        return WRAPPED
    return None if encoding.encode(text) == data else DAMAGED
