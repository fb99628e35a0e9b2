"""The paths into zips that `fourop find` prints."""

import json
from pathlib import Path

import pytest

from fourop.storage.zips import LARGEST_MEMBER
from tests.support.commands import run
from tests.support.voices import BANK
from tests.support.zips import zipped


@pytest.fixture(autouse=True)
def bundle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inner = zipped({"b.syx": BANK, "deep.zip": zipped({"c.syx": BANK})})
    data = zipped({"./in/a.syx": BANK, "inner.zip": inner, "big": bytes(LARGEST_MEMBER + 1)})
    Path("ab.zip").write_bytes(data)
    yield
    assert Path("ab.zip").read_bytes() == data


def test_whatever_is_found_can_be_read():
    hits = json.loads(run("find --in . voice 17 --json").stdout)
    assert len(hits) == 2
    for hit in hits:
        picking = f"{hit['file']} --pick {hit['index']}"
        assert "Voice 17" in run(f"show {picking}").stdout
        assert "Sent Voice 17" in run(f"send {picking}").stderr
        run(f"convert {picking} -o one.txt")
        assert "Voice 17" in Path("one.txt").read_text()
        assert run(f"render {picking} --hold 0.05 -o -").stdout_bytes.startswith(b"RIFF")


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("show ab.zip/absent.syx", "no such file"),
        ("show ab.zip/big", "16 MB"),
        ("show ab.zip/inner.zip/deep.zip/c.syx", "2 deep"),
        ("convert ab.zip/in/a.syx --yes -o ab.zip/in/a.syx", "never changed"),
        ("backup -o ab.zip/new.syx", "never changed"),
    ],
)
def test_the_limits_hold_and_nothing_is_written(line, why):
    assert why in run(line, status=1).stderr
