"""Shaping a voice by eye: the envelopes, the mouse and linked changes."""

import pytest

from fourop.tx81z.envelope import Envelope
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.pictures.envelopes import Axes


@pytest.fixture(params=[(80, 24), (160, 50)], ids=["small", "large"])
def sized(request, start):
    editor = start(size=request.param)
    editor.shell.page.sound_view.wanted = False
    return editor


def cells_in(editor, style):
    canvas = editor.shell.paint(*editor.size)
    rows = enumerate(zip(canvas.characters, canvas.styles, strict=True))
    return {
        (x, y): c
        for y, row in rows
        for x, (c, s) in enumerate(zip(*row, strict=True))
        if s == style
    }


def lit_corner(editor):
    [corner] = [at for at, mark in cells_in(editor, "accent").items() if mark == "●"]
    return corner


def braille_in(editor, style):
    return [at for at, mark in cells_in(editor, style).items() if "⠀" < mark <= "⣿"]


def each(editor, part):
    return [editor.voice[f"op{number}.{part}"] for number in OPERATORS]


def test_a_short_envelope_is_drawn_shorter_than_a_long_one():
    short, long = Envelope(31, 17, 0, 0, 9), Envelope(31, 7, 0, 0, 9)
    axes = Axes(8, 16, 78, 5)
    assert axes.corners(short)["d1r"][0] * 4 < axes.corners(long)["d1r"][0]


@pytest.mark.parametrize("stage", ["ar", "d1r", "rr"])
def test_dragging_a_corner_right_slows_that_stage_in_one_undo_step(sized, stage):
    before = sized.command(f"op2.{stage}").voice
    x, y = lit_corner(sized)
    sized.drag((x, y), (x + 3, y), (x + 9, y))
    changed = [before.table.at[offset].name for offset in before.changes_to(sized.voice)]
    assert changed == [f"op2.{stage}"] and sized.voice[changed[0]] < before[changed[0]]
    assert abs(lit_corner(sized)[0] - (x + 9)) <= 4
    assert sized.unit.voice[changed[0]] == sized.voice[changed[0]]
    assert sized.press("u").voice == before


@pytest.mark.parametrize(("stage", "part", "way"), [("d1r", "d1l", -1), ("d2r", "d2r", 1)])
def test_dragging_a_corner_down_lowers_the_level_there(sized, stage, part, way):
    before = sized.command(f"op2.{stage}").voice[f"op2.{part}"]
    x, y = lit_corner(sized)
    sized.drag((x, y), (x, y + 1))
    assert (sized.voice[f"op2.{part}"] - before) * way > 0 and lit_corner(sized)[1] == y + 1


def test_a_bar_and_a_number_can_be_dragged(sized):
    x, y = sized.find("█")
    sized.drag((x + 2, y + 1), (x + 90, y + 1))
    assert each(sized, "out") == [90, 99, 84, 60]
    sized.drag((x + 2, y + 1), (0, y + 1))
    assert each(sized, "out") == [90, 0, 84, 60]
    sized.drag((x - 2, y), (x - 2, y + 2), (x - 7, y + 2))
    assert each(sized, "out")[0] == 83 and not sized.shell.flow.dialog
    sized.drag((x - 2, y))
    assert "OP1 output level (0-99):" in sized.text


def test_an_edit_is_marked_and_its_saved_curve_stays_behind_it(sized):
    assert not braille_in(sized, "line") and not cells_in(sized, "warning underline")
    sized.command("op2.d1l=1").command("op2.d1r")
    assert braille_in(sized, "line") and braille_in(sized, "accent bold")
    assert "".join(cells_in(sized, "warning underline").values()).strip() == "1"


@pytest.mark.parametrize(
    ("presses", "moved"), [("*", [1, 1, 1, 1]), ("* *", [1, 0, 1, 0]), ("* * *", [0, 1, 0, 1])]
)
def test_a_linked_change_reaches_the_group(editor, presses, moved):
    before = each(editor, "out")
    editor.press(f"{presses} -")
    assert each(editor, "out") == [level - by for level, by in zip(before, moved, strict=True)]
    editor.press("7 enter")
    assert each(editor, "out") == [
        7 if by else level for level, by in zip(before, moved, strict=True)
    ]


def test_the_fourth_press_unlinks(editor):
    assert each(editor.press("* * * * -"), "out") == [90, 65, 84, 60]


def test_a_frequency_steps_by_whole_ratios_or_through_every_one(editor):
    assert "whole ones" in editor.command("op1.ratio").press("right left").text
    assert [editor.press(key).voice.get("op1.ratio") for key in "KK+J"] == [
        "2.00",
        "3.00",
        "3.02",
        "3.00",
    ]


@pytest.mark.parametrize("size", [(80, 23), (119, 40), (120, 40), (138, 24), (138, 39), (220, 70)])
def test_every_value_is_whole_on_the_screen(start, size):
    editor = start(size=size)
    editor.shell.page.sound_view.wanted = False
    editor.command("alg=8 breath.eg_bias=77 reverb=7 op4.ame=on")
    for name, shown in {"breath.eg_bias": "77", "reverb": "7", "op4.ame": "on"}.items():
        cursor = cells_in(editor.command(name), "accent reverse bold")
        assert "".join(cursor.values()).strip() == shown
