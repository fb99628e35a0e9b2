import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.song import edits
from fourop.song.cells import dynamic, note, rest
from fourop.song.playing import starts_of
from tests.support.lyra import MUSIC, NOTES, heard, song_of

TUNES = st.builds(lambda first, others: song_of([first, *others]), NOTES, MUSIC)


def described(song):
    return [cell.describe() for cell in song.voices[0]]


@given(TUNES, st.integers(-13, 13))
def test_transposing_moves_every_note_and_no_start(song, by):
    moved = heard(edits.transpose(song, 0, 0, 99, by))
    assert moved == [(start, end, key + by) for start, end, key in heard(song)]


@given(TUNES, st.integers(-3, 3))
def test_transposing_one_note_leaves_the_others(song, by):
    (start, end, key), *others = heard(song)
    assert heard(edits.transpose(song, 0, 0, 1, by)) == [(start, end, key + by), *others]


def test_a_tied_pair_moves_as_one_and_is_spelt_for_the_key():
    song = song_of([note(60), note(60, tied=True)]).with_setting("key", "F")
    assert described(edits.transpose(song, 0, 1, 2, 1)) == ["quarter Db3", "tied quarter Db3"]


def test_a_slur_is_spelt_so_that_lyra_does_not_take_it_for_a_tie():
    slurred = edits.toggle_tie(song_of([note(65), note(66)]), 0, 1, 2)
    assert described(slurred) == ["quarter F3", "tied quarter Gb3"]


def test_a_tie_joins_two_spellings_of_one_pitch():
    song = song_of([note(66), note(66, flats=True)])
    tied = edits.toggle_tie(song, 0, 0, 2)
    assert heard(tied) == [(0, 96, 66)]
    assert heard(edits.toggle_tie(tied, 0, 0, 2)) == heard(song)


@given(TUNES, MUSIC.filter(bool))
def test_deleting_undoes_inserting(song, cells):
    end = len(song.voices[0])
    longer = edits.insert(song, 0, end, cells)
    assert longer.voices[0][end:] == tuple(cells)
    assert edits.delete(longer, 0, end, end + len(cells)) == song


def test_deleting_the_start_of_a_tie_does_not_tie_to_another_note():
    song = song_of([note(65), note(66), note(66, tied=True)])
    assert heard(edits.delete(song, 0, 1, 2)) == [(0, 48, 65), (48, 96, 66)]


@given(TUNES, st.sampled_from([edits.toggle_dot, edits.toggle_triplet]))
def test_toggling_twice_changes_nothing(song, toggle):
    once = toggle(song, 0, 0, 1)
    assert once != song
    assert toggle(once, 0, 0, 1) == song


def test_a_mixed_span_is_switched_on_and_events_are_left():
    song = song_of([note(60, dotted=True), dynamic(1), rest()])
    expected = ["dotted quarter C3", "dynamic pp", "dotted quarter rest"]
    assert described(edits.toggle_dot(song, 0, 0, 3)) == expected
    assert starts_of(edits.lengthen(song, 0, 0, 3, 1).voices[0]) == [0, 144, 144, 240]


def test_a_rest_is_silent_and_remembers_its_pitch():
    rested = edits.toggle_rest(song_of([note(60), note(63, tied=True)]), 0, 1, 2)
    assert heard(rested) == [(0, 48, 60)]
    assert heard(edits.toggle_rest(rested, 0, 1, 2))[1] == (48, 96, 63)


@pytest.mark.parametrize(
    ("edit", "arguments"),
    [
        (edits.lengthen, (0, 1, 1)),
        (edits.toggle_dot, (0, 1)),
        (edits.toggle_tie, (0, 1)),
        (edits.transpose, (0, 1, 12)),
        (edits.toggle_rest, (1, 2)),
        (edits.delete, (2, 3)),
    ],
)
def test_impossible_edits_are_refused(edit, arguments):
    with pytest.raises(ParameterError):
        edit(song_of([note(90, 1), dynamic(0)]), 0, *arguments)
