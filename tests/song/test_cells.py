import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.song import cells
from fourop.song.cells import Cell


@pytest.mark.parametrize(
    ("flags", "ticks"),
    [
        (0x00, [192, 96, 48, 24, 12, 6, 3]),
        (0x10, [128, 64, 32, 16, 8, 4, 2]),
        (0x40, [288, 144, 72, 36, 18, 9, 4]),
        (0x50, [192, 96, 48, 24, 12, 6, 3]),
    ],
)
def test_lengths(flags, ticks):
    assert [Cell(flags | code, 22).ticks for code in range(1, 8)] == ticks


def test_staff_positions():
    keys = {1: 96, 6: 88, 12: 77, 20: 64, 22: 60, 24: 57, 32: 43, 38: 33}
    assert {position: Cell(3, position).key for position in keys} == keys


@pytest.mark.parametrize("flats", [False, True])
def test_every_key_on_the_staff_can_be_written(flats):
    assert [cells.note(key, flats=flats).key for key in range(1, 98)] == list(range(1, 98))


@pytest.mark.parametrize(
    ("cell", "stored", "words"),
    [
        (cells.note(66, dotted=True), "43 53", "dotted quarter F#3"),
        (cells.note(70, 4, tied=True, flats=True), "24 90", "tied eighth Bb3"),
        (Cell(3, 0x96), "03 96", "quarter Cb3"),
        (cells.rest(2, triplet=True), "1a 10", "triplet half rest"),
        (cells.tempo(40), "a0 28", "tempo 40"),
        (cells.dynamic(4), "e4 24", "dynamic mf"),
        (cells.instrument(15), "9f 08", "instrument 15"),
        (cells.macro(3), "83 08", "macro 3"),
        (cells.raw(0xF7), "b0 f7", "MIDI byte F7"),
        (cells.octave(1), "c0 08", "octave up"),
        (cells.octave(-1), "c0 24", "octave down"),
        (cells.octave(0), "d0 08", "loco"),
        (cells.clock(True), "f0 fe", "clock on"),
    ],
)
def test_makers(cell, stored, words):
    assert (bytes(cell).hex(" "), cell.describe()) == (stored, words)


@pytest.mark.parametrize(
    ("maker", "arguments"),
    [
        (cells.note, (98,)),
        (cells.note, (60, 1, True)),
        (cells.rest, (8,)),
        (cells.tempo, (0,)),
        (cells.instrument, (16,)),
        (cells.lengths_for, (1,)),
    ],
)
def test_what_lyra_cannot_hold_is_refused(maker, arguments):
    with pytest.raises(ParameterError):
        maker(*arguments)


@given(st.integers(2, 400) | st.integers(2, 5000))
def test_lengths_add_up(ticks):
    rests = [cells.rest(*length) for length in cells.lengths_for(ticks)]
    assert sum(rest.ticks for rest in rests) == ticks
    assert any(rest.triplet for rest in rests) == (ticks % 3 > 0)


def test_lengths_are_as_a_musician_would_write_them():
    assert cells.lengths_for(72) == [(3, True, False)]
    assert cells.lengths_for(288) == [(1, False, False), (2, False, False)]
