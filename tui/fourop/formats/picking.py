"""What `--pick` chooses from a file of TX81Z data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted
from fourop.formats.contents import Contents, Entry
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance, unpack_performances
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice

_SLOT = re.compile(r"pf\d+", re.IGNORECASE)


class Selection(NamedTuple):
    """The parts of a file that are wanted. Voices and performances go by their index in it."""

    voices: Sequence[int]
    performances: dict[int, Performance]
    blocks: Sequence[Block] = ()


def select(contents: Contents, pick: str | None) -> Selection:
    performances: list[Performance] = []
    blocks = []
    for dump in (dump for dump in contents.other_dumps if dump.whole):
        if dump.kind is Kind.PMEM:
            performances += unpack_performances(dump.data)[:STORED_PERFORMANCES]
        elif dump.kind is Kind.PCED:
            performances.append(Performance(dump.data))
        else:
            blocks.append(BLOCKS[dump.kind](dump.data))
    if pick is None:
        return Selection(range(len(contents.entries)), dict(enumerate(performances)), blocks)
    try:
        return Selection([contents.pick(pick)], {})
    except FouropError:
        if matches := _matching(performances, pick, numbered=not contents.entries):
            return Selection([], matches)
        if not performances or (contents.entries and not _SLOT.fullmatch(pick.strip())):
            raise
    count = len(performances)
    numbers = f"PF01 to PF{count:02}" if contents.entries else f"1 to {count}"
    raise FouropError(
        f"There is no performance '{pick}' in {contents.name}: pick a name, or {numbers}."
    )


def one_sound(contents: Contents, pick: str | None) -> Entry | Performance:
    """What is picked, or else the only one that there is."""
    voices, performances, _ = select(contents, pick)
    # A lone performance is what its file is for, even when its voices come with it.
    if len(set(performances.values())) == 1:
        return next(iter(performances.values()))
    if len(voices) == 1 and not performances:
        return contents.entries[voices[0]]
    counts = {"voice": len(voices), "performance": len(performances)}
    held = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    if not held:
        raise FormatError(
            f"There is no voice or performance in {contents.name}: choose another file."
        )
    if pick is None:
        raise FouropError(f"{contents.name} holds {held}: choose one with --pick.")
    slot = f"PF{min(performances) + 1:02}"
    raise FouropError(f"{held} in {contents.name} are called '{pick}': pick one such as {slot}.")


def one_record(contents: Contents, pick: str | None) -> Voice | Performance:
    sound = one_sound(contents, pick)
    return sound.voice if isinstance(sound, Entry) else sound


def _matching(
    performances: Sequence[Performance], pick: str, numbered: bool
) -> dict[int, Performance]:
    """A bare number means a performance only if `numbered`, since it may mean a voice."""
    wanted = pick.strip().casefold()
    number = re.fullmatch(r"(pf)?(\d{1,9})", wanted)
    if number and (number[1] or numbered) and 1 <= int(number[2]) <= len(performances):
        return {int(number[2]) - 1: performances[int(number[2]) - 1]}
    return {
        i: each for i, each in enumerate(performances) if each.name.strip().casefold() == wanted
    }
