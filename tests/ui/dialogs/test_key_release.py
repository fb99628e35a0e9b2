from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.ui.dialogs.key_release import KeyReleases


def played(presses):
    """The (time, note, down) that some (time, note) lead to."""
    fingers, moves = KeyReleases(), []
    for time, note in [*presses, (inf, None)]:
        while (due := fingers.due) < time:
            moves += [(round(due, 3), *move) for move in fingers.wait(due)]
        if note:
            moves += [(round(time, 3), *move) for move in fingers.press(note, time)]
    return moves


def held(note, start, pause, repeat, repeats=40):
    return [(start, note), *((start + pause + n * repeat, note) for n in range(repeats))]


@pytest.mark.parametrize(("pause", "repeat"), [(0.25, 0.033), (0.5, 0.083), (0.66, 0.04)])
def test_a_held_key_is_one_note_that_ends_soon_after_its_repeats(pause, repeat):
    presses = held(60, 0, pause, repeat)
    assert played(presses) == [(0, 60, True), (round(presses[-1][0] + 0.15, 3), 60, False)]


@pytest.mark.parametrize("gap", [0.15, 0.3, 0.5, 1])
def test_each_tap_is_a_note(gap):
    taps = [n * gap for n in range(5)]
    starts = [time for time, _, down in played([(tap, 60) for tap in taps]) if down]
    assert starts == pytest.approx(taps, abs=0.101)


def test_taps_are_prompt_once_the_keyboards_pause_is_known():
    moves = played([*held(60, 0, 0.5, 0.03), (5, 62), (5.3, 62)])
    assert [time for time, _, down in moves if down] == [0, 5, 5.3]


def test_a_chord_is_held_by_its_last_key_and_ended_by_the_next_note():
    moves = played([(0, 60), (0.01, 64), *held(67, 0.02, 0.5, 0.03), (1.7, 72)])
    assert [move for move in moves if move[0] == 1.7] == [
        *((1.7, note, False) for note in (60, 64, 67)),
        (1.7, 72, True),
    ]


@given(st.lists(st.tuples(st.floats(0, 0.9), st.integers(60, 62))))
def test_every_note_ends_once(gaps):
    times = [sum(gap for gap, _ in gaps[: n + 1]) for n in range(len(gaps))]
    down = set()
    for _, note, goes_down in played(zip(times, (note for _, note in gaps), strict=True)):
        assert (note in down) != goes_down
        down ^= {note}
    assert not down
