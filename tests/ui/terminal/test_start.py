"""The first frame comes before Textual, which must then take over without a seam."""

import sys
import termios

from tests.support.terminal import Terminal

# Holds Textual back until the test lets it load.
HELD_BACK = """
import os, sys, time
def hold(event, arguments):
    while event == "import" and arguments[0] == "textual" and not os.path.exists("go"):
        time.sleep(0.01)
sys.addaudithook(hold)
from fourop.cli import main
main()
"""


def test_keys_typed_at_the_first_frame_are_kept_and_the_terminal_is_put_back(tmp_path):
    with Terminal([sys.executable, "-c", HELD_BACK, "--virtual"], cwd=tmp_path) as terminal:
        first = terminal.wait_for("quit")
        terminal.type(":name=Early\r")
        assert terminal.settle() == first
        (tmp_path / "go").touch()
        terminal.wait_for("Set name=Early.")
        terminal.type(":q!\r")
        assert terminal.exit_status() == 0
        assert terminal.written.count(b"\x1b[?1049h") == terminal.written.count(b"\x1b[?1049l") == 1
        assert termios.tcgetattr(terminal._fd)[3] & termios.ECHO


def test_a_terminal_resized_meanwhile_is_filled(tmp_path):
    with Terminal([sys.executable, "-c", HELD_BACK, "--virtual"], cwd=tmp_path) as terminal:
        terminal.wait_for("quit")
        terminal.resize(160, 50)
        (tmp_path / "go").touch()
        terminal.wait_for(lambda text: "quit" in text.split("\n")[49])
