import shutil

import pytest

from fourop.formats.contents import open_contents
from fourop.link.link import Link
from fourop.transfers.connection import Connection
from fourop.transfers.snapshots import snapshots
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import PERFORMANCE, Performance, unpack_performances
from fourop.tx81z.setup import EFFECTS, PROGRAMS, SYSTEM, Effects, SystemSettings
from tests.support.needs import data


def reachable(editor):
    page = editor.shell.page
    reached = [page.cursor]
    for name in reached:
        for key in "hjkl":
            page.point_at(name)
            editor.shell.paint(*editor.size)
            editor.shell.key(key)
            if page.cursor not in reached:
                reached.append(page.cursor)
        assert len(page.describe()) <= 78, page.describe()
    return set(reached)


def test_arrows_reach_every_performance_parameter(start):
    assert reachable(start(size=(80, 23)).press("f3")) == PERFORMANCE.fields.keys()


def test_arrows_reach_every_utility_parameter(start):
    wanted = {*SYSTEM.fields, *EFFECTS.fields, *PROGRAMS.fields}
    assert reachable(start(size=(80, 23)).press("f4")) == wanted


@pytest.mark.parametrize(
    ("page", "line", "messages"),
    [
        ("f3", "inst2.volume=79", ["f0 43 10 10 14 4f f7"]),
        ("f3", "inst1.voice=D02", ["f0 43 10 10 01 01 f7", "f0 43 10 10 02 01 f7"]),
        ("f4", "system.tune=-3", ["f0 43 10 10 7b 00 3d f7"]),
        ("f4", "pan.select=note", ["f0 43 10 10 7c 05 02 f7"]),
        ("f4", "program.3=PF01", ["f0 43 10 10 7f 02 01 20 f7"]),
    ],
)
def test_changes_go_out_live(editor, page, line, messages):
    with editor.press(page).listening() as sent:
        editor.command(line)
    assert sent == messages


def test_initial_performances_and_the_note_budget(editor):
    editor.press("f3 i").type("split").press("enter")
    assert editor.unit.record(Performance).name == "SPLIT"
    assert "NOTES 11112222" in editor.text
    assert "needs 9 notes" in editor.command("inst3.notes=1").text


def test_jumps_to_an_instruments_voice(editor):
    editor.press("f3").command("inst1.voice=I05").press("v")
    assert editor.shell.pages.current_name == "voice"
    assert editor.voice.name == editor.unit.voice_name(4) != "GlassHarp"


def test_storing_keeps_a_snapshot_that_can_be_restored(editor):
    before = editor.unit.voice_name(2)
    editor.command("name=Mine").press("M down down enter")
    assert "Stored Mine in I03" in editor.text
    assert (editor.unit.voice_name(2), len(snapshots())) == ("Mine", 1)
    assert editor.unit.record(SystemSettings).get("system.protect") == "on"
    assert editor.press("Z down enter y").unit.voice_name(2) == before


def test_stores_a_performance(editor):
    editor.press("f3").command("name=Mine").press("M pagedown pagedown enter")
    assert unpack_performances(editor.unit.memory[Kind.PMEM])[23].name == "Mine"


def test_a_performance_saves_back_into_a_whole_unit_file(start, folder):
    path = shutil.copyfile(data("unit/factory_whole_unit.syx"), folder / "all.syx")
    before = path.read_bytes()
    editor = start(connection=Connection(virtual=True)).press("f3 e").type("all.syx")
    editor.press("enter down enter").command("inst1.volume=1").press("w")
    assert "Saved in all.syx #2" in editor.text
    assert sum(a != b for a, b in zip(before, path.read_bytes(), strict=True)) == 2


def test_utility_undoes_in_order_across_its_three_parts(editor):
    editor.press("f4").command("delay.level=1").command("system.tune=1").command("delay.level=2")
    editor.press("u u")
    assert editor.unit.record(Effects).get("delay.level") == "1"
    assert editor.unit.record(SystemSettings).get("system.tune") == "+0"


def test_utility_saves_and_opens(editor, folder):
    editor.press("f4").command("delay.level=1").command("w mine").command("delay.level=2")
    assert len(open_contents(folder / "mine.syx").dumps) == 3
    assert editor.command("e mine.syx").unit.record(Effects).get("delay.level") == "1"


def test_exclusive_is_not_turned_off_unasked(editor):
    with editor.press("f4").listening() as sent:
        assert "Turn Exclusive off?" in editor.command("system.exclusive=off").text
        editor.press("n")
    assert sent == []


def test_a_panel_press_shows_on_the_lcd_and_in_the_editor_and_can_be_undone(editor):
    editor.press("f6 3 ] +")
    assert "Feedback(OP4)= 4" in editor.text
    assert editor.voice["feedback"] == 4
    assert editor.press("u").unit.voice["feedback"] == 3


def test_the_panel_asks_before_a_cassette_page_strands_the_user(editor):
    editor.press("f6 2 ] ] ] ] +")
    with editor.listening() as sent:
        assert "Press INC?" in editor.press("+").text
        editor.press("n")
    assert sent == []


def test_sync_keeps_the_edit(editor):
    editor.press("- f6 2 ] ] y")
    assert "In step" in editor.text
    assert editor.unit.voice["op1.out"] == editor.voice["op1.out"] == 89


def test_a_learned_knob_sets_its_parameter_in_later_runs_too(start, monkeypatch):
    editor = start()
    monkeypatch.setattr(Link, "keyboard", "keys")
    editor.press("L")
    assert editor.session.link.on_control(74, 0)
    assert "Controller 74 now sets op1.out" in editor.settle().text
    later = start()
    assert not later.session.link.on_control(1, 127)
    assert later.session.link.on_control(74, 127)
    assert later.settle().unit.voice["op1.out"] == 99
