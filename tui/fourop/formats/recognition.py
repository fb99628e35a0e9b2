"""Working out a file's format from its bytes. Its name's ending is never consulted."""

from fourop.core.errors import FormatError, LimitError, naming_limits
from fourop.core.smf import is_midi_file
from fourop.formats.other_synths import is_bare_bank, resembles_voice
from fourop.formats.wrappers import MidiFileWrapper, SysexFile, Wrapper
from fourop.storage.containers import (
    container_of,
)
from fourop.tx81z.archive import Archive
from fourop.tx81z.dumps import Fault
from fourop.tx81z.stream import survey, survey_bare_bank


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
    from fourop.formats.digging import dig

    return dig(binary, name)


def _is_chance(file: SysexFile) -> bool:
    """Four bytes of a recording or a program can happen to spell the start of a dump."""
    found = file.survey.found
    if found[0].start == 0 or any(each.dump.whole for each in found):
        return False
    if any(Fault.COUNT not in each.dump.faults or each.dump.kind.header for each in found):
        return False
    return not any(resembles_voice(slot.record()) for slot in file.survey.slots)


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
