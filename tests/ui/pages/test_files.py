import gzip

from fourop.formats.contents import open_contents
from tests.support.tx16w_dumps import TIMBRE
from tests.support.voices import BANK
from tests.support.zips import zipped


def names(path):
    return [entry.voice.name for entry in open_contents(path).entries]


def test_browsing_auditions_then_puts_the_voice_back(start, folder):
    editor = start(folder / "bank.syx")
    assert editor.unit.voice.name == "GlassHarp"
    assert editor.press("down down").unit.voice.name == names(folder / "bank.syx")[2]
    assert editor.press("f2").unit.voice.name == "GlassHarp"


def test_notes_show_beside_the_voices(start, folder):
    assert "Source: Designed for fourop" in start(folder / "archive.txt").words


def test_saving_changes_one_byte_of_a_bank_and_its_checksum(start, folder):
    path = folder / "bank.syx"
    before = path.read_bytes()
    start(path).press("down enter - w")
    changed = [
        at
        for at, pair in enumerate(zip(before, path.read_bytes(), strict=True))
        if len(set(pair)) > 1
    ]
    assert changed == [6 + 128 + 37, 4102]


def test_saving_twice_into_an_archive_keeps_its_notes(start, folder):
    path = folder / "archive.txt"
    notes = open_contents(path).entries[0].notes
    start(path).press("enter - w - w")
    saved = open_contents(path).entries[0]
    assert (saved.voice["op1.out"], saved.notes) == (88, notes)


def test_a_voice_changed_by_someone_else_is_not_overwritten(start, folder):
    path = folder / "bank.syx"
    first, second = start(path).press("enter -"), start(path).press("enter +")
    first.press("w")
    assert "changed by someone else" in second.press("w").words
    assert second.session.voice.modified
    assert open_contents(path).entries[0].voice["op1.out"] == 89


def test_save_as_offers_a_safe_name_and_asks_before_replacing(editor, folder):
    editor.command("name=../a/b").press("w enter")
    assert names(folder / "a_b.syx") == ["../a/b"]
    editor.press("- W enter")
    assert "already exists" in editor.words
    assert editor.press("n").session.voice.modified


def test_save_as_into_a_bank_replaces_only_the_chosen_voice(editor, folder):
    before = names(folder / "bank.syx")
    editor.command("w bank.syx").press("down down enter")
    assert names(folder / "bank.syx") == [*before[:2], "GlassHarp", *before[3:]]


def test_demo_files_are_never_saved_over(editor):
    assert "Save as" in editor.press("f7 D enter - w").text


def test_quitting_asks_about_edits_even_after_opening_another_voice(start, folder):
    editor = start(folder / "bank.syx").press("enter - ] q")
    assert "unsaved changes to GlassHarp" in editor.words
    assert not editor.press("n").left
    assert editor.press("q s").left
    assert open_contents(folder / "bank.syx").entries[0].voice["op1.out"] == 89


def test_a_foreign_file_is_named_and_file_names_stay_text(start, folder):
    (folder / "a\x1b[31m[bold].syx").write_bytes(
        b"\xf0\x43\x00\x09\x20\x00" + bytes(4097) + b"\xf7"
    )
    editor = start(folder)
    assert "a?[31m[bold].syx" in editor.text
    assert "DX7" in editor.text


def test_a_bad_ending_is_refused_before_replacing_is_asked_about(editor, folder):
    (folder / "X.LYR").write_bytes(b"a song")
    words = editor.press("W").type("X.LYR").press("enter").words
    assert "cannot be saved with the ending" in words
    assert "Replace it?" not in words


def test_a_malformed_line_suggests_no_other_instruments_field(start, folder):
    (folder / "sampler.syx").write_bytes(TIMBRE)
    assert "op2.ratio" in start().command("=5").words
    assert "Tab completes a name" in start(folder / "sampler.syx").command("=5").words


def test_a_zip_is_browsed_as_a_folder_and_never_written(start, folder):
    (folder / "in").mkdir()
    packed = zipped({"dir/inner.zip": zipped({"b.syx": BANK})})
    (folder / "in" / "a.zip").write_bytes(packed)
    editor = start(folder / "in")
    assert "a.zip/" in editor.text
    assert "Voice 17" in editor.press("enter j enter j enter j").text
    assert "a.zip/" in editor.press("left left left").text
    editor.press("right j right j right j right enter").command("name=New")
    assert "A zip is never changed" in editor.press("w").words
    editor.press("enter")
    assert (folder / "New.syx").is_file()
    assert (folder / "in" / "a.zip").read_bytes() == packed


def test_a_gzipped_bank_is_never_written(start, folder):
    (folder / "a.syx").write_bytes(gzip.compress(BANK))
    assert "a.syx is gzipped" in start(folder / "a.syx").press("enter - w").words
