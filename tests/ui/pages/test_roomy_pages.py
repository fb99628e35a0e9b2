import pytest

from fourop.tx81z.performance import PERFORMANCE, Performance
from fourop.tx81z.setup import EFFECTS, PROGRAMS, SYSTEM

LARGE = (160, 50)


def test_a_performance_keeps_its_edits_while_others_are_visited(start):
    editor = start(size=LARGE).press("f3").command("inst1.volume=12").press("]")
    assert "▸PF02 Bass+Tines" in editor.text
    assert "PF01 Glass Dawn*" in editor.text
    assert "1+2 split" in editor.text
    assert editor.press("[").unit.record(Performance)["inst1.volume"] == 12
    assert not editor.press("ctrl+d").session.performance.modified
    assert "▸PF24" in editor.press("[").text


def test_an_edit_belongs_to_its_own_slot_among_identical_ones(start):
    editor = start(size=LARGE).press("f3 [ [").command("inst1.volume=12").press("]")
    assert editor.unit.record(Performance)["inst1.volume"] == 99
    assert editor.press("[").unit.record(Performance)["inst1.volume"] == 12


def test_an_edit_with_no_slot_is_not_left_in_silence(editor):
    editor.press("f3 i down enter").command("inst1.volume=12").press("]")
    assert "Your edit of DUAL is not saved" in editor.text
    assert editor.press("u").unit.record(Performance).name == "DUAL"


def test_the_chooser_plays_each_performance_and_puts_the_edit_back(editor):
    editor.press("f3").command("inst1.volume=12").press("g down")
    assert editor.unit.record(Performance).name == "Bass+Tines"
    assert editor.press("escape").unit.record(Performance) == editor.session.performance.value
    assert editor.session.performance.value["inst1.volume"] == 12
    assert "PF02 Bass+Tines" in editor.press("g down enter").text


def test_a_stand_in_in_a_performance_is_called_one(start):
    text = start(size=LARGE).press("f3").command("inst1.voice=C15").text
    assert "C15≈LatelyBass  Elast Bass stands in for it" in text


def test_effects_are_pictured(start):
    editor = start(size=LARGE).press("f4").command("delay.feedback=7").command("delay.level=99")
    assert "9 echoes" in editor.text
    assert "E2 G2 C3" in editor.text


def test_the_menu_map_follows_the_panel(start):
    editor = start(size=LARGE).press("f6").click("EDIT").press("] ] + ]")
    assert "▸LFO speed" in editor.text
    editor.size = (80, 24)
    assert "Edit Single, page 3 of 11" in editor.settle().text


def test_cards_say_what_changed(editor):
    assert editor.press("v").text.count("│OP") > 11


@pytest.mark.parametrize("width", [80, 97, 109, 110, 137, 138, 220])
def test_every_value_has_a_place_at_odd_sizes(editor, width):
    for height in (23, 27, 34, 35, 37, 70):
        editor.size = (width, height)
        editor.press("f3").command("inst*.notes=1")
        assert editor.shell.page._places.keys() == PERFORMANCE.fields.keys()
        places = editor.press("f4").shell.page._places
        assert places.keys() - PROGRAMS.fields.keys() == {*SYSTEM.fields, *EFFECTS.fields}
        for keys in ("f3", "f4", "f6", "f2 v", "escape"):
            rows = editor.press(keys).shell.paint(*editor.size).characters
            assert {len(row) for row in rows} == {width}
