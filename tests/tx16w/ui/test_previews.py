import shutil

import numpy as np
import pytest

from fourop.tx16w.waves.sds import sds_bytes
from tests.support import needs
from tests.support.editor import Editor, played
from tests.support.tx16w_disk import PIANO, setup_file, write_disk


@pytest.fixture
def disk(tmp_path):
    write_disk(tmp_path)
    (tmp_path / "piano.sds").write_bytes(sds_bytes(PIANO))
    (tmp_path / "FULL.S01").write_bytes(setup_file(names=[f"WAVE {n:03}" for n in range(1, 65)]))
    return tmp_path


def browse(path, size=(80, 24)):
    """Moving the cursor clears the greeting from the help line."""
    return Editor(path, size=size).press("up down")


@pytest.mark.parametrize(
    ("name", "noun"), [("PIANO_C3.W01", "a TX16W wave"), ("piano.sds", "a MIDI sample dump")]
)
def test_a_wave_is_drawn_with_its_loop_and_played(disk, name, noun):
    editor = browse(disk / name)
    assert f"This is {noun}" in editor.text
    assert "loop 4,500-5,999" in editor.text and "─ loop ─" in editor.text
    [wave] = played(editor, "space")
    assert np.array_equal(wave.samples, PIANO.samples)


def test_details_are_shown_where_there_is_room(disk):
    small, large = (browse(disk / "SET.U01", size).words for size in ((80, 24), (160, 50)))
    assert "32 Concert grand no. 32" in small and "voices 32 5" not in small
    assert "32 Concert grand no. 32 voices 32 5" in large and "experimental" in large


def test_a_listing_that_does_not_fit_says_so(disk):
    small, large = (browse(disk / "FULL.S01", size).words for size in ((80, 24), (160, 50)))
    assert all(f"{n} WAVE {n:03}" in small for n in range(1, 65))
    assert "fourop show lists the rest" in small
    assert "64 WAVE 064" in large and "Master tune -5" in large and "the rest" not in large


def test_files_that_cannot_be_listed_are_named(disk):
    editor = Editor(disk / "SET.F01")
    assert "a TX16W filter file" in editor.words
    assert "Typhoon" in editor.press("up up up").words


def test_a_disk_image_is_browsed_as_a_folder(tmp_path):
    shutil.copyfile(needs.data("../cases/tx16w/disk.img"), tmp_path / "disk.img")
    editor = Editor(tmp_path)
    assert "disk.img/" in editor.words
    assert "33,333 Hz mono" in editor.press("end enter end").words
