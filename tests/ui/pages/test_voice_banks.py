"""Working on a whole bank from the Voice page."""

import pytest

from fourop.editing.voice_lists import slot_of
from fourop.formats.contents import open_contents
from fourop.transfers.readback import same_sound
from fourop.tx81z.dumps import Kind

WIDE = (160, 50)


def levels(voices):
    return [voice["op1.out"] for voice in voices]


def stored(unit):
    return [unit.stored_voice(slot) for slot in range(32)]


def test_the_first_screen_steps_through_the_units_bank(editor):
    assert "I02 Tine Piano" in editor.press("]").text and editor.unit.slot == 1
    assert "I32 Data Rain" in editor.press("[ [").text


@pytest.mark.parametrize("way_there", ["", "e bank.syx"])
def test_each_voice_keeps_its_edits_and_quitting_lists_each_once(editor, way_there):
    if way_there:
        editor.command(way_there).press("enter")
    first = editor.press("- -").voice
    second = editor.press("] -").voice
    assert editor.press("] [ [").voice == first and same_sound(editor.unit.voice, first)
    assert editor.press("- + ]").voice == second
    assert "changes to GlassHarp, Tine Piano." in editor.press("q").words


def test_reopening_from_the_files_page_keeps_the_edit_until_it_is_discarded(editor):
    saved = editor.command("e bank.syx").press("enter").voice
    edited = editor.press("-").voice
    assert editor.press("f7 down enter f7 up enter").voice == edited
    assert editor.press("ctrl+d").voice == saved and not editor.session.voice.unsaved()


def test_edited_voices_are_marked_in_the_list_and_a_click_opens_one(start):
    editor = start(size=WIDE).press("- ] ] -")
    rows = [line[:18].split() for line in editor.text.splitlines()[2:5]]
    assert [row[-1] == "*" for row in rows] == [True, False, True]
    assert editor.click("32 Data Rain").voice.name == "Data Rain"


def test_one_action_keeps_them_all(editor, folder):
    unit_levels, path = levels(stored(editor.unit)), folder / "bank.syx"
    file_levels = levels(entry.voice for entry in open_contents(path).entries)
    editor.press("- ] ] - -").command("e bank.syx").press("enter ] - ] ] -")
    assert "Store Reed Piano in the unit's I03" in editor.press("A").words
    editor.press("y")
    for wanted, changes in ((unit_levels, {0: 1, 2: 2}), (file_levels, {1: 1, 3: 1})):
        for index, by in changes.items():
            wanted[index] -= by
    assert levels(stored(editor.unit)) == unit_levels
    assert levels(entry.voice for entry in open_contents(path).entries) == file_levels
    assert editor.press("q").left


def test_declining_keeps_nothing(editor):
    before = editor.unit.memory[Kind.VMEM]
    editor.press("- A n")
    assert editor.unit.memory[Kind.VMEM] == before and editor.session.voice.unsaved()


def test_a_stored_voice_belongs_to_its_new_slot(editor):
    editor.press("- M").type("I09").press("enter")
    assert "I09 GlassHarp    from" in editor.text
    assert editor.press("]").voice.name == "Thumb Bass"


def test_edits_to_several_slots_outlast_a_hang_up(start):
    editor = start().press("- ] - -")
    first, second = levels(stored(editor.unit)[:2])
    editor.shell.close()
    assert levels(stored(start().press("r A y").unit)[:2]) == [first - 1, second - 2]


@pytest.mark.parametrize("line", ["op1.ar=3", "name=Renamed"])
def test_after_a_restart_an_edited_buffer_is_shown_as_edited(start, line):
    editor = start().press("]")
    saved, edited = editor.voice, editor.command(line).voice
    editor.press("q y").shell.close()
    editor = start()
    assert f"I02 {edited.name:10} *" in editor.text
    assert same_sound(editor.press("c").unit.voice, saved)
    assert same_sound(editor.press("c ] [").voice, edited)
    assert editor.press("q").left  # It was discarded once already.


def test_the_chooser_auditions_and_keeps_its_place(editor):
    editor.press("- g down down")
    assert editor.unit.voice.name == "Reed Piano"
    with editor.listening() as sent:
        editor.press("space")
    assert "90 3c 64" in sent
    assert editor.press("down").unit.voice.name == "Felt Piano"
    assert same_sound(editor.press("escape").unit.voice, editor.voice)
    assert editor.press("g").type("bell").unit.voice.name == "Tower Bell"
    assert "I25 Tower Bell" in editor.press("enter").text
    assert "I01 GlassHarp  *" in editor.press("g").type("I01").press("enter").text


def test_a_preset_shows_the_stand_in_that_sounds(editor):
    editor.press("g").type("A01")
    assert "a stand-in" in editor.text
    editor.press("enter")
    assert "A01 Felt Piano   a stand-in for Yamaha's GrandPiano" in editor.text
    assert same_sound(editor.press("-").unit.voice, editor.voice)
    assert "A02" in editor.press("]").text


def test_undo_names_the_voice_that_it_goes_back_to(editor):
    assert "Back to GlassHarp." in editor.press("] u").words


def test_a_voice_from_the_bank_builder_steps_through_its_list(editor, folder):
    editor.press("b e enter").type("bank.syx").press("enter enter ] - ] [ w")
    saved = open_contents(folder / "bank.syx").entries[1].voice
    assert saved == editor.voice and not editor.session.voice.unsaved()


def test_edits_that_go_out_of_sight_are_mentioned(editor):
    editor.command("e bank.syx").press("enter")
    assert "GlassHarp has unsaved edits: A keeps all." in editor.press("- ]").words
    assert "2 other voices have unsaved edits" in editor.press("- ]").words
    assert "#3. 2 other voices have unsaved edits" in editor.press("- w").words
    assert "unsaved edits" not in editor.press("A y - w").words


def test_a_voice_heard_in_the_chooser_does_not_take_the_open_voices_slot(start):
    editor = start(size=WIDE).press("- g down")
    title = editor.text.splitlines()[1]
    assert "Tine Piano   trying it out" in title and "I01" not in title and "*" not in title
    assert "I01 GlassHarp  *" in editor.press("escape").text


def test_a_voice_named_like_a_preset_is_not_taken_for_its_stand_in(editor):
    twin = editor.session.twin
    assert slot_of(editor.voice.set("name", twin.voice_name(64)), twin) == twin.slot == 0


def test_saving_into_a_read_only_file_asks_for_another_name(editor, folder):
    (folder / "bank.syx").chmod(0o444)
    edited = editor.command("e bank.syx").press("enter -").voice
    assert "read-only" in editor.press("w").words and "Save as" in editor.words
    editor.press("enter")
    assert open_contents(folder / "GlassHarp.syx").entries[0].voice == edited


def test_undo_names_a_value_in_words(editor):
    assert "Undid the change to OP1 output level." in editor.press("- u").text


def test_collected_voices_are_the_ones_that_the_builder_sends(editor):
    editor.command("e bank.syx").press("+ down + b S")
    assert "fills the last 30 slots" in editor.words
