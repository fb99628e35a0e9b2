"""A command that cannot do what was asked says what will."""

from pathlib import Path

import pytest

from tests.support import tx16w_dumps
from tests.support.commands import run
from tests.support.voices import BANK


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.syx").write_bytes(BANK)
    Path("two.syx").write_bytes(BANK * 2)
    Path("sampler.syx").write_bytes(tx16w_dumps.TIMBRE)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("send two.syx", "bank builder"),
        ("send sampler.syx", "fourop tx16w send"),
        ("show .", "fourop find --in ."),
        ("shwo bank.syx", "did you mean show?"),
        ("set op*.out-=5", "editor's : line"),
        ("convert bank.syx -o kit.sbnk", "fourop nitro build"),
        ("convert bank.syx two.syx -o Y.W01", "one file: convert each"),
        ("convert bank.syx --as bank -o Y.W01", "leave out --as"),
    ],
)
def test_the_way_out_is_named(line, advice):
    assert advice in run(line, status=1).stderr


@pytest.mark.parametrize("command", ["backup", "receive bank"])
def test_a_missing_folder_is_refused_before_the_unit_is_opened(command):
    [line] = run(f"{command} -o missing/x.syx", status=1).stderr.splitlines()
    assert "no such folder" in line


def test_a_samplers_dumps_are_mentioned_beside_a_bank():
    Path("mixed.syx").write_bytes(BANK + tx16w_dumps.TIMBRE)
    assert "also holds TX16W bulk data" in run("show mixed.syx").stdout


def test_a_note_may_be_named():
    line = "render bank.syx --pick 1 --hold 0.05 -o - --note"
    flat, numbered, other = (run(line, note).stdout_bytes for note in ("eb3", 63, "C3"))
    assert flat == numbered != other
    assert "C-2 to G8" in run(line, "H3", status=2).stderr
