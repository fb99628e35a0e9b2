"""Working out a file's format from its bytes. Its name's ending is never consulted."""

import re
from contextlib import suppress
from typing import NamedTuple

from fourop.core.errors import FormatError, LimitError, naming_limits
from fourop.core.smf import is_midi_file
from fourop.core.text import decode
from fourop.formats.hex_text import LARGEST_TEXT, MOST_LINES, TEXT_LIMIT
from fourop.formats.logged_dumps import LARGEST_LOG, count_headers, logged_dumps
from fourop.formats.other_synths import identify, is_bare_bank, resembles_voice, unread_layout
from fourop.formats.packed_voices import survey_packed, unframed_singles
from fourop.formats.quoting import attachments, unquoted
from fourop.formats.wrappers import Extracted, HexWrapper, MidiFileWrapper, Wrapper
from fourop.storage.containers import (
    LARGEST_MEMBER,
    ContainerError,
    Member,
    container_of,
    gunzipped,
)
from fourop.tx81z.archive import NAME_LINE, Archive, read_archive
from fourop.tx81z.dumps import Fault
from fourop.tx81z.stream import Survey, survey, survey_bare_bank

_SYSEX_IN_HEX = re.compile(r"(?<![0-9a-f])f0h?[\s,]*(?:0x|\$)?[0-7][0-9a-f]", re.IGNORECASE)
_CONTROL = re.compile(r"[\0-\x08\x0e-\x1f]")
_LINES_OF_HEX = re.compile(r"[0-9a-fA-F][0-9a-fA-Fxh$\s,]{31}")
_QUOTED_ARCHIVE = re.compile(r"[>|:#%;\]][ \t\xa0]*\*\* Name:|<(?:br|BR)\b|=20\r?\n")


class SysexFile(NamedTuple):
    wrapper: Wrapper
    survey: Survey


def recognise(data: bytes, name: str) -> SysexFile | Archive:
    """Raises FormatError, saying what the file is, if it has nothing for a TX81Z."""
    with naming_limits(name):
        return _recognise(data, name)


def _recognise(data: bytes, name: str) -> SysexFile | Archive:
    if not data:
        raise FormatError(f"{name} is empty: choose another file.")
    if container := container_of(data):
        raise FormatError(f"{name} is a {container.noun}: name a file in it, as in {name}/FILE.")
    if is_bare_bank(data):
        return SysexFile(Wrapper(data), survey_bare_bank(data))
    binary = _binary(data, name)
    if binary.survey.found and not _is_chance(binary):
        return binary
    if found := _unframed(data):
        return found
    text, others = _text(data), binary.survey.others
    written = _in_text(data, text)
    if isinstance(written, Archive) or (written and written.survey.found):
        return written
    if attached := _attached(data, text, name):
        return attached
    others = others or (written.survey.others if written else [])
    if not others and _LINES_OF_HEX.search(text):
        archive = read_archive(text)
        if any(resembles_voice(block.data) for block in archive.voices):
            return archive

    if title := unread_layout(data):
        raise FormatError(f"{name} is {title}, which fourop cannot read: export it as SysEx.")
    if title := identify(data, others, name):
        raise FormatError(f"{name} is {title}, not TX81Z data: choose another file.")
    raise FormatError(
        f"{name} holds no TX81Z data: choose a SysEx file, a MIDI file of dumps or a voice archive."
    )


def _is_chance(file: SysexFile) -> bool:
    """Four bytes of a recording or a program can happen to spell the start of a dump."""
    found = file.survey.found
    if found[0].start == 0 or any(each.dump.whole for each in found):
        return False
    if any(Fault.COUNT not in each.dump.faults or each.dump.kind.header for each in found):
        return False
    return not any(resembles_voice(slot.record()) for slot in file.survey.slots)


def _unframed(data: bytes) -> SysexFile | None:
    if b"\0" not in data:  # Every voice has a zero, and most text has none.
        return None
    if singles := unframed_singles(data):
        return SysexFile(Extracted(data, singles, "a librarian's file of voices"), survey(singles))
    found = survey_packed(data)
    return (
        SysexFile(Extracted(data, b"", "a file of packed voices"), found) if found.slots else None
    )


def _in_text(data: bytes, text: str) -> SysexFile | Archive | None:
    """Text is read as it stands if that finds everything, since only then can it be saved into."""
    if NAME_LINE.search(text):
        archive = read_archive(text)
        if _QUOTED_ARCHIVE.search(text):
            return max(archive, read_archive(unquoted(text)), key=lambda each: len(each.voices))
        return archive
    readings = []
    if _SYSEX_IN_HEX.search(text):
        wrapper = HexWrapper(data, text)
        readings.append(SysexFile(wrapper, survey(wrapper.stream)))
        if _soundness(readings[0])[0] >= max(1, count_headers(text)):
            return readings[0]
    if len(text) <= LARGEST_LOG and text[:1024].strip("\0").count("\0") < 8:
        plain = unquoted(text)
        streams = [logged_dumps(plain)]
        if "\n*\n" in plain and _SYSEX_IN_HEX.search(plain):
            # Only a listing's own reader puts back the lines that * stands for.
            streams.append(HexWrapper(data, plain).stream)
        readings += [SysexFile(Extracted(data, each), survey(each)) for each in streams if each]
    return max(readings, key=_soundness, default=None)


def _soundness(file: SysexFile) -> tuple[int, bool]:
    return sum(each.dump.sound for each in file.survey.found), bool(file.survey.found)


def _joined_attachments(text: str) -> bytes:
    joined = bytearray()
    for attachment in attachments(text):
        content = gunzipped(attachment, LARGEST_MEMBER)
        container = container_of(content)
        for part in map(Member.read, container.open(content)) if container else [content]:
            with suppress(FormatError):
                part = MidiFileWrapper(part).stream if is_midi_file(part) else part
            joined += part
            if len(joined) > LARGEST_MEMBER:
                raise LimitError(f"{LARGEST_MEMBER >> 20} MB of attachments")
    return bytes(joined)


def _attached(data: bytes, text: str, name: str) -> SysexFile | Archive | None:
    """What the files that are attached to a message hold. Their own attachments are left."""
    try:
        stream = _joined_attachments(text)
    except ContainerError as error:
        raise FormatError(f"Cannot read an attachment in {name}: {error}.") from None
    if (dumps := survey(stream)).found:
        return SysexFile(Extracted(data, stream), dumps)
    inner = _unframed(stream) or _in_text(stream, _text(stream))
    if isinstance(inner, SysexFile):
        wrapper = Extracted(data, inner.wrapper.stream, inner.wrapper.description)
        return SysexFile(wrapper, inner.survey) if inner.survey.slots else None
    return inner


def _text(data: bytes) -> str:
    if len(data) <= LARGEST_TEXT and max(map(data.count, b"\r\n")) <= MOST_LINES:
        text = decode(data)
        return "" if _is_large_binary(text) else text
    if "\0" in decode(data[:1024]):
        return ""
    raise LimitError(TEXT_LIMIT)


def _is_large_binary(text: str) -> bool:
    """The text readers would be slow to find nothing in it. Text may have a binary header."""
    if len(text) < 1 << 16 or "** Name:" in text:
        return False
    samples = (text[at : at + 4096] for at in (0, len(text) // 2))
    return all(len(_CONTROL.findall(sample)) > 200 for sample in samples)


def _binary(data: bytes, name: str) -> SysexFile:
    if not is_midi_file(data):
        return SysexFile(Wrapper(data), survey(data))
    try:
        wrapper = MidiFileWrapper(data)
    except LimitError:
        raise
    except FormatError as error:
        raise FormatError(f"{name} is a MIDI file that is cut off: find another copy.") from error
    found = survey(wrapper.stream)
    if not wrapper.whole and not found.cut_off:
        found.problems.append("the MIDI file is damaged or cut off, so dumps may be missing")
    return SysexFile(wrapper, found)
