import pytest

from fourop.formats.contents import Entry, open_contents
from fourop.formats.saving import encode_dumps
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance, performance_bank, unpack_performances
from fourop.tx81z.setup import Programs
from fourop.tx81z.voice import Voice, bank_dump, unpack_bank
from tests.support import needs
from tests.support.zips import zipped

FOREIGN = bytes.fromhex("f0 41 10 42 12 f7")
VOICES = [Voice.initial().set("name", f"V{number:02}") for number in range(32)]


def names(path):
    return [entry.voice.name.strip() for entry in open_contents(path).entries]


def listed(editor):
    return [[e.voice.name.strip() for e in pane.bank.entries] for pane in editor.shell.page.panes]


def opened(editor, path):
    return editor.press("b e enter").type(str(path)).press("enter")


@pytest.fixture
def whole(tmp_path):
    dumps = [bank_dump(VOICES), performance_bank([Performance.initial()])]
    path = tmp_path / "whole.syx"
    path.write_bytes(FOREIGN + encode_dumps([*dumps, *Programs.initial().dumps()], ".syx"))
    return path


def test_a_move_is_one_undo_and_is_never_half_redone(start, whole):
    editor = opened(start(), whole).press("m m ctrl+x")
    assert (listed(editor)[0][0], listed(editor)[1]) == ("V02", ["V00", "V01"])
    assert list(map(len, listed(editor.press("u")))) == [32, 0]
    assert list(map(len, listed(editor.press("ctrl+r")))) == [30, 2]
    assert list(map(len, listed(editor.press("u right N ctrl+r")))) == [32, 1]


def test_copy_swap_rename_and_sort(start, whole):
    editor = opened(start(), whole).press("y down i down right home s")
    assert listed(editor)[1] == ["V02", "V01"]
    assert listed(editor.press("down r Z enter home J"))[1] == ["Z", "V02"]
    assert listed(editor.press("z enter"))[1] == ["V02", "Z"]


def test_a_whole_unit_file_is_repaired_once_and_keeps_its_other_messages(start, whole):
    editor = opened(start(), whole).press("J w y")
    editor.press("J w y")
    _, performances, programs = open_contents(whole).dumps
    assert names(whole)[:3] == ["V01", "V02", "V00"]
    assert unpack_performances(performances.data)[0].get("inst1.voice") == "I03"
    assert [Programs(programs.data)[f"program.{n}"] for n in (1, 2, 3, 4)] == [2, 0, 1, 3]
    assert whole.read_bytes().startswith(FOREIGN)
    assert not open_contents(whole).warnings


def test_reordering_the_unit_repairs_its_program_table(start):
    editor = start().press("b e down enter")
    first = listed(editor)[0][0]
    editor.press("J w y y")
    assert unpack_bank(editor.unit.memory[Kind.VMEM])[1].name.strip() == first
    assert Programs(editor.unit.memory[Kind.PROGRAMS])["program.1"] == 1
    assert "has changed" not in editor.press("J w n").words


def test_a_long_list_is_split_and_padded_on_quitting(start, tmp_path):
    editor = start()
    for voice in [*VOICES, VOICES[5]]:
        editor.shell.pages["banks"].add(Entry(voice))
    editor.press("q s").type(str(tmp_path / "long")).press("enter")
    assert editor.left
    assert len(names(tmp_path / "long.syx")) == 32
    assert names(tmp_path / "long-2.syx") == ["V05", *["INIT VOICE"] * 31]


def test_a_changed_file_is_not_overwritten_unasked(start, whole):
    editor = opened(start(), whole).press("delete")
    whole.write_bytes(theirs := bank_dump(VOICES[::-1]).message())
    assert "has changed since" in editor.press("w").words
    editor.press("n")
    assert whole.read_bytes() == theirs


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_archive_voices_keep_their_bytes_when_moved(start, tmp_path, ending):
    path = tmp_path / "c.txt"
    text = needs.data("archive/factory_bank_c.txt").read_bytes().replace(b"\r\n", b"\n")
    path.write_bytes(before := text.replace(b" 0", b"  0").replace(b"\n", ending))
    old = names(path)
    editor = opened(start(), path).press("J w")
    assert names(path) == [old[1], old[0], *old[2:]]
    assert sorted(path.read_bytes().splitlines(True)) == sorted(before.splitlines(True))
    editor.press("end N w delete w u u u w")
    assert path.read_bytes() == before


def test_single_voices_are_rearranged_round_other_messages(start, tmp_path):
    path = tmp_path / "singles.syx"
    first, second = (encode_dumps(voice.dumps(), ".syx") for voice in VOICES[:2])
    path.write_bytes(first + FOREIGN + second)
    opened(start(), path).press("delete w")
    assert path.read_bytes() == second + FOREIGN


def test_an_edit_comes_back_with_its_notes_and_losing_them_is_asked_about(start, folder):
    editor = opened(start(), folder / "archive.txt")
    before = editor.shell.page.pane.entry
    after = editor.press("enter - b v").shell.page.pane.entry
    assert after.voice == editor.voice != before.voice
    assert after.notes == before.notes
    editor.press("W").type(str(folder / "new.syx")).press("enter")
    assert "no room for the notes" in editor.words


def test_a_draft_holds_the_whole_state(start, folder):
    editor = opened(start(), folder / "archive.txt").press("J")
    draft = next(each for each in editor.session.drafts if each.name == "left-bank")
    assert repr(draft.decode(draft.encode(draft.document.value))) == repr(draft.document.value)


def test_saving_on_the_voice_page_saves_into_the_bank(start, whole):
    editor = opened(start(), whole).press("down enter")
    for name in ("First", "Second"):
        assert "Saved" in editor.command(f"name={name}").press("w").words
        assert names(whole)[:3] == ["V00", name, "V02"]
    assert editor.press("q").left


def test_it_follows_the_voice_and_does_not_save_the_lists_other_changes(start, whole):
    editor = opened(start(), whole).press("enter").command("name=Edited").press("b J f2 w")
    assert "Put back as #2" in editor.words
    assert names(whole)[:2] == ["V00", "V01"]
    editor.press("b w n")
    assert names(whole)[:2] == ["V01", "Edited"]


def test_it_explains_when_the_voice_has_left_the_list(start, whole):
    editor = opened(start(), whole).press("enter - b delete f2 w")
    assert "no longer has the voice" in editor.words
    assert "Save as (" in editor.press("y").words


def test_a_file_of_two_banks_is_saved_as_a_file_each(start, folder):
    (folder / "two.syx").write_bytes(bank_dump(VOICES).message() * 2)
    opened(start(), folder / "two.syx").press("W").type("part.syx").press("enter")
    assert len(names(folder / "part.syx")) == len(names(folder / "part-2.syx")) == 32


def test_a_bank_in_a_zip_opens_and_is_saved_elsewhere(start, folder):
    (folder / "a.zip").write_bytes(zipped({"b.syx": bank_dump(VOICES).message()}))
    start(folder).press("b e enter").type("a.zip/b.syx").press("enter J w enter")
    assert names(folder / "b.syx")[:2] == ["V01", "V00"]
