import random

import pytest

from fourop.storage.locations import user_themes
from fourop.transfers.connection import Connection
from fourop.ui.kit.canvas import Canvas
from fourop.ui.kit.theme import Theme, theme_files
from fourop.ui.shell.keymap import every_action
from fourop.ui.shell.navigation import TABS
from fourop.ui.terminal.escapes import to_ascii


def test_a_missing_port_falls_back_to_the_virtual_unit(start):
    editor = start(connection=Connection(port="no such port"))
    assert "This is the virtual TX81Z instead." in editor.words


def test_panel_keys_press_all_twelve_switches(editor):
    with editor.press("f6").listening() as sent:
        editor.press("1 1 2 3 4 [ ] - + left right 5 0 y")
    pressed = {int(message[12:14], 16) for message in sent if message.endswith("7f f7")}
    assert pressed == set(range(64, 76))


def test_a_voice_chosen_on_the_unit_is_followed_and_the_edit_kept(editor):
    editor.press("- f6 4 +")
    assert editor.voice.name != "GlassHarp"
    assert editor.press("u").voice["op1.out"] == 89


def test_keys_can_be_rebound_and_mistakes_are_named(start):
    editor = start(config='[keys]\n"field.increase" = ["u"]\n"voice.mtue" = ["x"]\n')
    assert "line 3:" in editor.words
    assert "did you mean voice.mute?" in editor.words
    assert editor.press("u +").voice["op1.out"] == 91


def test_help_lists_the_live_keys(start):
    editor = start(config='[keys]\n"voice.compare" = "f9"')
    assert "F9 Compare" in editor.press("?").type("compare").words


def test_every_action_has_a_key_that_survives_ssh_and_tmux():
    taken = {f"ctrl+{letter}" for letter in "abhijmos"} | {"escape"}
    for each in every_action().values():
        keys = each.keys or each.export
        if each.id != "app.back":  # Any tab's key leaves a sub-page too.
            assert any(key not in taken and "alt+" not in key for key in keys), each.id


@pytest.mark.parametrize("name", ["dark", "light", "lcd", "high-contrast", "terminal"])
def test_built_in_themes_set_every_colour(name):
    lines = {name: path.read_text().count(" = ") for name, path in theme_files().items()}
    assert lines[name] == lines["dark"]
    assert Theme(name).style("accent on surface").color


def test_a_users_theme_is_offered_and_remembered(start):
    user_themes().mkdir(parents=True)
    (user_themes() / "mine.toml").write_text('accent = "#ff00ff"')
    start().press("T").type("mine").press("enter")
    assert start().shell.context.theme.style("accent").color.name == "#ff00ff"


def test_a_broken_theme_is_named(start):
    user_themes().mkdir(parents=True)
    (user_themes() / "mine.toml").write_text('accent = "mauve-ish"')
    assert "accent is not a colour" in start(config='theme = "mine"').words


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
def test_every_page_has_an_ascii_form(start, size):
    editor = start(size=size)
    for _ in TABS:
        assert {cell for cell in editor.press("tab").text if to_ascii(cell) == "?"} <= {"?"}


def test_too_small_a_window_says_so(start):
    assert "needs 80x23, not 60x20" in start(size=(60, 20)).words


def test_wide_characters_are_never_cut_in_half():
    canvas = Canvas(5, 1)
    canvas.area.text(0, 0, "音色集")
    assert str(canvas) == "音色"
    canvas.area.text(1, 0, "ab")
    assert str(canvas) == " ab"


@pytest.mark.parametrize("seed", range(4))
def test_random_keys_and_clicks_never_crash(start, seed):
    chance, editor = random.Random(seed), start(connection=Connection(virtual=True))
    # Nothing here may leave the test's own folder, or open real ports.
    barred = ("files.back", "files.go", "list.choose", "files.forward", "midi.ports", "app.palette")
    unsafe = {key for id in barred for key in every_action()[id].keys}
    keys = sorted({key for each in every_action().values() for key in each.keys} | set("0159."))
    for _ in range(400):
        key = chance.choice([*keys, *["escape"] * 8])
        browsing = editor.shell.pages.current_name == "files"
        if key not in (unsafe if browsing else ("o", "ctrl+p")):
            editor.press(key)
        if chance.random() < 0.1:
            editor.size = chance.choice([(80, 23), (100, 30), (160, 50), (40, 10)])
            editor.shell.wheel(chance.randrange(80), chance.randrange(24), 1)
    assert len(editor.text.split("\n")) == editor.size[1]
