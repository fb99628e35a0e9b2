"""The samplers load only when used, and fourop works with their folders deleted."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fourop
from fourop.api import Voice, write_voices
from fourop.storage.locations import config_file

PACKAGE, ROOT = Path(fourop.__file__).parent, Path(__file__).parents[1]
REGISTRATION = {"fourop.nitro", "fourop.tx16w"}
RECOGNISERS = {
    *(f"{sampler}.{part}" for sampler in REGISTRATION for part in ("files", "files.kinds")),
    "fourop.tx16w.capacity",
    "fourop.tx16w.floppy_layout",
    "fourop.tx16w.rates",
}
BROWSE = """
from tests.support.editor import Editor
editor = Editor().press("f7 right enter : a escape f7 left right")
assert "bank.syx" in editor.text and "INIT VOICE" in editor.text, editor.text
"""
LOADED = """
import sys
print(*(name for name in sys.modules if name.startswith(("fourop.nitro", "fourop.tx16w", "numpy"))))
"""


@pytest.fixture(autouse=True)
def bank(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    write_voices("bank.syx", [Voice.initial()] * 32)


def python(code, package=PACKAGE):
    paths = os.pathsep.join(map(str, (package.parent, ROOT)))
    environment = os.environ | {"PYTHONPATH": paths}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)


def command(line):
    return f"from fourop.cli import fourop\nfourop({line.split()}, standalone_mode=False)\n"


@pytest.mark.parametrize("line", ["--help", "show bank.syx", "find --in ."])
def test_a_command_loads_no_more_of_a_sampler_than_its_recognisers(line):
    loaded = python(command(line) + LOADED).splitlines()[-1]
    assert set(loaded.split()) <= REGISTRATION | RECOGNISERS


def test_browsing_loads_no_more_of_a_sampler_than_its_recognisers():
    config_file().parent.mkdir(parents=True, exist_ok=True)
    config_file().write_text('[keys]\n"song.play" = "p"\n')
    assert set(python(BROWSE + LOADED).split()) == REGISTRATION | RECOGNISERS


@pytest.mark.parametrize("deleted", [("nitro", "tx16w"), ("nitro",), ("tx16w",)])
def test_the_rest_works_with_a_sampler_deleted(deleted, tmp_path):
    copy = tmp_path / "copy" / "tui" / "fourop"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns(*deleted))
    shutil.copytree(ROOT / "themes", tmp_path / "copy" / "themes")
    lines = ("--help", "convert bank.syx -o bank.txt", "show bank.txt")
    code = "".join(map(command, lines)) + BROWSE + "import fourop; print(fourop.__file__)"
    printed = python(code, copy)
    assert str(copy) in printed
    assert "bank.txt: a TX81Z voice archive, 32 voices" in printed
    for sampler in ("nitro", "tx16w"):
        assert (f"\n  {sampler} " in printed) == (sampler not in deleted)
