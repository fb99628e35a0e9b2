import pytest

from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.voice_table import UNUSED, VOICE
from fourop.ui.pictures.algorithm import SKETCHES


def test_starts_on_the_virtual_unit_and_says_so(editor):
    assert "No MIDI port chosen: this is a virtual TX81Z" in editor.text
    assert editor.voice.name == "GlassHarp"
    assert editor.shell.page.cursor == "op1.out"


@pytest.mark.parametrize(
    ("keys", "messages"),
    [
        ("+", ["f0 43 10 12 31 5b f7"]),
        ("=", ["f0 43 10 12 31 5b f7"]),
        ("pagedown", ["f0 43 10 12 31 50 f7"]),
        ("7 5 enter", ["f0 43 10 12 31 4b f7"]),
        ("j 7 5 j 9 enter", ["f0 43 10 12 17 4b f7", "f0 43 10 12 24 09 f7"]),
        ("7 5 escape", []),
        ("h h 2 - enter", ["f0 43 10 12 33 01 f7"]),
        ("h h h 3 . 5 enter", ["f0 43 10 12 32 0a f7", "f0 43 10 13 11 08 f7"]),
        ("j m", ["f0 43 10 12 5d 0b f7"]),
        ("j s s", ["f0 43 10 12 5d 0c f7", "f0 43 10 12 5d 0f f7"]),
        ("space", ["90 3c 64"]),
        ("t", ["90 3c 64", "90 40 64", "90 43 64"]),
        ("- c c", ["f0 43 10 12 31 59 f7", "f0 43 10 12 31 5a f7", "f0 43 10 12 31 59 f7"]),
        ("- u ctrl+r", ["f0 43 10 12 31 59 f7", "f0 43 10 12 31 5a f7", "f0 43 10 12 31 59 f7"]),
    ],
)
def test_keys_send(editor, keys, messages):
    with editor.listening() as sent:
        editor.press(keys)
    assert sent == messages


@pytest.mark.parametrize("size", [(80, 23), (80, 24), (120, 40), (160, 50), (180, 50)])
def test_arrows_reach_every_parameter(start, size):
    editor = start(size=size)
    page, reached = editor.shell.page, ["op1.out"]
    for name in reached:
        for key in "hjkl":
            page.point_at(name)
            editor.shell.key(key)
            if page.cursor not in reached:
                reached.append(page.cursor)
    missing = VOICE.fields.keys() - {*reached, *(field.name for field in UNUSED)}
    in_the_ratio = {"fixed", "range", "coarse", "fine"} if size[0] in (80, 160) else set()
    assert {name.partition(".")[2] for name in missing} == in_the_ratio


def test_every_description_fits_80_columns(editor):
    page = editor.shell.page
    for name in list(page._places):
        page.point_at(name)
        assert len(page.describe()) <= 78, page.describe()


def test_a_refused_value_can_be_typed_again(editor):
    editor.press("1 2 0 enter")
    assert "op1.out cannot be '120': it takes 0-99." in editor.text
    assert editor.press("1 2 enter").voice["op1.out"] == 12


def test_copies_an_envelope_or_a_whole_operator(editor):
    editor.press("Y j p")
    assert (editor.voice["op2.d1l"], editor.voice["op2.out"]) == (11, 66)
    editor.press("k y j p")
    assert editor.voice["op2.out"] == 90
    assert editor.unit.voice.data == editor.voice.data


def test_rename_and_init_can_be_undone(editor):
    editor.press("r").type("My [b]Harp and more").press("enter")
    assert "My [b]Harp *" in editor.text
    assert editor.press("i").unit.voice.name == "INIT VOICE"
    assert editor.press("u u").unit.voice.name == "GlassHarp"


def test_command_line_sets_many_parameters_as_one_step(editor):
    editor.command("op*.rr=7 name=Two Words op2.out+=3 op4.ratio=440Hz")
    assert [editor.voice[f"op{n}.rr"] for n in (1, 2, 3, 4)] == [7] * 4
    assert (editor.voice.name, editor.voice["op2.out"]) == ("Two Words", 69)
    assert " 440Hz" in editor.text
    assert not editor.press("u").session.voice.modified


def test_command_line_completes_and_corrects(editor):
    editor.type(":lfo.w").press("tab").type("sq").press("tab enter")
    assert editor.voice.get("lfo.wave") == "square"
    assert "did you mean feedback?" in editor.command("feedbak=3").text


def test_mouse_points_turns_and_switches_pages(editor):
    editor.click("66")
    editor.shell.wheel(*editor.find("66"), 1)
    assert editor.voice["op2.out"] == 67
    assert editor.click("Panel").shell.pages.current_name == "panel"


def test_palette_runs_an_action(editor):
    editor.press("ctrl+p").type("init").press("enter")
    assert editor.voice.name == "INIT VOICE"


@pytest.mark.parametrize(("sketch", "algorithm"), [*zip(SKETCHES, ALGORITHMS, strict=True)])
def test_diagram_shows_the_real_routes(sketch, algorithm):
    marks = {(x, y): mark for y, row in enumerate(sketch) for x, mark in enumerate(row)}

    def leads_to(x, y, seen):
        mark = marks.get((x, y), " ")
        if (x, y) in seen or mark == " ":
            return set()
        if mark.isdigit():
            return {int(mark)}
        ways = (
            [(1, 0)] * (mark in "─→┌└┴┼") + [(0, 1)] * (mark in "┐┼") + [(0, -1)] * (mark in "┘┼")
        )
        return {n for dx, dy in ways for n in leads_to(x + dx, y + dy, {*seen, (x, y)})}

    operators = {int(mark): place for place, mark in marks.items() if mark.isdigit()}
    drawn = {(n, target) for n, (x, y) in operators.items() for target in leads_to(x + 1, y, set())}
    assert drawn == set(algorithm.routes)
