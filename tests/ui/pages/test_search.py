import time
import zipfile

import pytest

from fourop.formats.contents import open_contents
from fourop.library import timbre_search
from fourop.sound.audio.waves import Wave, wav_bytes
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.tx81z.performance import INITIAL_PERFORMANCES, performance_bank
from tests.support import needs


def indexed(editor):
    while editor.shell.page.busy:
        time.sleep(0.005)
        editor.settle()
    return editor


@pytest.fixture
def search(editor):
    return lambda query="": indexed(editor.press("/")).type(query)


def test_typing_narrows_and_enter_edits(search, folder):
    editor = search("reed electric")
    assert "Tine Piano" not in editor.text
    source = editor.press("enter").session.voice.source
    assert (editor.shell.pages.current_name, editor.voice.name) == ("voice", "Reed Piano")
    assert (source.path, source.index) == (folder / "archive.txt", 2)


def test_enter_opens_a_performance(search, folder):
    (folder / "set.syx").write_bytes(performance_bank(INITIAL_PERFORMANCES).message())
    editor = search("poly4")
    assert "Performance POLY4" in editor.text
    assert "no voice here" in editor.press("right f").words
    performance = editor.press("enter").session.performance
    assert (editor.shell.pages.current_name, performance.value.name) == ("performance", "POLY4")
    assert (performance.source.path, performance.source.index) == (folder / "set.syx", 4)


def test_categories_are_browsed_in_a_file_and_in_search(start, folder):
    path = folder / "sorted.txt"
    path.write_bytes(needs.data("../cases/headings/headings.txt").read_bytes())
    editor = start(path)
    assert "PERCUSSION / Drum" in editor.text
    assert editor.press("}").shell.page.entry.voice.name == "Test 03"
    assert editor.press("{").shell.page.entry.voice.name == "Test 01"
    assert editor.press("c").type("wind").press("enter").shell.page.entry.voice.name == "Test 03"
    indexed(editor.press("/")).press("right c").type("drum").press("enter")
    assert [hit.name for hit in editor.shell.page.hits] == ["Test 01", "Test 02"]


def test_search_does_not_follow_an_export(start, folder):
    editor = start(folder / "bank.syx")
    (export := folder / "waves").mkdir()
    editor.shell.page.browsing.export_folder = export
    editor.shell.pages.reveal(export)
    assert indexed(editor.press("/")).shell.page.root == folder


def test_moving_auditions_and_leaving_puts_the_voice_back(search):
    editor = search("piano").press("down")
    assert editor.unit.voice.name == editor.shell.page.hit.voice.name != "GlassHarp"
    assert editor.press("f2").unit.voice.name == "GlassHarp"


def test_letters_are_text_until_the_query_is_left(search):
    editor = search("q")
    assert not editor.left
    assert editor.press("right q").left


def test_a_bad_filter_is_explained_and_the_results_stay(search):
    editor = search("alg=5")
    hit = editor.shell.page.hit
    assert "alg cannot be '59'" in editor.type("9").words
    assert hit
    assert editor.shell.page.hit == hit


def test_duplicates_are_grouped_and_can_be_listed(search):
    editor = search("GlassHarp")
    assert "x2" in editor.text
    text = editor.press("right #").text
    assert "bank.syx #1" in text
    assert "archive.txt #1" in text
    assert "x2" in editor.press("escape").text


@pytest.mark.parametrize(("key", "heading"), [("s", "Sounds"), ("p", "Parameters")])
def test_similar_puts_the_voice_itself_first(start, folder, key, heading):
    editor = indexed(start(folder / "bank.syx").press(f"down down {key}"))
    assert f"{heading} like Reed Piano" in editor.text
    assert editor.shell.page.hit.voice.name == "Reed Piano"
    assert "Voice name Reed Piano" in editor.press("down d").words


@pytest.fixture
def recording(folder):
    voice = open_contents(folder / "bank.syx").entries[2].voice
    (folder / "take.wav").write_bytes(wav_bytes(Wave(render_note(voice, 52, tail=0), RATE)))


def test_a_recording_can_be_named_or_chosen_among_the_files(search, recording):
    editor = indexed(search().press("right ctrl+f").type("take.wav").press("enter"))
    assert "Sounds like take.wav" in editor.text
    assert editor.shell.page.hit.name == "Reed Piano"
    assert "This is a recording" in editor.press("escape f7 end").words
    assert indexed(editor.press("s")).shell.page.hit.name == "Reed Piano"


def test_a_file_that_is_no_recording_is_refused(search):
    editor = search().press("right ctrl+f").type("bank.syx").press("enter")
    assert "WAV" in editor.shell.context.notices[0].text
    assert "Sounds like" not in editor.text


def test_rendering_can_be_stopped_and_carried_on(search, monkeypatch):
    def stuck(numbers, record, progress):
        while True:
            progress.check()
            time.sleep(0.005)
            yield []

    with monkeypatch.context() as patch:
        patch.setattr(timbre_search, "measured", stuck)
        editor = search().press("right s")
        while editor.shell.page.like.ranking is None:
            time.sleep(0.005)
            editor.settle()
        assert "Comparing" in editor.text
        assert "Comparing stopped" in editor.press("escape end").text
        assert (editor.shell.page.busy, editor.shell.page.hit.distance) == (False, None)
    assert indexed(editor.press("R")).press("end").shell.page.hit.distance > 0
    assert "Comparing" not in editor.text


def test_a_voice_in_a_zip_opens_with_nowhere_to_save_back(search, folder):
    with zipfile.ZipFile(folder / "old.zip", "w") as zipped:
        zipped.write(folder / "bank.syx", "bank.syx")
    (folder / "bank.syx").unlink()
    (folder / "archive.txt").unlink()
    editor = search("GlassHarp").press("enter")
    assert editor.session.voice.source.path is None
    assert "Save as" in editor.press("- w").text


def test_new_notes_are_found_at_once(search, folder):
    editor = search("struck glass").press("right n ctrl+u").type("Zither").press("enter")
    indexed(editor).press("/").type("zither").press("enter")
    assert editor.voice == open_contents(folder / "archive.txt").entries[0].voice
    assert editor.shell.pages.current_name == "voice"


def test_skipped_files_are_listed(search, folder):
    (folder / "broken.zip").write_bytes(b"PK\3\4 and no more")
    editor = search()
    assert "1 file skipped" in editor.text
    assert "broken.zip" in editor.press("right ctrl+e").words


def test_a_file_changed_since_it_was_indexed_is_not_mistaken(search, folder):
    editor = search("struck glass")
    path = folder / "archive.txt"
    path.write_text(path.read_text().split("\n\n", 2)[2])
    assert "has changed" in editor.press("enter").words
    indexed(editor)


def test_another_folder_can_be_chosen(search, folder):
    (folder / "empty").mkdir()
    editor = search().press("right g").type("empty").press("enter")
    assert "no voices under this folder" in indexed(editor).words
    assert "No voice is listed" in editor.press("enter").words


def test_a_result_goes_to_the_bank_builder(search):
    assert "Reed" in search("reed electric").press("right + b").text


def test_the_list_of_copies_follows_a_refresh(search, folder):
    editor = search("GlassHarp").press("right #")
    (folder / "more.syx").write_bytes((folder / "bank.syx").read_bytes())
    assert "more.syx #1" in indexed(editor.press("R")).text


def test_a_file_that_was_partly_read_is_counted_apart(search, folder):
    (folder / "broken.zip").write_bytes(b"PK\3\4 and no more")
    (folder / "short.syx").write_bytes((folder / "bank.syx").read_bytes()[:1000])
    editor = search()
    assert "1 file and part of 1 file skipped" in editor.text
    assert "part of short.syx: " in editor.press("right ctrl+e").words
