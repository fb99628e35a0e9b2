import re
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.nitro.banks.bank import DISABLE, Kind, Sound
from fourop.nitro.sound import envelope
from fourop.nitro.sound.envelope import SILENCE_DB, STEP_MS, corners, levels
from tests.support.bank_texts import manual, sounds


@pytest.mark.parametrize(
    ("table", "figure", "within"),
    [
        (1, envelope.attack_ms, 0.1),
        (2, envelope.decay_db_per_ms, 0.0000501),
        (3, envelope.release_ms, 1e-6),
    ],
)
def test_every_entry_of_the_manuals_tables(table, figure, within):
    text = re.split(r"^\s*Table 8-\d [A-Z].*$", manual(), flags=re.MULTILINE)[table]
    rows = re.findall(r"^\s*(?:\d+ +-?[\d,]+\.\d+ *){4}$", text, re.MULTILINE)
    words = " ".join(rows).replace(",", "").split()
    printed = dict(zip(map(int, words[::2]), map(float, words[1::2]), strict=True))
    assert {value: figure(value) for value in range(128)} == pytest.approx(printed, abs=within)


def test_sustain_has_the_scale_of_velocity():
    assert [envelope.sustain_db(s) for s in (127, 100, 64, 1, 0)] == [0, -4.2, -11.9, -72.2, -72.3]


def test_a_note_step_by_step():
    sound = Sound(Kind.NOISE, attack=126, decay=125, sustain=64, release=126)
    held = [-361 / 1280, -1 / 1280, 0, -6, -11.9, -11.9]
    released = [-23.9, -35.9, -47.9, -59.9, -71.9]
    assert list(levels(sound, 6 * STEP_MS)) == pytest.approx(held + released)


def test_a_disabled_release_ignores_the_end_of_the_note():
    sound = Sound(Kind.NOISE, sustain=100, release=DISABLE)
    assert list(islice(levels(sound, 10), 1000))[-1] == -4.2
    assert corners(sound, 500)[-1] == (500, -4.2)


@given(sounds, st.none() | st.floats(0, 5000))
def test_corners_go_forward_and_stay_in_range(sound, hold):
    times, heights = zip(*corners(sound, hold), strict=True)
    assert list(times) == sorted(times)
    assert SILENCE_DB - 1e-9 <= min(heights) <= max(heights) <= 0
    assert sound.release == DISABLE or heights[-1] == pytest.approx(SILENCE_DB)


@pytest.mark.parametrize("hold", [50, 400, 3000])
def test_the_plot_ends_when_the_driver_does(hold):
    sound = Sound(Kind.NOISE, attack=60, decay=70, sustain=40, release=100)
    steps = len(list(levels(sound, hold)))
    assert corners(sound, hold)[-1][0] == pytest.approx(steps * STEP_MS, rel=0.03)
