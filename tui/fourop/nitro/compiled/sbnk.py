"""The compiled bank (SBNK), and the list of its labels (SPDL)."""

import struct
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.nitro.banks.bank import (
    DISABLE,
    GROUPS,
    HIGHEST,
    LAST_PROGRAM,
    MOST_SPLITS,
    Bank,
    Kind,
    Layout,
    Program,
    Sound,
    Zone,
)
from fourop.nitro.compiled.framing import (
    TABLE,
    DamageError,
    Data,
    after_table,
    check_frame,
    fields,
    framed,
    read_table,
    table_bytes,
)

_UNUSED, _PCM, _PSG, _NOISE, _BY_ADDRESS, _NULL, _DRUM_SET, _KEY_SPLIT = 0, 1, 2, 3, 4, 5, 16, 17
_TYPES = {Kind.PSG: _PSG, Kind.NOISE: _NOISE, Kind.NULL: _NULL}
_NOTE, _NOTE_SIZE, _TYPED_SIZE = "HH6B", 10, 12
_LAST_OFFSET = (1 << 24) - 1
_SILENCE = Sound(Kind.NULL)

WaveIndex = Callable[[Sound], int]
"""A sampled sound's place in its group's archive."""
WaveName = Callable[[int, int], tuple[Kind, str]]
"""The kind and file to give the wave with this group and index."""
_Record = tuple[int, bytes]
"""A program's type, and its bytes."""


def write_sbnk(bank: Bank, index_of: WaveIndex) -> bytes:
    sets: dict[int, _Record] = {}  # By identity, as comparing zones is slow.
    records = {}
    for program in bank.programs:
        if program.layout is Layout.SINGLE or id(program.zones) not in sets:
            sets[id(program.zones)] = _record(program, index_of)
        records[program.number] = sets[id(program.zones)]
    return _assembled(records)


def _assembled(records: Mapping[int, _Record], least: int = 0) -> bytes:
    """Programs that are alike share a record. The table has at least `least` places."""
    entries = [0] * max(least, max(records, default=-1) + 1)
    offsets: dict[_Record, int] = {}
    at = after_table(len(entries))
    # Some readers tell where a record ends by the next, and expect single sounds, drums, splits.
    for number in sorted(records, key=lambda each: max(records[each][0], _NULL)):
        kind, data = record = records[number]
        if record not in offsets:
            if at > _LAST_OFFSET:
                raise FormatError("The bank would be over the format's 16 MB: split it in two.")
            offsets[record] = at
            at += len(data)
        entries[number] = offsets[record] << 8 | kind
    return framed(b"SBNK", b"".join([table_bytes(entries), *(each for _, each in offsets)]))


def edited_sbnk(old: Data, new: bytes) -> tuple[Data, list[str]]:
    """`new`, but with `old`'s own bytes for what is unchanged; and a phrase for any loss.

    Text cannot say all that a record can, so the two are compared as text would have them.
    """
    bank, _ = read_sbnk(old, _numbered)
    before = _records(write_sbnk(bank, lambda sound: int(sound.file)))
    if (after := _records(new)) == before:
        return old, []
    kept = _records(old)
    changed = {n: kept[n] for n in before if after.get(n, before[n]) != before[n]}
    after |= {n: kept[n] for n in before if after.get(n) == before[n]}
    lost = len(kept.keys() - before.keys() - after.keys())
    losses = [f"{counted(lost, 'damaged program')} had to be left out"] if lost else []
    losses += read_sbnk(_assembled(changed), _numbered)[1]
    return _assembled(after, fields("I", old, TABLE)[0]), losses


def _records(data: Data) -> dict[int, _Record]:
    records = {}
    for number, entry in enumerate(read_table(data, TABLE, LAST_PROGRAM + 1)):
        kind, at, size = entry & 0xFF, entry >> 8, _NOTE_SIZE
        head = bytes(data[at : at + MOST_SPLITS]).ljust(MOST_SPLITS, b"\0")
        if kind == _DRUM_SET:
            size = 2 + (head[1] - head[0] + 1) * _TYPED_SIZE
        elif kind == _KEY_SPLIT:
            size = MOST_SPLITS + max(1, len(head.rstrip(b"\0"))) * _TYPED_SIZE
        if kind != _UNUSED:
            records[number] = kind, bytes(data[at : at + size]).ljust(size, b"\0")
    return records


def waves_played(data: Data) -> tuple[set[tuple[int, int]], bool]:
    """The group and number of each, and whether the bank could be read without a flaw."""
    try:
        bank, problems = read_sbnk(data, _numbered)
    except DamageError:
        return set(), False
    sounds = (zone.sound for program in bank.programs for zone in program.zones)
    return {(each.group, int(each.file)) for each in sounds if each.kind.sampled}, not problems


def _numbered(group: int, index: int) -> tuple[Kind, str]:
    return Kind.SWAV, str(index)


def _record(program: Program, index_of: WaveIndex) -> _Record:
    zones = program.zones
    if program.layout is Layout.SINGLE or not zones:
        sound = zones[0].sound if zones else _SILENCE
        return _type(sound), _note(sound, index_of)
    notes = [struct.pack("<H", _type(zone.sound)) + _note(zone.sound, index_of) for zone in zones]
    if program.layout is Layout.KEY_SPLIT:
        tops = bytes(zone.high for zone in zones).ljust(MOST_SPLITS, b"\0")
        return _KEY_SPLIT, b"".join([tops, *notes])
    keys = (note * (zone.high - zone.low + 1) for zone, note in zip(zones, notes, strict=True))
    return _DRUM_SET, b"".join([bytes([zones[0].low, zones[-1].high]), *keys])


def _type(sound: Sound) -> int:
    return _TYPES.get(sound.kind, _PCM)


def _note(sound: Sound, index_of: WaveIndex) -> bytes:
    if sound.kind is Kind.NULL:
        return bytes(_NOTE_SIZE)
    if sound.kind.sampled:
        source = (index_of(sound), sound.group)
    else:
        source = (sound.duty - 1 if sound.kind is Kind.PSG else 0, 0)
    envelope = (sound.attack, sound.decay, sound.sustain, sound.release)
    return struct.pack(f"<{_NOTE}", *source, sound.root, *envelope, sound.pan)


def write_spdl(bank: Bank) -> bytes:
    labelled = (program for program in bank.programs if program.label)
    return "".join(f"#define {each.label} {each.number}\n" for each in labelled).encode()


def read_sbnk(data: Data, name_of: WaveName) -> tuple[Bank, list[str]]:
    """The bank, and a phrase for each way in which it falls short of the file."""
    check_frame(data, b"SBNK")
    reader = _Reader(data, name_of)
    programs, damaged = [], 0
    records: dict[int, Program | None] = {}
    for number, entry in enumerate(read_table(data, TABLE, LAST_PROGRAM + 1)):
        if entry & 0xFF == _UNUSED:
            continue
        if entry not in records:
            records[entry] = reader.program(number, entry & 0xFF, entry >> 8)
        if program := records[entry]:
            programs.append(replace(program, number=number))
        else:
            damaged += 1
    if damaged and not programs:
        raise DamageError
    lost = [f"{counted(damaged, 'damaged program')} had to be left out"] if damaged else []
    return Bank(tuple(programs)), [*lost, *reader.problems]


class _Reader:
    def __init__(self, data: Data, name_of: WaveName) -> None:
        self.problems: dict[str, None] = {}
        self._data, self._name_of = data, name_of
        # Records that overlap could make a small file into a vast bank.
        self._notes_left = len(data) // 4

    def program(self, number: int, kind: int, at: int) -> Program | None:
        """None if it is damaged."""
        try:
            if at < after_table(1):
                raise DamageError
            if kind == _DRUM_SET:
                zones = tuple(self._drums(at))
                return Program(number, Layout.DRUM_SET, zones, set_name=f"_DRUMS_{number}")
            if kind == _KEY_SPLIT:
                zones = tuple(self._splits(at))
                return Program(number, Layout.KEY_SPLIT, zones, set_name=f"_SPLIT_{number}")
            return Program(number, Layout.SINGLE, (Zone(0, HIGHEST, self._sound(kind, at)),))
        except DamageError:
            return None

    def _drums(self, at: int) -> Iterator[Zone]:
        low, high = fields("BB", self._data, at)
        if not low <= high <= HIGHEST:
            raise DamageError
        sounds = {key: self._typed_sound(at + 2, key - low) for key in range(low, high + 1)}
        for sound, run in groupby(range(low, high), sounds.__getitem__):
            keys = list(run)
            yield Zone(keys[0], keys[-1], sound)
        # The text has to name the last key, or the set would end below it.
        yield Zone(high, high, sounds[high])

    def _splits(self, at: int) -> Iterator[Zone]:
        low = 0
        for place, top in enumerate(fields(f"{MOST_SPLITS}B", self._data, at)):
            # A zone that does not rise is never reached, like the unused ones, whose top is 0.
            if low <= (top := min(top, HIGHEST)):
                yield Zone(low, top, self._typed_sound(at + MOST_SPLITS, place))
                low = top + 1

    def _typed_sound(self, first: int, place: int) -> Sound:
        at = first + place * _TYPED_SIZE
        return self._sound(fields("B", self._data, at)[0], at + 2)

    def _sound(self, kind: int, at: int) -> Sound:
        source, group, *written = fields(_NOTE, self._data, at)
        self._notes_left -= 1
        if kind > _NULL or (kind == _PCM and group >= GROUPS) or self._notes_left < 0:
            raise DamageError
        if kind == _BY_ADDRESS:
            self.problems["waves given by their address in memory became NULL"] = None
        if kind not in (_PCM, _PSG, _NOISE):
            return _SILENCE
        root, attack, decay, sustain, release, pan = (min(each, HIGHEST) for each in written)
        release = DISABLE if written[4] == DISABLE else release
        if written != [root, attack, decay, sustain, release, pan]:
            self.problems[f"values over {HIGHEST} were lowered to it"] = None
        settings = (root, attack, decay, sustain, release, pan)
        if kind == _PCM:
            return Sound(*self._name_of(group, source), group, 0, *settings)
        if kind == _PSG:
            return Sound(Kind.PSG, "", 0, source % 8 + 1, *settings)
        return Sound(Kind.NOISE, "", 0, 0, *settings)
