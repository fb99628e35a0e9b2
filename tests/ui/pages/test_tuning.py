from pathlib import Path

import pytest

from fourop.formats.contents import open_contents
from fourop.formats.tunings import tunings_in
from fourop.tx81z.performance import Performance
from fourop.tx81z.tuning import SCALES, KeyboardTuning, OctaveTuning


@pytest.fixture
def page(editor):
    return editor.press("f5")


def on_unit(editor, record):
    return editor.unit.record(record)


def test_steps_and_typed_values_reach_the_unit(page):
    page.press("j j -")
    assert on_unit(page, OctaveTuning).get("octave.d") == "D3-1"
    page.type("25").press("enter")
    assert on_unit(page, OctaveTuning).pitch(62) == 62.25
    page.press("l").type("440").press("enter")
    assert "D3 A3 0 +700.0 440.00" in page.words
    page.type("9000").press("enter")
    assert "the unit spans C#-1 to C7" in page.words


def test_the_keyboard_scrolls_and_plays_the_key_under_the_cursor(page):
    page.press("V ] ] j")
    with page.listening() as sent:
        page.press("space t")
    assert [int(message.split()[1], 16) for message in sent] == [85, 85, 89, 92]
    page.press("g").type("G8").press("enter j t")
    assert "Offset of G8" in page.words
    page.press("g 0 enter k [")
    assert "Offset of C-2" in page.words


def test_pure_minor_goes_by_its_relative_key(page):
    page.press("p").type("minor").press("enter down enter")
    assert "Pure(minor) in A#" in page.words
    assert on_unit(page, OctaveTuning) == OctaveTuning.from_scale(SCALES[2], 1)


def test_quarter_tones_take_the_full_keyboard_and_undo_follows(page):
    before = on_unit(page, KeyboardTuning)
    page.press("p").type("1/4 Tone").press("enter")
    assert on_unit(page, KeyboardTuning).pitch(61) == 66.5
    page.press("V u")
    assert on_unit(page, KeyboardTuning) == before
    assert page.shell.page.cursor.startswith("keyboard")


def test_one_key_makes_it_audible_and_is_undone(page):
    before = on_unit(page, Performance)
    page.press("V a")
    after = on_unit(page, Performance)
    assert (after.get("microtune.table"), after.get("inst1.microtune")) == ("Full", "on")
    assert page.unit.side.name == "PERFORMANCE"
    assert "Heard in the performance" in page.words
    page.press("+ space")
    assert page.unit.side.name == "PERFORMANCE"
    page.press("u u")
    assert on_unit(page, Performance) == before


def test_a_scale_is_imported_with_its_map_and_reports_its_range(page):
    Path("wide.scl").write_text("Whole tones\n1\n200.0\n")
    Path("wide.kbm").write_text("0\n0\n127\n69\n69\n440.0\n0\n")
    page.press("e").type("wide.scl").press("enter enter")
    assert [on_unit(page, KeyboardTuning).pitch(key) for key in (69, 70)] == [69, 71]
    assert "moved by octaves: 80 keys (0-40, 89-127)" in page.words
    page.press("w enter")
    assert Path("wide.scl").read_text().startswith("Whole")
    assert tunings_in(open_contents(Path("tuning.syx")).dumps) == [on_unit(page, KeyboardTuning)]


def test_an_export_opens_as_the_same_tuning(page, start):
    page.press("p").type("Werck").press("enter E s enter")
    assert "Exported tuning.scl and tuning.kbm." in page.words
    other = start(Path("tuning.scl")).press("enter")
    assert on_unit(other, OctaveTuning) == OctaveTuning.from_scale(SCALES[5])


@pytest.mark.parametrize("size", [(80, 23), (120, 30), (160, 50)])
def test_every_key_of_the_octave_is_in_view(start, size):
    editor = start(size=size).press("f5 p enter")
    assert all(hertz in editor.text for hertz in ("261.63", "440.00", "493.88"))
    assert "fifth -2.0" in editor.words
    assert ("Equal ← this table" in editor.words) == (size[1] == 50)
    assert "Pitch of each key" in editor.press("p").type("1/8").press("enter").text
