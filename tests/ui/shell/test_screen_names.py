"""Whatever the screen calls a parameter can be typed."""

import re

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.core.record import fields_meant
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice
from fourop.ui.pages.fields import FieldPage

TABLES = [record.table for record in (Voice, *BLOCKS.values())]


@pytest.fixture
def places(monkeypatch):
    """Where each value is painted, as (start, end, row)."""
    found, cell = {}, FieldPage.cell

    def noted(page, area, x, y, name, *rest, **more):
        end = cell(page, area, x, y, name, *rest, **more)
        found[name] = area.left + x, area.left + end, area.top + y
        return end

    monkeypatch.setattr(FieldPage, "cell", noted)
    return found


def label_of(name, places, lines):
    """The words painted over a value's column, or else just before it."""
    start, end, y = places[name]
    if not (family := re.match(r"op|inst|octave", name)):
        after = max((x for _, x, row in places.values() if row == y and x <= start), default=0)
        label = re.split(r"\s{2,}|│", lines[y][after:start].strip())[-1]
        return label.removeprefix("Portamento ")
    top = min(row for other, (*_, row) in places.items() if other.startswith(family[0]))
    rows = 2 if family[0] == "op" and len(lines) > 24 else 1
    words = [word for line in lines[top - rows : top] for word in re.finditer(r"\S+", line)]
    return " ".join(word[0] for word in words if word.start() < end and word.end() > start)


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
@pytest.mark.parametrize("title", ["voice", "performance", "utility", "tuning"])
def test_every_painted_label_means_its_value(editor, places, size, title):
    editor.size = size
    editor.shell.pages.show(title)
    editor.settle()
    places.clear()
    page, lines = editor.shell.pages.current, editor.text.splitlines()
    labels = {
        name: label_of(name, places, lines)
        for name in places
        if not re.match(r"chord|program|.*name$|op[134]|inst[13-8]|octave\.[^d]", name)
    }
    assert len(labels) >= 8
    meant = {}
    for name, label in labels.items():
        page.cursor = name
        said = re.search(r"^ ([\w.#]+)=", editor.command(label).text, re.MULTILINE)
        meant[name] = said[1] if said else f"{label} is refused"
        editor.press("escape" * (not said))
    # Two labels are the very names of other parameters, and names come first.
    taken = {"porta.mode": "mode"} if size[0] > 80 else {"delay.feedback": "feedback"}
    assert meant == {name: taken.get(name, name) for name in labels}


def test_labels_and_words_on_the_line(editor):
    editor.command("fb=6 SPD=3 op1.freq=2 op1.osw=2 op2.det=1 op*.Attack=9 vibrato.depth=4")
    names = ["feedback", "lfo.speed", "op1.ratio", "op1.wave", "op2.detune", "op4.ar", "lfo.pmd"]
    assert [editor.voice.get(name) for name in names] == ["6", "3", "2.00", "W2", "+1", "9", "4"]


def test_a_bare_label_is_the_cursors_operator(editor):
    editor.command("op3.level").command("First decay=5 ar=6")
    assert "Set op3.d1r=5 op3.ar=6." in editor.text
    editor.command("alg").command("ar=5")
    assert "'ar' could mean op1.ar, op2.ar, op3.ar or op4.ar" in editor.words


def test_a_mistake_stays_to_be_corrected(editor):
    editor.command("spd=3 fb=66").press("backspace").type(" alg=2").press("enter")
    editor.command("fb=6 spd=").type("4").press("enter")
    assert [editor.voice.get(name) for name in ("alg", "fb", "spd")] == ["2", "6", "4"]


def test_every_name_and_title_means_its_own_field():
    for table in TABLES:
        for field in list(table)[:130]:
            assert table[field.name.upper()] is table[field.title] is field


@pytest.mark.parametrize(
    ("typed", "name"),
    [("keyboard.C-2.fine", "keyboard.0.fine"), ("keyboard.c2", "keyboard.48"),
     ("P.Change", "system.program_change"), ("inst2.lim/l", "inst2.low"),
     ("portamento.time", "porta.time"), ("mode", "mode"), ("pgm7", "program.7")],
)  # fmt: skip
def test_other_names(typed, name):
    assert [field.name for field in fields_meant(typed, TABLES)] == [name]


def test_set_prints_the_proper_names():
    result = CliRunner().invoke(fourop, ["set", "--virtual", "FB=6", "inst2.vol=7", "algorithm=3"])
    assert result.stdout == "feedback=6\ninst2.volume=7\nalg=3\n"
    result = CliRunner().invoke(fourop, ["get", "--virtual", "depth"])
    assert "'depth' could mean lfo.pmd or lfo.amd" in result.output


@pytest.mark.parametrize(
    "line", ["BEND 7", "op2 out 50", "middle c C2", "wheel pitch 20", "SPD 3", "name Low"]
)
def test_a_space_will_do_for_the_equals_sign(editor, line):
    before = editor.voice
    wanted = editor.command("=".join(line.rsplit(" ", 1))).voice
    assert editor.press("u").voice == before != wanted
    assert editor.command(line).voice == wanted


def test_a_mistyped_name_is_quoted_without_its_value(editor):
    assert "called 'op1 d1x': did you mean op1.d1r?" in editor.command("op1 d1x 5").words
