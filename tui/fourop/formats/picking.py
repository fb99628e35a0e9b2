"""What `--pick` chooses from a file of TX81Z data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted
from fourop.formats.contents import Contents, Entry, doubt_about
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice

_SLOT = re.compile(r"pf\d+", re.IGNORECASE)
_RANGE = re.compile(r"(pf)?(\d{1,9})(?:\s*(?:-|\.\.)\s*(pf)?(\d{1,9}))?", re.IGNORECASE)


class PerformanceEntry(NamedTuple):
    """What an `Entry` is to a voice."""

    performance: Performance
    doubt: str = ""

    @property
    def title(self) -> str:
        return self.performance.name


Sound = Entry | PerformanceEntry


class Selection(NamedTuple):
    """The parts of a file that are wanted. Voices and performances go by their index in it."""

    voices: Sequence[int]
    performances: dict[int, Performance]
    blocks: Sequence[Block] = ()


def select(contents: Contents, *picks: str | None) -> Selection:
    """In the order that they are picked. With no pick, everything."""
    whole = _everything(contents)
    parts = [part for pick in picks if pick is not None for part in _picked(contents, whole, pick)]
    if not parts:
        return whole
    return Selection(
        [index for part in parts for index in part.voices],
        {index: each for part in parts for index, each in part.performances.items()},
    )


def performance_entries(contents: Contents, selection: Selection) -> list[PerformanceEntry]:
    doubts = contents.performance_doubts
    return [
        PerformanceEntry(each, doubts.get(at, "")) for at, each in selection.performances.items()
    ]


def sounds_in(contents: Contents, selection: Selection) -> list[Sound]:
    voices = [contents.entries[index] for index in selection.voices]
    return [*voices, *performance_entries(contents, selection)]


def record_of(sound: Sound) -> Voice | Performance:
    return sound.voice if isinstance(sound, Entry) else sound.performance


def doubts_about(sounds: Sequence[Sound]) -> str:
    """What to say before these are used; nothing if all are clean."""
    others = [each for each in sounds if each.doubt and not isinstance(each, Entry)]
    said = doubt_about(each for each in sounds if isinstance(each, Entry))
    if others:
        count, first = counted(len(others), "doubtful performance"), others[0]
        said += f" This has {count}, beginning with '{first.title.strip()}'. {first.doubt}"
    return said.strip()


def joined(files: Sequence[Contents]) -> Contents:
    """As one file, for `--pick` to count through."""
    if len(files) == 1:
        return files[0]
    entries = [entry for file in files for entry in file.entries]
    records = [record for file in files for record in file.records]
    dumps = tuple(dump for file in files for dump in file.dumps)
    performances = [each for file in files for each in performance_entries(file, select(file))]
    doubts = {index: each.doubt for index, each in enumerate(performances) if each.doubt}
    return Contents(
        "these files",
        "several files",
        entries,
        records,
        dumps,
        performance_doubts=doubts,
        performances=[each.performance for each in performances],
    )


def _everything(contents: Contents) -> Selection:
    others = (dump for dump in contents.other_dumps if dump.kind not in (Kind.PMEM, Kind.PCED))
    blocks = [BLOCKS[dump.kind](dump.data) for dump in others if dump.whole]
    return Selection(range(len(contents.entries)), dict(enumerate(contents.performances)), blocks)


def _picked(contents: Contents, whole: Selection, pick: str) -> list[Selection]:
    """A name comes before a range, so that a voice called "1-2" can still be had."""
    performances = list(whole.performances.values())
    try:
        return [_named(contents, performances, pick)]
    except FouropError:
        ranges = [match for part in pick.split(",") if (match := _RANGE.fullmatch(part.strip()))]
        several = len(ranges) == pick.count(",") + 1 and (ranges[1:] or ranges[0][4])
        names = (name for each in contents.entries for name in (each.voice.name, each.title))
        if not several or pick.strip() in map(str.strip, names):
            raise
    return [_ranged(contents, performances, match) for match in ranges]


def _ranged(
    contents: Contents, performances: Sequence[Performance], match: re.Match[str]
) -> Selection:
    first, last = int(match[2]), int(match[4] or match[2])
    performing = match[1] or match[3] or not contents.entries
    count = len(performances if performing else contents.entries)
    if not 1 <= first <= last <= count:
        held = counted(count, "performance" if performing else "voice")
        advice = f"count upwards, from 1 to {count}" if count else "choose another file"
        raise FouropError(f"{contents.name} holds {held}, so has no '{match[0]}': {advice}.")
    indexes = range(first - 1, last)
    if performing:
        return Selection([], {index: performances[index] for index in indexes})
    return Selection(indexes, {})


def _named(contents: Contents, performances: Sequence[Performance], pick: str) -> Selection:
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


def one_sound(contents: Contents, pick: str | None) -> Sound:
    """What is picked, or else the only one that there is."""
    voices, performances, _ = selection = select(contents, pick)
    # A lone performance is what its file is for, even when its voices come with it.
    if len(set(performances.values())) == 1 and not (pick and voices):
        return performance_entries(contents, selection)[0]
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
    example = voices[0] + 1 if voices else f"PF{min(performances) + 1:02}"
    raise FouropError(
        f"'{pick}' means {held} in {contents.name}, and this takes one: pick one such as {example}."
    )


def picked_sounds(contents: Contents, picks: Sequence[str]) -> list[Sound]:
    """Each pick's own, in order. A name must mean only one."""
    sounds: list[Sound] = []
    for pick in picks:
        found = sounds_in(contents, select(contents, pick))
        by_name = all(each.title.strip().casefold() == pick.strip().casefold() for each in found)
        sounds += [one_sound(contents, pick)] if by_name else found
    return sounds


def picked_voices(contents: Contents, picks: Sequence[str]) -> list[Entry]:
    """For a command that has no use for performances."""
    if not contents.entries:
        raise FouropError(f"There are no voices in {contents.name}: choose another file.")
    sounds = picked_sounds(replace(contents, performances=()), picks)
    return [each for each in sounds if isinstance(each, Entry)]


def one_record(contents: Contents, pick: str | None) -> Voice | Performance:
    return record_of(one_sound(contents, pick))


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
