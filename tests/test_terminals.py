"""The real editor on terminals with few colours, none, or nothing but ASCII."""

import os
import re
import signal
import sys
from pathlib import Path

import pytest
from rich.console import COLOR_SYSTEMS

from fourop.storage import locations
from fourop.ui.kit.theme import Theme, theme_files
from fourop.ui.terminal.escapes import to_ascii
from tests.support.editor import Editor
from tests.support.needs import ROOT
from tests.support.terminal import Terminal

EDITOR = [sys.executable, "-m", "fourop", "--virtual"]
STARTED = "OP1 output level"
# Keys, then words that only that view shows.
TOUR = (
    ("f3", "Instrument 1"),
    ("f4", "Master tune"),
    ("f5", "Cents from pure"),
    ("f7 D right", "Tine electric piano"),
    ("/ p i a down", "Reed Piano"),
    ("f8", "Greensleeves"),
    ("b", "the left bank"),
    ("ctrl+p", "type to narrow"),
    ("ctrl+c :", "Tab complete"),
    ("ctrl+c f1", "q close"),
    ("q f6", "Each key presses a button"),
)
TERMINALS = {
    "256 colours": ({"TERM": "xterm-256color"}, [], ""),
    "16 colours, --ascii": ({"TERM": "xterm"}, ["--ascii"], ""),
    "console, ascii = true": ({"TERM": "linux"}, [], "ascii = true\ntheme = 'dark'"),
    "no colour, C locale": ({"NO_COLOR": "1", "LC_ALL": "C"}, [], ""),
}


def configure(text, path=None):
    path = path or locations.config_file()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def cell(terminal, text):
    """The first cell of `text` on the screen."""
    y, line = next((y, line) for y, line in enumerate(terminal.screen.display) if text in line)
    return terminal.screen.buffer[y][line.index(text)]


def has_cursor(terminal):
    below_tabs = (terminal.screen.buffer[y] for y in range(1, terminal.screen.lines))
    return any(each.reverse and each.bold for row in below_tabs for each in row.values())


@pytest.mark.parametrize("kind", TERMINALS)
def test_every_view_is_legible(kind, tmp_path):
    env, options, config = TERMINALS[kind]
    configure(config)
    with Terminal([*EDITOR, *options], env={"COLORTERM": "", **env}, cwd=tmp_path) as terminal:
        terminal.wait_for(STARTED)
        assert has_cursor(terminal)
        for keys, words in TOUR:
            terminal.press(*keys.split())
            terminal.wait_for(words)
            if keys.split()[-1] not in (":", "f1", "f6"):
                terminal.wait_for(lambda _: has_cursor(terminal))
        glass, case = cell(terminal, " SINGLE"), cell(terminal, "PARAMETER")
        assert glass.fg != glass.bg or glass.fg == "default"
        assert (glass.bg, glass.reverse) != (case.bg, case.reverse)
    written = bytes(terminal.written)
    assert written.isascii() == (kind != "256 colours")
    assert b"8;2;" not in written
    assert (b"8;5;" in written) == (kind == "256 colours")
    assert bool(re.search(rb"[\[;][349][0-8][;m]", written)) == ("NO_COLOR" not in env)


@pytest.mark.parametrize("colours", ["truecolor", "256", "standard", None])
@pytest.mark.parametrize("name", theme_files())
def test_selections_stand_out_in_every_theme(name, colours):
    def drawn(words):
        return (
            Theme(name, colours)
            .style(words)
            .render("x", color_system=COLOR_SYSTEMS[colours or "standard"])
        )

    assert drawn("text on surface") != drawn("text")
    assert drawn("lcd_text on lcd") not in (drawn("lcd_text"), drawn("lcd_text on lcd underline"))


def test_every_character_that_is_drawn_has_a_stand_in():
    # The Japanese in texts.py is for recognising titles, and is never drawn.
    files = set((ROOT / "tui").rglob("*.py")) - {ROOT / "tui/fourop/song/midi/texts.py"}
    source = "".join(path.read_text("utf-8") for path in files)
    assert {each for each in set(source) if to_ascii(each) == "?"} == {"?"}


def test_stray_bytes_and_resizing_keep_your_place():
    with Terminal(EDITOR) as terminal:
        terminal.wait_for(STARTED)
        terminal.type("\udce9\udcff\udc80")
        terminal.press("down")
        terminal.wait_for("OP2 output level")
        terminal.resize(40, 10)
        terminal.wait_for(lambda text: "small" in text and "OP2" not in text)
        for columns, rows in ((160, 50), (80, 24)):
            terminal.resize(columns, rows)
            terminal.wait_for(lambda _, y=rows - 2: "OP2 output" in terminal.screen.display[y])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_resize_is_seen_though_its_signal_does_not_interrupt_the_loop():
    with Terminal(EDITOR) as terminal:
        terminal.wait_for(STARTED)
        terminal.press("down")
        terminal.wait_for("OP2 output level")
        terminal.settle(1)
        threads = {int(each.name) for each in Path(f"/proc/{terminal.process.pid}/task").iterdir()}
        # Linux gives a signal to the thread that it names, if it can.
        os.kill(min(threads - {terminal.process.pid}), signal.SIGWINCH)
        terminal.screen.reset()
        terminal.wait_for("OP2 output level", timeout=10)


@pytest.mark.parametrize(
    "mistake", ["theme = 'drak'", "ascii = maybe", "midi.channel = 17", "keys.nothing = 'x'"]
)
def test_a_mistake_in_the_settings_is_named_by_line(mistake):
    configure(f"pauses.level = 150\n{mistake}\n")
    editor = Editor()
    assert "line 2:" in editor.words
    assert editor.shell.context.settings.pauses.level == 150
    assert "OP2 output level" in editor.press("down").text
    editor.shell.close()


@pytest.mark.parametrize("name", ["dark", "mine"])
def test_a_mistake_in_a_theme_is_named_by_line(name):
    configure("text = 'white'\n\naccent = 'yelow'", locations.user_themes() / f"{name}.toml")
    configure(f"theme = '{name}'")
    editor = Editor()
    assert "line 3: accent is not a colour" in editor.words
    editor.shell.close()
