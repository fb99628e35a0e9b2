"""The editor on a port, while somebody else is at the unit."""

import time
from dataclasses import replace
from random import Random

import pytest

from fourop.formats.contents import open_contents
from fourop.link import watch
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection
from fourop.transfers.readback import same_sound
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON, Button, System
from fourop.tx81z.performance import Performance
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from fourop.tx81z.voice import unpack_bank
from fourop.unit.unit import Side
from tests.support import editor as editors
from tests.support import needs
from tests.support.panels import messages_of
from tests.support.studio import Studio
from tests.support.units import power_cycle, press, random_unit


@pytest.fixture
def studio(tmp_path, monkeypatch):
    """The pseudo-terminal has no speed limit, so the link is given no pauses."""
    monkeypatch.setattr(editors, "load_settings", lambda: replace(Settings(), pauses=None))
    monkeypatch.setattr(watch, "_GLANCE_SECONDS", 0.02)
    studio = Studio(random_unit(), tmp_path / "midi", monkeypatch)
    yield studio
    studio.unplug()


@pytest.fixture
def connect(studio, start):
    def connect(*arguments):
        editor = start(*arguments, connection=Connection(str(studio.path)))
        assert editor.session.answering and not editor.session.link.virtual, editor.text
        return studio.settle(editor)

    return connect


def owners_voice(unit):
    return unit.recall if unit.comparing else unit.voice


def test_connecting_leaves_a_performance_playing(studio, connect):
    press(studio.unit, "play")
    editor = connect()
    assert (studio.unit.side, studio.unit.playing) == (Side.PERFORMANCE, True)
    assert editor.voice.name == studio.unit.voice.name


@pytest.mark.parametrize("line", ["op1.ar=5", "name=Renamed"])
@pytest.mark.parametrize("presses", ["edit dec edit", "edit dec"])
def test_an_edit_joins_the_owners_and_not_the_comparison_copy(studio, connect, presses, line):
    editor, unit = connect(), studio.unit
    studio.press(presses)
    wanted = owners_voice(unit).set(*line.split("="))
    studio.settle(studio.settle(editor).command(line))
    assert same_sound(unit.voice, wanted) and not unit.comparing
    if presses.endswith("edit") or line.startswith("name"):  # Else nothing has been asked.
        assert same_sound(editor.voice, wanted)


def test_an_audition_gives_back_the_owners_silent_edit(studio, connect, folder):
    editor, unit = connect(), studio.unit
    studio.press("edit dec")
    owners = unit.voice
    editor.session.audition(open_contents(folder / "bank.syx").entries[3].voice)
    studio.settle(editor).session.end_trial()
    studio.settle(editor)
    assert same_sound(unit.voice, owners) and same_sound(editor.voice, owners)


@pytest.mark.parametrize("virtual", [True, False])
def test_an_edit_made_while_the_panel_page_compares_is_kept(studio, connect, start, virtual):
    editor = start(connection=Connection(virtual=True)) if virtual else connect()
    unit = editor.unit if virtual else studio.unit
    editor.press("f6 y f2").command("alg=6").press("f6 3 f2").command("op1.ar=5").press("f6 3")
    if not virtual:
        studio.settle(editor)
    for voice in (editor.voice, owners_voice(unit)):
        assert (voice.get("alg"), voice["op1.ar"]) == ("6", 5)


def test_presses_are_followed_during_a_hidden_compare(editor):
    editor.press("f5 f6 3 - 3")
    editor.session.link.change(
        *(editor.session.octave.value.set("octave.c", t) for t in ("C3", "C3+1"))
    )
    editor.settle().press("+ +")
    assert editor.unit.comparing
    assert editor.session.octave.value == editor.unit.record(OctaveTuning)


def test_a_scale_is_written_after_a_power_cycle(studio, connect):
    editor = connect().press("f5")
    power_cycle(studio.unit)
    scale = needs.data("scala/bohlen_pierce.scl")
    before = dict(studio.unit.memory)
    studio.settle(editor.command(f"e {scale}").press("ctrl+u enter y"))
    assert studio.unit.memory != before and studio.unit.setting(System.PROTECT)
    assert editor.session.keyboard.value == studio.unit.record(KeyboardTuning)
    assert editor.session.octave.value == studio.unit.record(OctaveTuning)


def test_mutes_shown_are_the_units(studio, connect):
    editor, unit, muted = connect().press("-"), studio.unit, (False, True, True, True)
    for step, operators in [
        (lambda: editor.press("m"), muted),
        (lambda: studio.press("edit"), muted),
        (lambda: studio.press("edit"), muted),
        (lambda: editor.press("M enter"), ALL_ON),
        (lambda: editor.press("m"), muted),
        (lambda: editor.press("f6 4 f2"), ALL_ON),
        (lambda: editor.press("m"), muted),
        (lambda: studio.press("play inc"), ALL_ON),
    ]:
        step()
        studio.settle(editor).press("f6 5 5 f2")  # Presses end the time in which dumps are doubted.
        assert studio.settle(editor).session.operators == unit.operators == operators


def test_a_voice_chosen_just_after_a_send_is_followed(studio, connect):
    editor = studio.settle(connect().press("i"))
    studio.press("inc")
    assert studio.settle(editor).voice.name == studio.unit.voice.name == "Nde5vsef/7"


def test_the_end_of_compare_comes_back_to_the_file(studio, connect, folder):
    editor = connect().command("e bank.syx").press("enter -")
    studio.settle(editor.press("f6 5 5 f2"))
    for _ in range(2):
        studio.press("edit")
        studio.settle(editor)
    assert editor.session.voice.source.path == folder / "bank.syx"


def test_a_channel_that_only_the_twin_changed_is_taken_back(studio, connect):
    editor = studio.settle(connect().press("f6 y"))
    studio.settle(editor.press("2 ] +"))
    assert "Rcv.Ch" in studio.unit.lcd[1]
    studio.press("prev")
    studio.settle(editor.press("+"))
    assert editor.session.link.channel == studio.unit.setting(System.RECEIVE_CHANNEL) == 0


def test_a_bank_sent_from_the_panel_is_offered_for_saving(studio, connect, folder):
    editor = connect()
    studio.press("utility next inc " + "next " * 8 + "inc")
    assert r"sent its voice bank. \ saves" in studio.settle(editor).words
    editor.press("\\ ctrl+u").type("theirs.syx").press("enter")
    names = [entry.voice.name for entry in open_contents(folder / "theirs.syx").entries]
    assert names == [studio.unit.voice_name(slot) for slot in range(32)]


@pytest.mark.parametrize("page", ["f2", "f3"])
def test_sent_is_not_said_of_what_the_unit_did_not_take(studio, connect, page):
    editor, unit = connect().press(page), studio.unit
    assert "Sent" in studio.settle(editor.press("S")).words
    receive = unit.receive
    unit.receive = lambda message: [] if len(message) > 15 else receive(message)
    words = studio.settle(editor.command("name=Another").press("S")).words
    assert "differs" in words and "Sent" not in words


_KEYS = {
    "f2": "+ + - - h j k l j l m s f c u u ctrl+r space i X S R p y",
    "f3": "+ + - - h j k l u space S R",
    "f5": "+ - h j k l u space",
    "f6": "3 3 4 2 [ ] + - + 5 h l u",
}
_PRESSES = [Button.EDIT, Button.EDIT, Button.PLAY, Button.UTILITY, Button.NEXT, Button.PREV]
_PRESSES += [Button.INC, Button.INC, Button.DEC, Button.RIGHT]


def wait_until(editor, done):
    deadline = time.monotonic() + 30
    while not done():
        assert time.monotonic() < deadline, editor.text
        time.sleep(0.005)
        editor.settle()


@pytest.mark.parametrize("seed", range(2))
def test_soak(studio, connect, seed):
    """After each sync the editor equals the unit, and only chosen stores have changed bank I."""
    editor, unit, chance, page = connect(), studio.unit, Random(seed), "f2"
    session = editor.session

    def bank():
        return unpack_bank(unit.memory[Kind.VMEM])

    def safe(button):
        """Nobody here cuts the unit off, or confirms a store by accident."""
        return bool(messages_of(button, unit)) and unit.panel.target is None

    def keys(keys):
        for key in keys.split():
            if page != "f6" or key not in "+-" or (safe(Button.INC) and safe(Button.DEC)):
                editor.press(key)
            while editor.shell.flow.dialog and key not in ("M", "g", "down"):
                editor.press("escape")
            studio.settle(editor)

    stored = bank()
    for step in range(1200):
        luck = chance.random()
        if luck < 0.72:
            keys(chance.choice(_KEYS[page].split()))
        elif luck < 0.78:
            keys(page := chance.choice(list(_KEYS)))
        elif luck < 0.955:
            if safe(button := chance.choice(_PRESSES)):
                studio.press(button.value)
        elif luck < 0.965:
            power_cycle(unit)
        elif luck < 0.97 and unit.playing:
            studio.press("hold-store inc inc release-store" + " inc" * chance.randrange(2))
            stored = bank()
        elif luck < 0.98:
            keys(page := "f2")
            voice, slot = editor.voice, chance.randrange(32)
            studio.settle(editor.press("M").type(f"I{slot + 1:02}").press("enter"))
            assert f"Stored {voice.name} in I{slot + 1:02}" in editor.words, step
            assert same_sound(bank()[slot], voice), step
            stored[slot] = bank()[slot]
        elif luck < 0.983:
            studio.unplug()
            wait_until(editor, lambda: session.link.lost)
            keys("f2 - f3 +")
            studio.plug_in()
            wait_until(editor, lambda: not session.link.lost and session.answering)
            keys(page)
        else:
            page = "f6"
            keys("f6 y")
            assert same_sound(session.shown_voice, unit.voice), step
            assert session.performance.value.as_loaded() == unit.record(Performance), step
            for document in session.records[2:]:
                assert document.value == unit.record(type(document.value)), step
            assert session.operators == unit.operators, step
            assert session.twin.lcd == unit.lcd and "In step" in editor.text, step
        studio.settle(editor)
        assert all(map(same_sound, bank(), stored)), step
