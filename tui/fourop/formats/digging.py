"""Looking for voices in a file that is not plain SysEx: behind a header, in text, or attached.

Its patterns take time to compile, so it is imported only when such a file is met.
"""

import re
from contextlib import suppress

from fourop.core.errors import FormatError, LimitError
from fourop.core.hexadecimal import read_hex
from fourop.core.smf import is_midi_file
from fourop.core.text import decode
from fourop.dx7.dumps import Dx7Survey, survey_dx7
from fourop.dx7.unframed import survey_unframed
from fourop.formats.hex_text import LARGEST_TEXT, MOST_LINES, TEXT_LIMIT
from fourop.formats.logged_dumps import DX7, LARGEST_LOG, count_headers, logged_dumps
from fourop.formats.other_synths import (
    Dx7FileError,
    identify,
    lacks_dumps,
    resembles_voice,
    unread_layout,
)
from fourop.formats.packed_voices import survey_packed, unframed_singles
from fourop.formats.quoting import attachments, unquoted, unquoted_forms
from fourop.formats.wrappers import Extracted, HexWrapper, MidiFileWrapper, SysexFile
from fourop.song.midi.reading import has_notes
from fourop.storage.containers import (
    LARGEST_MEMBER,
    ContainerError,
    Member,
    container_of,
    gunzipped,
)
from fourop.tx81z.archive import NAME_LINE, Archive, read_archive
from fourop.tx81z.stream import survey

_SYSEX_IN_HEX = re.compile(r"(?<![0-9a-f])f0h?[\s,]*(?:0x|\$)?[0-7][0-9a-f]", re.IGNORECASE)
_DUMP_WITHOUT_ZEROS = re.compile(rb"\xf0\x43[\1-\x0f]?(?:\x04 |\x03\x5d|\x7e..?LM  8976)")
_CONTROL = re.compile(r"[\0-\x08\x0e-\x1f]")
_LINES_OF_HEX = re.compile(r"[0-9a-fA-F][0-9a-fA-Fxh$\s,]{31}")
# A pattern is far quicker to search for if it begins with fixed text, so these are kept apart.
_SIGNS_OF_QUOTING = [
    re.compile(sign) for sign in (r"\*\* Name:(?<=[^\r\n].{8})", r"<(?:br|BR)\b", r"=20\r?\n")
]


def dig(binary: SysexFile, name: str) -> SysexFile | Archive:
    """`binary` is the file read as SysEx, which helps to name it in a refusal."""
    data, others = binary.wrapper.data, binary.survey.others
    if found := _unframed(data):
        return found
    text = _text(data)
    written = _in_text(data, text)
    if isinstance(written, Archive) or (written and written.survey.found):
        return written
    attachment = _attachments_in(text, name)
    if attached := _attached(data, attachment):
        return attached
    others = others or (written.survey.others if written else [])
    if not others and _LINES_OF_HEX.search(text):
        archive = read_archive(text)
        if any(resembles_voice(block.data) for block in archive.voices):
            return archive
        if found := _unframed(read_hex(text) or b""):
            return found._replace(wrapper=Extracted(data, b"", found.wrapper.description))
    if _DUMP_WITHOUT_ZEROS.match(data) and b"\0" not in data:
        raise FormatError(f"{name} lost every zero byte in a transfer as text: find a whole copy.")

    if title := unread_layout(data):
        raise FormatError(f"{name} is {title}, which fourop cannot read: export it as SysEx.")
    for stream, words in ((binary.wrapper.stream, text), (attachment, _text(attachment))):
        if (voices := _dx7_voices(stream, words)).entries:
            raise Dx7FileError(name, voices)
    if lacks_dumps(data, others) and not has_notes(data):
        raise FormatError(f"{name} is a MIDI file that has no notes and no dump: choose another.")
    if title := identify(data, others, name):
        raise FormatError(f"{name} is {title}, not TX81Z data: choose another file.")
    raise FormatError(
        f"{name} holds no TX81Z data: choose a SysEx file, a MIDI file of dumps or a voice archive."
    )


def _dx7_voices(stream: bytes, text: str) -> Dx7Survey:
    """Those in a file's bytes, or else the soundest reading of its text."""
    if (found := survey_dx7(stream)).entries or (found := survey_unframed(stream)).entries:
        return found
    if _SYSEX_IN_HEX.search(text):
        found = survey_dx7(HexWrapper(stream, text).stream)
    elif _LINES_OF_HEX.search(text):
        found = survey_unframed(read_hex(text) or b"")
    logged = (survey_dx7(logged_dumps(plain, DX7)) for plain in _as_logs(text))
    return max([found, *logged], key=lambda each: (each.clean, len(each.entries)))


def _as_logs(text: str) -> list[str]:
    may_be_log = len(text) <= LARGEST_LOG and text[:1024].strip("\0").count("\0") < 8
    return unquoted_forms(text) if may_be_log else []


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
        is_flawed = archive.errors or archive.cut_off
        if is_flawed or any(sign.search(text) for sign in _SIGNS_OF_QUOTING):
            return max(archive, read_archive(unquoted(text)), key=lambda each: len(each.voices))
        return archive
    readings = []
    if _SYSEX_IN_HEX.search(text):
        wrapper = HexWrapper(data, text)
        readings.append(SysexFile(wrapper, survey(wrapper.stream)))
        if _soundness(readings[0])[0] >= max(1, count_headers(text)):
            return readings[0]
    for plain in _as_logs(text):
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


def _attachments_in(text: str, name: str) -> bytes:
    try:
        return _joined_attachments(text)
    except ContainerError as error:
        raise FormatError(f"Cannot read an attachment in {name}: {error}.") from None


def _attached(data: bytes, stream: bytes) -> SysexFile | Archive | None:
    """What the files that are attached to a message hold. Their own attachments are left."""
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
