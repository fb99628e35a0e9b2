"""The paths into zips that `fourop find` prints."""

import gzip
import json
from pathlib import Path

import pytest

from fourop.storage.containers import LARGEST_MEMBER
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


def test_a_zip_is_listed_and_searched_as_a_folder():
    listed = json.loads(run("show ab.zip --json").stdout)["members"]
    assert [each["name"] for each in listed] == ["big", "in/a.syx", "inner.zip"]
    assert "a.syx  a TX81Z bank, 32 voices" in run("show ab.zip/in").stdout
    assert "b.syx" in run("show ab.zip/inner.zip").stdout
    assert "name a file in it" in run("send ab.zip", status=1).stderr
    for folder, count in (("ab.zip", 2), ("ab.zip/in", 1), ("ab.zip/inner.zip", 1)):
        hits = json.loads(run(f"find --in {folder} voice 17 --json").stdout)
        assert len(hits) == count
        assert "Voice 17" in run(f"show {hits[0]['file']}").stdout


def test_no_name_leads_out_of_a_zip():
    Path("odd.zip").write_bytes(zipped({"../up.syx": BANK, "DOS\\A.SYX": BANK}))
    for name in ("__/up.syx", "DOS/A.SYX"):
        assert name in run("show odd.zip").stdout
        assert "Voice 17" in run(f"show odd.zip/{name}").stdout


def test_a_gzipped_file_opens_unless_it_is_cut_off():
    Path("gz").mkdir()
    Path("gz/a.syx.gz").write_bytes(gzip.compress(BANK[:99]) + gzip.compress(BANK[99:]))
    assert "Voice 32" in run("show gz/a.syx.gz").stdout
    assert "a.syx.gz" in run("find --in gz voice 17").stdout
    Path("cut.gz").write_bytes(gzip.compress(BANK)[:-9])
    assert "cut off" in run("show cut.gz", status=1).stderr
