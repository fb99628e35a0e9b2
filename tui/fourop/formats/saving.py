"""Turning voices into a file's bytes: a new file, or changes spliced into an existing one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from fourop.core import smf
from fourop.core.errors import FormatError
from fourop.core.midi import wire_time
from fourop.core.text import Encoding, counted
from fourop.formats.contents import Contents, Entry
from fourop.formats.recognition import recognise
from fourop.formats.wrappers import SysexFile, Wrapper
from fourop.tx81z.archive import (
    TITLE,
    Archive,
    read_archive,
    rearrange_voices,
    replace_voices,
    write_archive,
)
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Kind, read_dump
from fourop.tx81z.stream import Slot
from fourop.tx81z.voice import BANK_SIZE, Voice, bank_dump
from fourop.tx81z.voice_table import PACKED_SIZE

SUFFIXES = (".syx", ".txt", ".mid")
LAYOUTS = ("bank", "singles")

_TICKS_A_QUARTER = 480
_QUARTER_MICROSECONDS = 500_000
# Long enough for the unit to digest any dump, a bank being the slowest.
_SECONDS_AFTER_DUMP = 0.5


class Encoded(NamedTuple):
    data: bytes
    warnings: tuple[str, ...] = ()


def check_suffix(suffix: str) -> None:
    if suffix.lower() not in SUFFIXES:
        raise FormatError(
            f"Voices cannot be saved with the ending '{suffix}': use .syx, .txt or .mid."
        )


def encode_entries(
    entries: Sequence[Entry],
    suffix: str,
    layout: str | None = None,
    *,
    dumps: Sequence[Dump] = (),
    sources: Sequence[Contents] = (),
    channel: int = 0,
) -> Encoded:
    """A new file, with other `dumps` and the text between the `sources`' voices if it has room."""
    suffix = suffix.lower()
    check_suffix(suffix)
    if not entries and (suffix == ".txt" or not dumps):
        raise FormatError("There are no voices to save: other dumps need a .syx or .mid file.")
    between = _text_between(entries, sources)
    if suffix == ".txt":
        categories = [entry.category for entry in entries]
        text = write_archive(((each.voice, each.notes) for each in entries), categories, between)
        lost = [f"An archive holds only voices, so it leaves out {list_dumps(dumps)}."]
        return Encoded(text.encode("utf-8", "replace"), tuple(lost if dumps else ()))

    voices = [entry.voice for entry in entries]
    warnings = _lost_notes(entries)
    if not warnings and any({*lines} - {TITLE, ""} for lines in between.values()):
        warnings = ["SysEx has no room for the archive's comments: save as .txt to keep them."]
    if layout == "singles" or (layout is None and len(voices) == 1):
        written = [dump for voice in voices for dump in voice.file_dumps()]
        warnings += _lost_bits(voices)
    else:
        written = [
            bank_dump(voices[at : at + BANK_SIZE]) for at in range(0, len(voices), BANK_SIZE)
        ]
    return Encoded(encode_dumps([*written, *dumps], suffix, channel), tuple(warnings))


def _text_between(entries: Sequence[Entry], sources: Sequence[Contents]) -> dict[int, list[str]]:
    """The sources' loose text, by the entry below it. A voice left out passes its text on."""
    if not any(source.archive for source in sources):
        return {}
    places = {id(entry): place for place, entry in enumerate(entries)}
    between: dict[int, list[str]] = {}
    place = 0
    for source in sources:
        loose = source.archive.between if source.archive else {}
        for index, entry in enumerate([*source.entries, None]):
            if index in loose:
                between.setdefault(place, []).extend(["", *loose[index]])
            place = places.get(id(entry), place - 1) + 1
    return between


def encode_dumps(dumps: Sequence[Dump], suffix: str, channel: int = 0) -> bytes:
    return encode_messages([dump.message(channel) for dump in dumps], suffix)


def encode_messages(messages: Sequence[bytes], suffix: str) -> bytes:
    """Plain SysEx or, for .mid, a song that plays the dumps no faster than the unit takes them."""
    if suffix.lower() != ".mid":
        return b"".join(messages)
    events, tick = [smf.Event(0, smf.TEMPO + _QUARTER_MICROSECONDS.to_bytes(3))], 0
    for message in messages:
        events.append(smf.Event(tick, message))
        dump = read_dump(message)
        pause = 0 if dump and dump.kind in BEFORE_VCED else _SECONDS_AFTER_DUMP
        quarters = (wire_time(len(message)) + pause) * 1e6 / _QUARTER_MICROSECONDS
        tick += math.ceil(quarters * _TICKS_A_QUARTER)
    return smf.write_midi_file([[*events, smf.Event(tick, smf.END_OF_TRACK)]], _TICKS_A_QUARTER)


def list_dumps(dumps: Iterable[Dump]) -> str:
    """In words: "the performance (24 dumps), the effects"."""
    titles = [dump.kind.title for dump in dumps]
    return ", ".join(
        f"the {title}" + (f" ({count} dumps)" if (count := titles.count(title)) > 1 else "")
        for title in dict.fromkeys(titles)
    )


def _lost_notes(entries: Iterable[Entry]) -> list[str]:
    if count := sum(bool(entry.notes) for entry in entries):
        voices = counted(count, "voice")
        return [f"SysEx has no room for the notes on {voices}: save as .txt to keep them."]
    return []


def _lost_bits(voices: Iterable[Voice]) -> list[str]:
    if count := sum(Voice.from_dumps(v.file_dumps()).packed != v.packed for v in voices):
        return [
            f"Single dumps have no room for some bits in {counted(count, 'voice')}, "
            "which a TX81Z ignores: save as a bank to keep them."
        ]
    return []


def replace_entries(data: bytes, changes: Mapping[int, Entry]) -> Encoded:
    """The file with some voices replaced, by index, and everything else as it was."""
    file = recognise(data, "The file")
    count = len(file.voices if isinstance(file, Archive) else file.survey.slots)
    if absent := [index for index in changes if not 0 <= index < count]:
        raise FormatError(f"The file has no voice {absent[0] + 1}: save under another name.")
    if isinstance(file, SysexFile):
        return _replace_in_sysex(file, changes)
    encoding = Encoding.of(data)
    text = encoding.decode(data)
    changed = replace_voices(text, {index: (e.voice, e.notes) for index, e in changes.items()})
    return Encoded(data if changed == text else encoding.encode(changed))


def rewrite_entries(
    data: bytes, entries: Sequence[Entry], origins: Sequence[int | None]
) -> tuple[Encoded, int]:
    """The file holding `entries` in place of its voices, and how many of them it had room for.

    `origins` says which of the file's voices each one was, if any. Everything else is kept.
    """
    file = recognise(data, "The file")
    if isinstance(file, Archive):
        return Encoded(_rewrite_archive(data, entries, origins)), len(entries)
    slots = file.survey.slots
    if not all(found.dump.whole for found in file.survey.found if found.dump.kind is Kind.VMEM):
        raise FormatError("The file's bank is cut off or damaged: save under another name.")
    in_banks = any(slot.offset is not None for slot in slots)
    if not in_banks and type(file.wrapper) is Wrapper:
        return _rewrite_singles(file, entries, origins)
    if not in_banks and len(entries) != len(slots):
        raise FormatError("Voices cannot be added to or taken from this file: use another name.")
    padding = [Entry(Voice.initial())] * (len(slots) - len(entries))
    return _replace_in_sysex(file, dict(enumerate([*entries[: len(slots)], *padding]))), len(slots)


def _rewrite_archive(data: bytes, entries: Sequence[Entry], origins: Sequence[int | None]) -> bytes:
    encoding = Encoding.of(data)
    old, voices = encoding.decode(data), [(entry.voice, entry.notes) for entry in entries]
    new = rearrange_voices(old, voices, origins)
    if [block.data for block in read_archive(new).voices] != [v.packed for v, _ in voices]:
        raise FormatError(
            "Damaged text in the archive would make a voice unreadable: correct it first."
        )
    return data if new == old else encoding.encode(new)


def _rewrite_singles(
    file: SysexFile, entries: Sequence[Entry], origins: Sequence[int | None]
) -> tuple[Encoded, int]:
    """The voices go where the first one was; a file that had none gains a bank."""
    data, slots = file.wrapper.data, file.survey.slots
    if not slots:
        bank = encode_entries(entries[:BANK_SIZE], ".syx", "bank")
        return Encoded(data + bank.data, bank.warnings), BANK_SIZE
    spans = [[(found.start, found.body[-1] + 1) for found in slot.dumps] for slot in slots]
    voices = b""
    for entry, origin in zip(entries, origins, strict=True):
        if origin is not None and slots[origin].voice() == entry.voice:
            voices += b"".join(data[start:end] for start, end in spans[origin])
        else:
            voices += encode_dumps(entry.voice.file_dumps(), ".syx")
    result = bytearray(data)
    for start, end in reversed([span for each in spans for span in each]):
        result[start:end] = voices if start == spans[0][0][0] else b""
    warnings = (*_lost_notes(entries), *_lost_bits(entry.voice for entry in entries))
    return Encoded(bytes(result), warnings), len(entries)


def replace_dump(data: bytes, index: int, new_data: bytes) -> bytes:
    """The file with new data in one of its dumps, and everything else as it was."""
    file = recognise(data, "The file")
    assert isinstance(file, SysexFile)
    return file.wrapper.rewritten(file.survey.found[index].overwritten(new_data), {})


def _replace_in_sysex(file: SysexFile, changes: Mapping[int, Entry]) -> Encoded:
    file.wrapper.check_writable()
    new_data: dict[int, bytearray] = {}  # By where each dump starts.
    insertions: dict[int, list[bytes]] = {}
    singles = []
    for index, entry in changes.items():
        slot = file.survey.slots[index]
        if slot.offset is None:
            singles.append(entry.voice)
            _replace_single(slot, entry.voice, new_data, insertions)
        else:
            bank = new_data.setdefault(slot.dumps[0].start, bytearray(slot.dumps[0].dump.data))
            bank[slot.offset : slot.offset + PACKED_SIZE] = entry.voice.packed

    overwrites: dict[int, int] = {}
    for found in file.survey.found:
        if found.start in new_data:
            overwrites |= found.overwritten(bytes(new_data[found.start]))
    warnings = (*_lost_notes(changes.values()), *_lost_bits(singles))
    if not overwrites and not insertions:
        return Encoded(file.wrapper.data, warnings)
    return Encoded(file.wrapper.rewritten(overwrites, insertions), warnings)


def _replace_single(
    slot: Slot, voice: Voice, new_data: dict[int, bytearray], insertions: dict[int, list[bytes]]
) -> None:
    """A DX100 voice, say, gains an ACED only once it uses something that needs one."""
    present = {found.dump.kind: found for found in slot.dumps}
    vced = present[Kind.VCED]
    for dump in voice.file_dumps():
        if dump.kind in present:
            new_data[present[dump.kind].start] = bytearray(dump.data)
        elif any(dump.data):
            following = present.get(Kind.ACED, vced)
            insertions.setdefault(following.start, []).append(dump.message(vced.dump.channel))
