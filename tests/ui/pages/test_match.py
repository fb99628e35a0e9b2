"""The Match page, with real searches."""

import os
import shutil
import signal
import time

import numpy as np
import pytest
import soundfile

from fourop.design.variations import GROUPS
from fourop.tx81z.voice import Voice
from fourop.ui.pages.match import page as match_page
from tests.support.editor import played
from tests.support.matching import recorded_notes
from tests.support.pictures import editor_after
from tests.support.processes import workers

RATE = 22_050


def tone(*notes, seconds=1.0):
    times = np.arange(round(seconds * RATE)) / RATE
    turns = [2 * np.pi * 440 * 2 ** ((note - 69) / 12) * times for note in notes]
    return sum(np.sin(n * each) / n for each in turns for n in range(1, 6)) * 0.1


def recorded(name):
    return next(file for file, _, _ in recorded_notes() if file.name.startswith(name))


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(match_page, "USUAL", 1.0)


@pytest.fixture
def page(editor, folder):
    shutil.copy(recorded("trumpet"), folder / "trumpet.wav")
    return editor.shell.pages["match"]


def opened(editor, name="trumpet.wav"):
    return editor.press("Q e").type(name).press("enter")


def until(editor, done):
    deadline = time.monotonic() + 60
    while not done():
        assert time.monotonic() < deadline, editor.text
        time.sleep(0.02)
        editor.settle()
    return editor


def finished(editor):
    return until(editor, lambda: not editor.shell.pages["match"].busy)


def correct(editor, what, text):
    return editor.press("C").type(what).press("enter ctrl+u").type(text).press("enter")


def searching(editor, seconds):
    """A longer search than the others, with nothing found yet."""
    return correct(correct(opened(editor), "time", seconds), "note", "G3")


def voices(page):
    return [match.voice for match, _ in page.results]


def test_a_wav_in_the_browser_gives_distinct_voices_to_hear_and_edit(editor, page, folder):
    editor.shell.pages.reveal(folder / "trumpet.wav")
    before = editor.voice
    words = finished(editor.press("Q")).words
    assert "trumpet.wav G3 from 0.00s, held 1.00s" in words
    assert "The recording" in words and "The voice" in words
    distances = [match.distance for match, _ in page.results]
    assert len(set(voices(page))) > 1 and distances == sorted(distances)
    assert f"{distances[0]:.2f} dB" in words

    first, second, third = played(editor, "c c c")
    assert first is third is page.recording.wave and second is page.results[0].heard.wave
    assert first.samples.std() == pytest.approx(second.samples.std(), rel=0.1)

    with editor.listening() as sent:
        editor.press("down")
    assert editor.unit.voice == voices(page)[1] and sent[-1].startswith("90 43")
    assert editor.press("escape").unit.voice == editor.voice == before

    found = voices(page)
    editor.press("Q")  # On the same file: this is the way back, and no new search.
    assert not page.busy and voices(page) == found
    editor.press("enter")
    assert editor.shell.pages.current_name == "voice"
    assert editor.unit.voice == editor.voice == found[1] and editor.voice.name.strip() == "trumpet"
    assert editor.press("u").voice == before


def test_editing_goes_on_during_a_search_and_its_end_is_announced(editor, page):
    before = editor.voice
    searching(editor, "2").press("escape +")
    assert page.busy
    edited = editor.voice
    assert "match for trumpet.wav. Q shows it." in finished(editor).words
    assert editor.unit.voice == editor.voice == edited != before


def test_stopping_keeps_the_best_so_far_and_ends_the_workers(editor, page):
    until(searching(editor, "10"), lambda: page.results)
    assert "Searching" in editor.text and workers(os.getpid())
    assert "Stopped" in editor.press("F").text
    found = voices(page)
    until(editor, lambda: not workers(os.getpid()))
    assert voices(page) == found and "Searching" not in editor.text


def test_later_searches_keep_the_best_and_the_marked(editor, page):
    finished(opened(editor))
    best, marked = voices(page)[0], voices(page)[-1]
    finished(editor.press("end m F"))
    assert {best, marked} <= set(voices(page))
    assert voices(page)[page.view.index] == marked and "★" in editor.text


def test_breeding_gives_new_voices_like_the_marked_one(editor, page):
    finished(opened(editor))
    parent, before = page.results[-1].match, set(voices(page))
    finished(editor.press("end m 1 v"))
    assert {voice["alg"] for voice in voices(page)} == {parent.voice["alg"]}
    assert set(voices(page)) - before and page.results[0].match.distance <= parent.distance


@pytest.mark.parametrize("digits", ["125", "3467", "1234567"])
def test_a_search_from_the_edited_voice_keeps_its_locked_groups(editor, page, digits):
    editor.command("op2.ratio=1.41").command("op1.rr=1").command("lfo.pmd=20")
    finished(opened(editor).type(digits).press("D"))
    patterns = [pattern for digit in digits for pattern in [*GROUPS.values()][int(digit) - 1]]
    names = [field.name for pattern in patterns for field in Voice.table.matching(pattern)]
    assert voices(page)
    for voice in voices(page):
        assert {n: voice.get(n) for n in names} == {n: editor.voice.get(n) for n in names}


def test_corrections_are_believed_and_can_be_taken_back(editor, page):
    correct(correct(correct(opened(editor), "note", "g2"), "onset", "0,1"), "hold", "0.3")
    assert "G2 from 0.10s, held 0.30s" in editor.text
    assert "G3 from 0.10s, held 0.30s" in correct(editor, "note", "").text
    editor.size = (160, 50)
    axis = next(line for line in editor.text.splitlines() if line.endswith("1.5s"))
    history = axis[axis.rindex("  ") :].strip()
    assert history.index("▴") / len(history) == pytest.approx(0.3 / 1.5, abs=0.03)


@pytest.mark.parametrize(
    ("what", "text", "words"),
    [
        ("note", "H9", "not a note"),
        ("onset", "99", "from 0 to"),
        ("hold", "0", "from 0.02 to 20"),
        ("time", "nan", "from 1 to 3600"),
    ],
)
def test_a_bad_correction_is_refused(editor, page, what, text, words):
    recording = opened(editor).shell.page.recording
    assert words in correct(editor, what, text).words
    assert editor.press("escape").shell.page.recording is recording


@pytest.mark.parametrize(
    ("samples", "words", "remedy"),
    [
        (np.zeros(RATE), "is silent", None),
        (tone(60, 64, 67), "a chord (C3 E3 G3)", ("note", "C3")),
        (np.hstack([tone(n, seconds=0.5) for n in (60, 66, 61, 71)]), "song", ("hold", "0.45")),
    ],
    ids=["silence", "chord", "tune"],
)
def test_what_is_not_one_note_gets_a_clear_word(editor, page, folder, samples, words, remedy):
    soundfile.write(folder / "odd.wav", samples, RATE)
    assert words in opened(editor, "odd.wav").words and not page.busy
    assert words in editor.press("c F m v enter space down").words
    if remedy:
        assert "odd.wav C3 from" in correct(editor, *remedy).words


def test_a_poor_match_is_called_poor(editor, page, folder):
    times = np.arange(2 * RATE) / RATE
    siren = np.sin(2000 * times**3) + np.sin(30_000 * times**0.5)
    soundfile.write(folder / "siren.wav", siren / 2, RATE)
    correct(correct(opened(editor, "siren.wav"), "note", "60"), "hold", "1.5")
    assert "A poor match" in finished(editor).text


def test_a_file_that_is_no_recording_leaves_the_page_as_it_was(editor, page, folder):
    (folder / "text.wav").write_text("not a sound")
    assert "not a WAV or AIFF file" in opened(opened(editor), "text.wav").words
    assert "trumpet.wav G3" in editor.words


@pytest.mark.parametrize("ending", ["q", signal.SIGHUP, signal.SIGKILL])
def test_ending_the_editor_during_a_search_leaves_no_process(home, ending):
    (home / "sounds").mkdir()
    shutil.copy(recorded("cello"), home / "sounds" / "z.wav")
    with editor_after("f7 end Q =Nearest", (80, 24), home) as terminal:
        running = workers(terminal.process.pid)
        assert running
        terminal.press(ending) if ending == "q" else terminal.signal(ending)
        terminal.exit_status()

    def alive(process):
        try:
            return bool((process / "cmdline").read_bytes())  # A zombie's is empty.
        except OSError:
            return False

    deadline = time.monotonic() + 20
    while any(map(alive, running)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
