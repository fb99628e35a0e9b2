"""The banks and wave archives in a game's sound archive (SDAT): finding and replacing them."""

import struct
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fourop.core.errors import LimitError
from fourop.nitro.compiled.framing import DamageError, Data, fields, read_table

MOST_ENTRIES = 10_000
LARGEST_BANKS = 8 << 20
"""All the banks together, not counting their waves."""

_BANKS, _ARCHIVES = 2, 3
"""Places among the eight lists that the SYMB and INFO blocks each have."""
_WITH_FILES = (0, 1, _BANKS, _ARCHIVES, 7)
"""The lists whose entries start with a file number: also sequences, their archives, streams."""
_SIZE, _INFO, _FAT, _FILE = 8, 24, 32, 40
"""Places in the header. Each block has its offset there, then its size."""
_ALIGNMENT = 32
_LONGEST_NAME = 200


class Member(NamedTuple):
    name: str
    """Empty if the archive has no names. It could be any text at all."""
    number: int
    data: Data
    """Empty if the archive's tables lead nowhere."""
    archives: dict[int, int]
    """Of a bank: the number of each group's wave archive."""
    entry: int
    """Where in the whole file its file number is."""


class Sdat(NamedTuple):
    banks: list[Member]
    archives: dict[int, Member]


def read_sdat(data: bytes) -> Sdat:
    whole = memoryview(data)
    symbols, info, files = (
        whole[at : at + size] for at, size in (fields("II", data, 16 + 8 * n) for n in range(3))
    )
    if bytes(info[:4]) != b"INFO" or bytes(files[:4]) != b"FAT ":
        raise DamageError

    def members(place: int) -> list[Member]:
        names, found = _names(symbols, place), []
        for number, at in _list(info, place).items():
            [file] = fields("H", info, at)
            groups = fields("4h", info, at + 4) if place == _BANKS else ()
            archives = {group: each for group, each in enumerate(groups) if each >= 0}
            entry = fields("I", data, _INFO)[0] + at
            name = names.get(number, "")
            found.append(Member(name, number, _file(whole, files, file), archives, entry))
        return found

    banks = members(_BANKS)
    if sum(len(bank.data) for bank in banks) > LARGEST_BANKS:
        raise LimitError(f"{LARGEST_BANKS >> 20} MB of banks")
    return Sdat(banks, {archive.number: archive for archive in members(_ARCHIVES)})


def _list(block: memoryview, place: int, most: int = MOST_ENTRIES) -> dict[int, int]:
    """Where each entry is, by its number. Empty slots are left out."""
    [at] = fields("I", block, 8 + 4 * place)
    offsets = read_table(block, at, 1 << 16) if at else ()
    entries = {number: offset for number, offset in enumerate(offsets) if offset}
    if len(entries) > most:
        raise LimitError(f"{MOST_ENTRIES:,} banks or wave archives")
    return entries


def _names(symbols: memoryview, place: int) -> dict[int, str]:
    """Many games leave the names out, so damaged ones can be done without too."""
    try:
        entries = _list(symbols, place) if bytes(symbols[:4]) == b"SYMB" else {}
    except DamageError:
        return {}
    return {
        number: bytes(symbols[at : at + _LONGEST_NAME]).split(b"\0")[0].decode("cp932", "replace")
        for number, at in entries.items()
    }


def _file(whole: memoryview, files: memoryview, number: int) -> memoryview:
    try:
        at, size = fields("II", files, 12 + 16 * number)
    except DamageError:
        return whole[:0]
    return whole[at : at + size]


def with_members(data: bytes, members: Sequence[Member]) -> bytes:
    """With these members' data in place of their own. Other bytes at most move along."""
    for member in members:
        data = _with_member(data, member)
    return data


def _with_member(data: bytes, member: Member) -> bytes:
    (fat, _), (block, block_size) = fields("II", data, _FAT), fields("II", data, _FILE)
    [count], [file] = fields("I", data, fat + 8), fields("H", data, member.entry)
    table_end, block_end = fat + 12 + 16 * count, block + block_size
    if not (member.entry < fat and table_end <= block and file < count <= 0xFFFF):
        raise DamageError
    spans = [fields("II", data, fat + 12 + 16 * number) for number in range(count)]
    at, size = spans[file]
    if data[at : at + size] == member.data:
        return data
    inside = all(block + 12 <= a <= block_end - s for a, s in spans if s)
    if not inside or block_end > len(data) or data[block : block + 4] != b"FILE":
        raise DamageError
    out = bytearray(data)

    def add(amount: int, *places: int) -> None:
        for place in places:
            struct.pack_into(
                "<I", out, place, (struct.unpack_from("<I", out, place)[0] + amount) % (1 << 32)
            )

    others = [span for number, span in enumerate(spans) if number != file and span[1]]
    shares_number = _users(data)[file] > 1
    if shares_number or any(a < at + size and at < a + s for a, s in others):
        # Whatever shares the old bytes keeps them, and the new ones go last.
        start, end, gap = block_end, block_end, -block_end % _ALIGNMENT
    else:
        following = min((a for a, _ in others if a > at), default=block_end)
        start, end, gap = at, min(following, at + size + -(at + size) % _ALIGNMENT), 0
    new = bytes(gap) + member.data
    new += bytes((end - start - len(new)) % _ALIGNMENT)
    out[start:end] = new
    growth = len(new) - (end - start)
    add(growth, _SIZE, _FILE + 4, block + 4)
    add(growth, *(fat + 12 + 16 * n for n, (a, _) in enumerate(spans) if a >= end))
    row = struct.pack("<II", start + gap, len(member.data))
    if not shares_number:
        out[fat + 12 + 16 * file : fat + 20 + 16 * file] = row
        return bytes(out)

    # It needs a number of its own. The table gains 16 bytes, and 16 more keep the files aligned.
    struct.pack_into("<H", out, member.entry, count)
    add(1, fat + 8, block + 8)
    add(16, _FAT + 4, fat + 4, _FILE, _FILE + 4, block + 4)
    out[block + 12 : block + 12] = bytes(16)
    out[table_end:table_end] = row + bytes(8)
    add(32, _SIZE, *(fat + 12 + 16 * n for n in range(count + 1) if n == count or spans[n][0]))
    return bytes(out)


def _users(data: bytes) -> Counter[int]:
    """How many entries name each file."""
    at, size = fields("II", data, _INFO)
    info = memoryview(data)[at : at + size]
    entries = (each for place in _WITH_FILES for each in _list(info, place, 1 << 16).values())
    return Counter(fields("H", info, each)[0] for each in entries)
