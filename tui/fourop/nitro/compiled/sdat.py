"""Finding the banks, and their wave archives, in a game's sound archive (SDAT)."""

from typing import NamedTuple

from fourop.core.errors import LimitError
from fourop.nitro.compiled.framing import DamageError, fields, read_table

MOST_ENTRIES = 10_000
LARGEST_BANKS = 8 << 20
"""All the banks together, not counting their waves."""

_BANKS, _ARCHIVES = 2, 3
"""Places among the eight lists that the SYMB and INFO blocks each have."""
_LONGEST_NAME = 200


class Member(NamedTuple):
    name: str
    """Empty if the archive has no names. It could be any text at all."""
    number: int
    data: memoryview
    """Empty if the archive's tables lead nowhere."""
    archives: dict[int, int]
    """Of a bank: the number of each group's wave archive."""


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
            found.append(Member(names.get(number, ""), number, _file(whole, files, file), archives))
        return found

    banks = members(_BANKS)
    if sum(len(bank.data) for bank in banks) > LARGEST_BANKS:
        raise LimitError(f"{LARGEST_BANKS >> 20} MB of banks")
    return Sdat(banks, {archive.number: archive for archive in members(_ARCHIVES)})


def _list(block: memoryview, place: int) -> dict[int, int]:
    """Where each entry is, by its number. Empty slots are left out."""
    [at] = fields("I", block, 8 + 4 * place)
    offsets = read_table(block, at, 1 << 16) if at else ()
    entries = {number: offset for number, offset in enumerate(offsets) if offset}
    if len(entries) > MOST_ENTRIES:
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
