"""Fitting free notes to what Lyra can hold: a grid of time, and eight voices of one note each."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby, zip_longest

from fourop.song.cells import TICKS_A_QUARTER
from fourop.song.channels import DRUM_CHANNEL
from fourop.song.header import VOICES
from fourop.song.timeline import Note

SHORTEST = 2
"""No cell is shorter, and every longer span is a sum of cells."""

# Sixteenths, triplet eighths, and so on down, in order of preference.
_GRIDS = (12, 16, 6, 8, 4, 3, 2)
_SLACK = 1 / 5


def quantise(notes: Sequence[Note], ticks_a_quarter: int) -> list[Note]:
    """The same notes in Lyra's ticks. Each quarter takes the plainest grid that suits it."""
    scale = TICKS_A_QUARTER / ticks_a_quarter
    exact = all(
        tick * TICKS_A_QUARTER % ticks_a_quarter == 0 for note in notes for tick in note[:2]
    )
    starts: defaultdict[int, set[float]] = defaultdict(set)
    for note in notes:
        starts[int(note.start * scale // TICKS_A_QUARTER)].add(note.start * scale)
    grids = {quarter: _grid_for(ticks) for quarter, ticks in starts.items()}

    def step_at(tick: float) -> int:
        return 1 if exact else grids.get(int(tick // TICKS_A_QUARTER), _GRIDS[0])

    def snap(tick: float) -> int:
        return int(tick / step_at(tick) + 0.5) * step_at(tick)

    placed = []
    for note in notes:
        start, end = snap(note.start * scale), snap(note.end * scale)
        if end - start < SHORTEST:
            end = start + max(step_at(start), SHORTEST)
        placed.append(note._replace(start=start, end=end))
    return placed


def _grid_for(ticks: set[float]) -> int:
    def suits(step: int) -> bool:
        return all(abs(tick - round(tick / step) * step) <= step * _SLACK for tick in ticks)

    return next(filter(suits, _GRIDS), _GRIDS[-1])


def spread(notes: Sequence[Note], rings: Mapping[int, int]) -> list[list[Note]]:
    """At most eight lines, each on one channel, with no gap or note of a single tick.

    `rings` gives, by `cell`, the tick until which the pedal would hold a note.
    """
    by_channel: defaultdict[int, list[Note]] = defaultdict(list)
    for note in sorted(notes):
        by_channel[note.channel].append(note)
    claims = []
    for channel, own in by_channel.items():
        keyed = _depths(own)
        pedalled = _depths([note._replace(end=rings.get(note.cell, note.end)) for note in own])
        claims += [
            (depth not in keyed, depth > 1, channel == DRUM_CHANNEL, -count, channel)
            for depth, count in {**pedalled, **keyed}.items()
        ]
    # Every channel has one voice before any has two, and keys come before the pedal.
    # The rest go where they save most notes.
    shares = Counter(claim[-1] for claim in sorted(claims)[:VOICES])
    lines = (_lines(by_channel[channel], shares[channel], rings) for channel in sorted(shares))
    return [_let_ring(line, rings) for own in lines for line in own if line]


def _depths(notes: Sequence[Note]) -> Counter[int]:
    """How many notes need a first voice, how many a second, and so on."""
    depths: Counter[int] = Counter()
    ends: list[int] = []
    for note in notes:
        while ends and ends[0] <= note.start:
            heappop(ends)
        heappush(ends, note.end)
        depths[len(ends)] += 1
    return depths


def _lines(notes: Sequence[Note], count: int, rings: Mapping[int, int]) -> list[list[Note]]:
    lines: list[list[Note]] = [[] for _ in range(count)]
    for _, together in groupby(notes, key=lambda note: note.start):
        chord = sorted(together, key=lambda note: -note.key)
        if len(chord) > count:
            # The tune and the bass matter most.
            chord = [*chord[: count - 1], chord[-1]] if count > 1 else chord[:1]
        for note in chord:
            _append(min(lines, key=lambda line: _cost(line, note, rings)), note)
    return lines


def _cost(line: Sequence[Note], note: Note, rings: Mapping[int, int]) -> tuple[int, int]:
    """A free line at a nearby pitch is best. Failing any, the oldest note gives way, starting
    with those that only the pedal holds."""
    if not line:
        return 0, 12
    last = line[-1]
    if last.end > note.start:
        return 2, last.start
    return (
        (1, last.start) if rings.get(last.cell, 0) > note.start else (0, abs(last.key - note.key))
    )


def _let_ring(line: Sequence[Note], rings: Mapping[int, int]) -> list[Note]:
    held = []
    for note, following in zip_longest(line, line[1:]):
        end = rings.get(note.cell, note.end)
        if following and following.start - end < SHORTEST:
            end = following.start
        held.append(note._replace(end=end))
    return held


def _append(line: list[Note], note: Note) -> None:
    if line and note.start - line[-1].end < SHORTEST:
        if note.start - line[-1].start < SHORTEST:
            return
        line[-1] = line[-1]._replace(end=note.start)
    elif note.start < SHORTEST:
        note = note._replace(start=0)
    line.append(note)
