"""The installed program as it is mostly used: through sshd, and inside tmux."""

import shutil
import subprocess
import time

import pytest

from fourop.formats.contents import open_contents
from fourop.storage.locations import demo_folder, recovery_folder
from tests.support import needs
from tests.support.jack import Probe
from tests.support.simulator import PORT, simulator
from tests.support.ssh import ssh_server
from tests.support.terminal import Terminal


@pytest.fixture(scope="module")
def ssh(tmp_path_factory):
    with ssh_server(tmp_path_factory.mktemp("ssh")) as over_ssh:
        yield over_ssh


def wait_until_no_editor_runs():
    deadline = time.monotonic() + 60
    while list(recovery_folder().glob("*.lock")):
        assert time.monotonic() < deadline, "the editor outlived its line"
        time.sleep(0.05)


def test_a_dropped_line_loses_no_edit(ssh, installed):
    with Terminal(ssh(installed)) as terminal:
        terminal.wait_for("GlassHarp")
        terminal.type(":name=Dropped\r")
        terminal.wait_for("Dropped    *")
        terminal.process.kill()
    wait_until_no_editor_runs()
    with Terminal(ssh(installed)) as terminal:
        terminal.wait_for("unsaved changes to Dropped")
        terminal.press("r")
        terminal.wait_for("Dropped    *")
        terminal.press("q", "y")
        assert terminal.exit_status() == 0
    assert not list(recovery_folder().iterdir())


def test_a_dropped_line_leaves_no_note_hanging(ssh, installed, jack):
    command = ssh(installed, demo_folder() / "song.lyr", "--api", "jack", "--out", "probe")
    with Probe() as probe, Terminal(command) as terminal:
        terminal.wait_for("probe")
        terminal.settle()
        terminal.press("space")
        probe.wait_for(lambda messages: any(m[0] >> 4 == 9 for m in messages))
        terminal.process.kill()
        wait_until_no_editor_runs()
        sounding = {
            (m[0] & 15, m[1]): m[0] >> 4 == 9 and m[2] for m in probe.messages if m[0] < 0xA0
        }
    assert sounding and not any(sounding.values())


def test_a_write_to_the_unit_finishes_after_the_line_drops(ssh, installed, jack):
    with simulator() as unit:
        with Terminal(ssh(installed, *PORT)) as terminal:
            terminal.wait_for("from the unit")
            terminal.type(":name=Finished\rM")
            terminal.wait_for("in place of")
            terminal.type("I09\r")
            terminal.wait_for("Storing")
            terminal.process.kill()
        wait_until_no_editor_runs()
        assert open_contents(unit.memory).entries[8].voice.name == "Finished"


def test_pages_keys_saving_and_resizing_work_inside_tmux(ssh, installed, tmp_path):
    bank = shutil.copyfile(demo_folder() / "voices.syx", tmp_path / "bank.syx")
    tmux = [needs.program("tmux"), "-S", tmp_path / "tmux", "-f", "/dev/null"]
    pages = {"f3": "ASSIGN", "f4": "Master Tune", "f5": "CENTS", "f6": "STORE", "f8": "Flute"}
    try:
        with Terminal(ssh(*tmux, "new", installed, bank)) as terminal:
            terminal.wait_for("Tine Piano")
            terminal.press("enter", "down", "pagedown", "u", "ctrl+r", "w")
            terminal.wait_for("Saved GlassHarp")
            for key, sign in pages.items():
                terminal.press(key)
                terminal.wait_for(sign)
            terminal.press("f2", "tab", "shift+tab")
            terminal.resize(160, 50)
            terminal.wait_for("modulates OP1")
            terminal.wait_for("OP2 output level")
            terminal.press("q")
            assert terminal.exit_status() == 0
    finally:
        subprocess.run([*tmux, "kill-server"], capture_output=True)
    assert open_contents(bank).entries[0].voice["op2.out"] == 56


def test_a_render_is_piped_to_a_player_at_this_end(ssh, installed, tmp_path):
    words = [installed, "render", demo_folder() / "voices.syx", "--pick", "1", "-o"]
    player = [needs.program("sox"), "-", "-t", "s16", "-"]
    with subprocess.Popen(ssh(*words, "-", terminal=False), stdout=subprocess.PIPE) as far:
        heard = subprocess.run(player, stdin=far.stdout, capture_output=True, check=True).stdout
    subprocess.run([*words, tmp_path / "here.wav"], check=True)
    assert any(heard) and heard == (tmp_path / "here.wav").read_bytes()[44:]
