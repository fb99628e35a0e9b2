import shutil
import subprocess
import sys

import pytest

from fourop.storage import locations
from tests.support import needs


def backup(folder, *options):
    command = [sys.executable, "-m", "fourop", "backup", "-o", "out.syx", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def configure(text):
    locations.config_file().parent.mkdir(parents=True)
    locations.config_file().write_text(text)


def test_a_name_without_quotes_fails_a_backup(home, tmp_path):
    shutil.copytree(needs.data("..") / "cases/config", home / "config")
    result = backup(tmp_path)
    assert result.returncode == 1
    assert 'needs quotes, as in port = "My Interface"' in result.stderr
    assert not (tmp_path / "out.syx").exists()
    assert backup(tmp_path, "--virtual").returncode == 0


@pytest.mark.parametrize(
    "text",
    [
        "[midi]\nport = 3",
        '[midi]\nprot = "UM-ONE"',
        "[midi]\nchannel = 17",
        '[midi\nport = "UM-ONE"',
        '[MIDI]\nport = "UM-ONE"',
        'port = "UM-ONE"',
        "midi.port = UM-ONE",
        '[midi]\nport "UM-ONE"',
        "?\n" * 30 + '[midi]\nport = "UM-ONE"',
    ],
)
def test_so_does_any_mistake_about_the_port(tmp_path, text):
    configure(text)
    result = backup(tmp_path)
    assert (result.returncode, "config.toml, line" in result.stderr) == (1, True)
    assert not (tmp_path / "out.syx").exists()


def test_other_mistakes_are_only_warnings(tmp_path):
    configure('theme = dark\n[midi]\nchannel = 1\n[keys]\n"midi.ports" = 4')
    result = backup(tmp_path)
    assert (result.returncode, result.stderr.count("Warning")) == (0, 2)
