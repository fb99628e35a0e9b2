"""Performances in the bank builder, sent with their voices, and restored alone."""

import pytest

from fourop.formats.contents import open_contents
from fourop.transfers.connection import Connection
from fourop.tx81z.dumps import Kind
from fourop.tx81z.setup import Programs
from tests.support import needs
from tests.support.ensembles import LAYERS, PAD, PAD_FILE, THEIRS, changed, played, whole_unit
from tests.support.voices import VOICES


@pytest.fixture
def editor(start, folder):
    (folder / "unit.syx").write_bytes(whole_unit(VOICES[:20]))
    (folder / "all.syx").write_bytes(whole_unit(THEIRS, LAYERS[::-1]))
    (folder / "pad.syx").write_bytes(PAD_FILE)
    return start(connection=Connection(memory=folder / "unit.syx"))


def opened(editor, name="all.syx"):
    return editor.press("b e down down down enter").type(name).press("enter")


def names(path):
    return [each.name.strip() for each in open_contents(path).performances]


def test_they_are_rearranged_in_their_file_and_the_rest_is_kept(editor, folder):
    path = folder / "all.syx"
    before, data = open_contents(path).dumps, path.read_bytes()
    opened(editor).press("J r").type("Mine").press("enter down delete w")
    assert names(path)[:3] == ["Layer23", "Mine", "Layer21"] and names(path)[23] == "SINGLE"
    pairs = zip(before, open_contents(path).dumps, strict=True)
    assert [new.kind for old, new in pairs if old != new] == [Kind.PMEM]
    editor.press("u u u w")
    assert path.read_bytes() == data


def test_the_units_are_reordered_and_its_program_table_follows(editor):
    editor.press("b e down down down down enter")
    editor.unit.memory[Kind.PROGRAMS] = Programs.initial().set("program.1", "PF01").data
    assert "PF01 Layer1" in editor.words
    assert "Performances have moved" in editor.press("J w").words
    editor.press("y y")
    assert [editor.unit.stored_performance(slot) for slot in (160, 161)] == LAYERS[1::-1]
    assert editor.unit.record(Programs).get("program.1") == "PF02"


def test_a_long_list_becomes_files_of_24(editor, folder):
    opened(editor).press("* y y * y right W").type("long").press("enter")
    assert names(folder / "long.syx") == names(folder / "all.syx")
    assert names(folder / "long-2.syx")[0] == "Layer24"


def test_single_performances_are_added_to(editor, folder):
    opened(editor, "pad.syx").press("N w")
    assert names(folder / "pad.syx") == ["SINGLE", "Pad"]
    assert len(open_contents(folder / "pad.syx").entries) == 32


@pytest.mark.parametrize("key", ["y", "i", "ctrl+x", "s"])
def test_they_do_not_mix_with_voices(editor, key):
    opened(editor).press("right e enter").type("all.syx").press("enter left")
    assert "cannot go among the voices" in editor.press(key).words
    assert not any(document.modified for document in editor.shell.page.documents)


def test_both_halves_of_one_file_are_saved_without_a_false_alarm(editor, folder):
    opened(editor).press("right e enter").type("all.syx").press("enter left r Z enter w right J")
    assert "Voices have moved" in editor.press("w").words
    editor.press("y")
    assert played(open_contents(folder / "all.syx").performances[0])[0] == "I02"
    assert "has changed since" in editor.press("left w").words


def test_an_edit_goes_back_to_its_place(editor, folder):
    opened(editor).press("down enter").command("inst1.volume=7").press("w")
    assert editor.unit.performance["inst1.volume"] == 7
    assert open_contents(folder / "all.syx").performances[1]["inst1.volume"] == 7


def test_the_journal_holds_them(editor):
    opened(editor).press("J")
    draft = next(each for each in editor.session.drafts if each.name == "left-bank")
    assert repr(draft.decode(draft.encode(draft.document.value))) == repr(draft.document.value)


def test_one_is_sent_with_its_voices_to_free_slots(editor):
    assert "Theirs 1 in I21, Theirs 32 in I22" in opened(editor).press("I").words
    editor.press("y")
    assert changed(editor.unit, VOICES[:20]) == {21: "Theirs 1", 22: "Theirs 32"}
    assert played(editor.session.performance.value) == ["I21", "I10", "A09", "I22"]
    assert editor.unit.performance == editor.session.performance.value


def test_chosen_slots_are_named_before_they_are_replaced(editor, folder):
    editor.press("f3 e").type("pad.syx").press("enter")
    assert "I sends its voices" in editor.words
    editor.press("I c up enter enter enter")
    assert "This replaces I20 Voice 20." in editor.words
    assert changed(editor.unit, VOICES[:20]) == {}
    editor.press("y")
    assert changed(editor.unit, VOICES[:20]) == {20: "Theirs 1", 21: "Renamed", 22: "Theirs 7"}
    assert "Save as" in editor.press("w").words
    assert list(open_contents(folder / "pad.syx").performances) == [PAD]


@pytest.mark.parametrize(("part", "voices"), [("performance bank", {}), ("I07", {7: "Theirs 7"})])
def test_one_part_of_a_backup_is_restored(editor, part, voices):
    editor.press("Z enter").type("all.syx").press("enter").type(part).press("enter y")
    assert changed(editor.unit, VOICES[:20]) == voices
    assert editor.unit.stored_performance(160) == LAYERS[0 if voices else 23]


def test_notes_lost_from_many_files_are_one_sentence(editor):
    editor.press("b e enter").type(str(needs.data("../cases/many_notes.txt"))).press("enter W")
    assert editor.type("out.syx").press("enter").words.count("no room for the notes") == 1
