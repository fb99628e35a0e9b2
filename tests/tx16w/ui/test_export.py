from functools import partial
from pathlib import Path

import pytest

from fourop.formats.waves import open_wave
from fourop.transfers.connection import Connection
from fourop.tx16w.transfers.connection import remember_sampler
from fourop.tx16w.waves.from_voice import Recipe
from tests.support.sampler import NAME, Sampler, sampler_on_jack
from tests.support.voices import write_trio


def test_the_voice_being_edited_is_written_mapped_and_shown(editor):
    editor.command("name=Mine").press("E t enter down down enter enter")
    assert "5 MINE060.W05 C3 (60) A#2 to D#3" in editor.words
    assert open_wave(Path("Mine-tx16w/MINE060.W05")).rate == 50000
    editor.press("q")
    assert editor.shell.pages.current_name == "files" and "Wrote 11 waves of Mine" in editor.text


def test_a_disk_image_is_written_opened_and_replaced_only_if_agreed(editor):
    editor.command("name=Mine").press("E t down down enter enter enter q")
    assert "MINE060.W05" in editor.words and "Wrote 11 waves of Mine" in editor.text
    assert open_wave(Path("Mine.img/MINE060.W05")).loop
    before = Path("Mine.img").read_bytes()
    assert "already exists" in editor.press("E t down down enter down enter enter").words
    editor.press("n")
    assert Path("Mine.img").read_bytes() == before


def test_the_files_page_offers_the_voice_under_the_cursor_but_not_the_file(start):
    editor = start(write_trio()).press("down E t")
    assert "Two under the cursor" in editor.words and "All of" not in editor.words
    editor.press("enter enter enter enter")
    assert Path("Two-tx16w/TWO.TXT").is_file()


def test_replacing_is_asked_about(editor):
    Path("Mine-tx16w").mkdir()
    Path("Mine-tx16w/MINE.TXT").write_text("mine")
    assert "would be replaced" in editor.command("name=Mine").press("E t enter enter enter").words
    editor.press("n")
    assert [path.read_text() for path in Path("Mine-tx16w").iterdir()] == ["mine"]


@pytest.mark.parametrize(("answer", "numbers"), [("y", {1, 2}), ("n", set())])
def test_the_waves_go_over_midi_once_the_user_agrees(jack, editor, monkeypatch, answer, numbers):
    small = partial(Recipe, keys=[48, 60], longest=0.1)
    monkeypatch.setattr("fourop.tx16w.ui.export.Recipe", small)
    remember_sampler(Connection(input=NAME, output=NAME, channel=3, api="jack"))
    with sampler_on_jack(sampler := Sampler(device=3)):
        editor.press("E t down enter down enter down enter")
        assert "replaces samples 1 to 2 (waves 2 to 3)" in editor.words
        editor.press(answer)
        assert set(sampler.samples) == numbers
        assert ("C3 (60) G2 to C7" in editor.words) == bool(numbers)
