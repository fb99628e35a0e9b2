"""The compiled bank (SBNK), and the list of its labels (SPDL)."""

import struct
from collections.abc import Callable, Iterator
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
_NOTE, _NOTE_SIZE = "HH6B", 10
_LAST_OFFSET = (1 << 24) - 1
_SILENCE = Sound(Kind.NULL)

WaveIndex = Callable[[Sound], int]
"""A sampled sound's place in its group's archive."""
WaveName = Callable[[int, int], tuple[Kind, str]]
"""The kind and file to give the wave with this group and index."""


def write_sbnk(bank: Bank, index_of: WaveIndex) -> bytes:
    """Programs that are alike share a record."""
    entries = [0] * max((program.number + 1 for program in bank.programs), default=0)
    sets: dict[int, tuple[int, bytes]] = {}  # By identity, as comparing zones is slow.
    offsets: dict[tuple[int, bytes], int] = {}
    at = after_table(len(entries))
    # Some readers tell where a record ends by the next, and expect them in this order.
    for program in sorted(bank.programs, key=lambda each: list(Layout).index(each.layout)):
        if program.layout is Layout.SINGLE or id(program.zones) not in sets:
            sets[id(program.zones)] = _record(program, index_of)
        kind, record = sets[id(program.zones)]
        if (kind, record) not in offsets:
            if at > _LAST_OFFSET:
                raise FormatError("The bank would be over the format's 16 MB: split it in two.")
            offsets[kind, record] = at
            at += len(record)
        entries[program.number] = offsets[kind, record] << 8 | kind
    return framed(b"SBNK", b"".join([table_bytes(entries), *(each for _, each in offsets)]))


def _record(program: Program, index_of: WaveIndex) -> tuple[int, bytes]:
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
        at = first + place * (2 + _NOTE_SIZE)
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
