"""Edits in Lyra's terms. Each changes a span of one voice's cells, and gives a new song."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from fourop.core.errors import ParameterError
from fourop.song.cells import (
    DOTTED,
    LENGTH,
    MIDDLE_C_POSITION,
    POSITIONS,
    REST,
    TIED,
    TRIPLET,
    Cell,
    rest,
    spellings,
)
from fourop.song.lyra import Song


def insert(song: Song, voice: int, at: int, cells: Iterable[Cell]) -> Song:
    old = song.voices[voice]
    return song.with_voice(voice, (*old[:at], *cells, *old[at:]))


def delete(song: Song, voice: int, start: int, stop: int) -> Song:
    """A note that was tied to what is deleted is struck afresh, unless it still has its like."""
    cells = list(song.voices[voice])
    if not cells[start:stop]:
        raise ParameterError("There is nothing here to delete.")
    del cells[start:stop]
    if start < len(cells) and cells[start].tied:
        joins = start > 0 and _same_pitch(cells[start - 1], cells[start])
        cells[start] = _flagged(cells[start], TIED, joins)
    return song.with_voice(voice, cells)


def transpose(song: Song, voice: int, start: int, stop: int, semitones: int) -> Song:
    """Notes that are tied into one sound move together, even beyond the span."""
    cells = list(song.voices[voice])
    held = _held(cells)
    for index in {_struck_at(held, i) for i in _chosen(cells, start, stop, notes_only=True)}:
        cell = cells[index]
        flats = cell.accidental < 0 if semitones % 12 == 0 else song.flats
        cells[index] = cell._replace(second=spellings(cell.key + semitones, flats)[0])
    return song.with_voice(voice, _respelt(song.voices[voice], cells, held))


def lengthen(song: Song, voice: int, start: int, stop: int, by: int) -> Song:
    """Each step doubles the length; a negative one halves it."""

    def change(cell: Cell) -> Cell:
        return _timed(cell, cell.length - by, cell.dotted, cell.triplet)

    return _changed(song, voice, start, stop, change)


def toggle_dot(song: Song, voice: int, start: int, stop: int) -> Song:
    def change(cell: Cell, on: bool) -> Cell:
        return _timed(cell, cell.length, on, cell.triplet)

    return _toggled(song, voice, start, stop, DOTTED, change)


def toggle_triplet(song: Song, voice: int, start: int, stop: int) -> Song:
    def change(cell: Cell, on: bool) -> Cell:
        return _flagged(cell, TRIPLET, on)

    return _toggled(song, voice, start, stop, TRIPLET, change)


def toggle_rest(song: Song, voice: int, start: int, stop: int) -> Song:
    """A note turned into a rest keeps its place on the staff, so it can be turned back."""

    def change(cell: Cell, on: bool) -> Cell:
        if cell.is_rest == on:
            return cell
        place = cell.second if cell.position in POSITIONS else MIDDLE_C_POSITION
        # A tied rest would not be silent: Lyra holds the note before through it.
        return Cell((cell.first ^ REST) & ~TIED, place)

    return _toggled(song, voice, start, stop, REST, change)


def toggle_tie(song: Song, voice: int, start: int, stop: int) -> Song:
    """Ties each cell to the note before it; between different pitches that is a slur."""
    old = song.voices[voice]
    chosen = [
        index
        for index in _chosen(old, start, stop)
        if old[index].tied or (index > 0 and old[index].is_note and old[index - 1].is_note)
    ]
    if not chosen:
        raise ParameterError("A tie joins a note to the note just before it; choose the second.")
    on = not all(old[index].tied for index in chosen)
    cells, held = list(old), _held(old)
    for index in chosen:
        cells[index] = _flagged(old[index], TIED, on)
        held[index] = on and (held[index] or _same_pitch(old[index - 1], old[index]))
    return song.with_voice(voice, _respelt(old, cells, held))


def _chosen(cells: Sequence[Cell], start: int, stop: int, notes_only: bool = False) -> list[int]:
    span = range(len(cells))[start:stop]
    chosen = [i for i in span if cells[i].is_note or (cells[i].is_rest and not notes_only)]
    if not chosen:
        wanted = "a note" if notes_only else "a note or a rest"
        raise ParameterError(f"There is nothing here to change; move to {wanted}.")
    return chosen


def _changed(song: Song, voice: int, start: int, stop: int, change: Callable[[Cell], Cell]) -> Song:
    cells = list(song.voices[voice])
    for index in _chosen(cells, start, stop):
        cells[index] = change(cells[index])
    return song.with_voice(voice, cells)


def _toggled(
    song: Song, voice: int, start: int, stop: int, flag: int, change: Callable[[Cell, bool], Cell]
) -> Song:
    """On for the whole span, unless all of it has the flag already."""
    cells = song.voices[voice]
    on = not all(cells[index].first & flag for index in _chosen(cells, start, stop))
    return _changed(song, voice, start, stop, lambda cell: change(cell, on))


def _flagged(cell: Cell, flag: int, on: bool) -> Cell:
    return cell._replace(first=cell.first & ~flag | flag * on)


def _timed(cell: Cell, length: int, dotted: bool, triplet: bool) -> Cell:
    timing = rest(length, dotted, triplet).first & ~REST
    return cell._replace(first=cell.first & ~(LENGTH | DOTTED | TRIPLET) | timing)


def _same_pitch(before: Cell, cell: Cell) -> bool:
    return before.is_note and cell.is_note and before.key == cell.key


def _held(cells: Sequence[Cell]) -> list[bool]:
    return [False, *(cell.holds(before) for before, cell in pairwise(cells))]


def _struck_at(held: Sequence[bool], index: int) -> int:
    while held[index]:
        index -= 1
    return index


def _respelt(old: Sequence[Cell], cells: list[Cell], held: Sequence[bool]) -> list[Cell]:
    """Keeps ties as ties and slurs as slurs around what has changed.

    Lyra tells them apart by staff position alone, so F slurred to F# has to be written as Gb.
    """
    for index in range(1, len(cells)):
        before, cell = cells[index - 1], cells[index]
        if not cell.tied or (before, cell) == (old[index - 1], old[index]):
            continue
        if held[index]:
            cells[index] = cell._replace(second=before.second)
        elif cell.holds(before):
            written = (cell._replace(second=other) for other in spellings(cell.key, flats=False))
            apart = (other for other in written if not other.holds(before))
            cells[index] = next(apart, _flagged(cell, TIED, False))
    return cells
