"""Working out a file's format from its bytes. Its name's ending is never consulted."""

import re
from typing import NamedTuple

from fourop.core.errors import FormatError, LimitError, naming_limits
from fourop.core.smf import is_midi_file
from fourop.core.text import decode
from fourop.formats.hex_text import LARGEST_TEXT, MOST_LINES, TEXT_LIMIT
from fourop.formats.other_synths import identify, is_bare_bank, resembles_voice
from fourop.formats.wrappers import HexWrapper, MidiFileWrapper, Wrapper
from fourop.storage.containers import container_of
from fourop.tx81z.archive import NAME_LINE, Archive, read_archive
from fourop.tx81z.stream import Survey, survey, survey_bare_bank

_SYSEX_IN_HEX = re.compile(r"(?<![0-9a-f])f0h?[\s,]*(?:0x|\$)?[0-7][0-9a-f]", re.IGNORECASE)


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
    if binary.survey.found:
        return binary
    others = binary.survey.others

    text = _text(data)
    has_names = NAME_LINE.search(text) is not None
    if not has_names and _SYSEX_IN_HEX.search(text):
        wrapper = HexWrapper(data, text)
        if (written_out := survey(wrapper.stream)).found:
            return SysexFile(wrapper, written_out)
        others = others or written_out.others
    if has_names or not others:
        archive = read_archive(text)
        if has_names or any(resembles_voice(block.data) for block in archive.voices):
            return archive

    if title := identify(data, others, name):
        raise FormatError(f"{name} is {title}, not TX81Z data: choose another file.")
    raise FormatError(
        f"{name} holds no TX81Z data: choose a SysEx file, a MIDI file of dumps or a voice archive."
    )


def _text(data: bytes) -> str:
    if len(data) <= LARGEST_TEXT and max(map(data.count, b"\r\n")) <= MOST_LINES:
        return decode(data)
    if "\0" in decode(data[:1024]):
        return ""
    raise LimitError(TEXT_LIMIT)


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
