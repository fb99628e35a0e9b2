import json
from pathlib import Path

import pytest

from fourop.tx81z.tuning import SCALES, KeyboardTuning, OctaveTuning
from tests.support import needs
from tests.support.commands import run


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("quarter.scl").write_text("Quarter \x1b[2J tones\n1\n50.0\n")
    Path("equal.scl").write_text("Equal\n1\n100.0\n")
    Path("a442.kbm").write_text("0\n0\n127\n60\n69\n442.0\n0\n")


@pytest.fixture
def backup():
    return needs.data("unit/factory_whole_unit.syx")


def test_a_scale_becomes_a_full_keyboard_dump():
    assert run("convert quarter.scl -o out.syx").stderr == "Wrote out.syx.\n"
    data = Path("out.syx").read_bytes()
    assert data[:16] == b"\xf0\x43\x00\x7e\x02\x0aLM  MCRTE1"
    assert list(data[16 + 2 * 59 : 16 + 2 * 62]) == [59, 32, 60, 0, 60, 32]
    assert (len(data), sum(data[6:-1]) % 128) == (274, 0)


def test_a_map_in_either_order_and_keys_out_of_range():
    result = run("convert a442.kbm equal.scl -o out.syx")
    assert "moved by octaves: 32 keys (0-12, 109-127)" in result.stderr
    keys = json.loads(run("show out.syx --json").stdout)["tunings"][0]["keys"]
    assert keys[69] == {"key": 69, "note": 69, "fine": 5, "hz": pytest.approx(442, abs=0.2)}


def test_an_octave_table():
    run("convert equal.scl -o out.syx --as octave")
    assert Path("out.syx").read_bytes() == OctaveTuning.initial().dumps()[0].message()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("quarter.scl -o out.syx --as octave", "needs the full keyboard"),
        ("quarter.scl -o out.syx --as bank", "--as takes octave or keyboard"),
        ("quarter.scl equal.scl -o out.syx", "where a keyboard map should be"),
        ("quarter.scl -o out.txt", "is a Scala file"),
        ("a442.kbm -o out.syx", "give a .scl file"),
    ],
)
def test_refusals_write_nothing(line, message):
    assert message in run(f"convert {line}", status=1).stderr
    assert not list(Path().glob("out.*"))


def test_an_export_has_a_map_only_when_middle_c_has_moved():
    Path("plain.syx").write_bytes(KeyboardTuning.initial().dumps()[0].message())
    Path("pure.syx").write_bytes(KeyboardTuning.from_scale(SCALES[1]).dumps()[0].message())
    assert run("convert plain.syx -o plain.scl").stderr == "Wrote plain.scl.\n"
    assert "a442.kbm already exists" in run("convert pure.syx -o a442.scl", status=1).stderr
    assert not Path("a442.scl").exists()
    run("convert pure.syx -o pure.scl")
    run("convert pure.scl pure.kbm -o back.syx")
    assert Path("back.syx").read_bytes() == Path("pure.syx").read_bytes()


def test_either_table_of_a_backup_can_be_exported(backup):
    assert "choose with --as" in run("convert -o full.scl", backup).stderr
    run("convert -o octave.scl --as octave", backup)
    assert "128 notes" in run("show full.scl").stdout
    assert "12 notes" in run("show octave.scl").stdout


def test_show_scala_files():
    shown = run("show quarter.scl").stdout
    assert "Quarter ?[2J tones" in shown
    assert shown.split()[-4:] == ["1", "50.0", "50.000", "+0.00"]
    assert json.loads(run("show quarter.scl --json").stdout)["scale"]["cents"] == [50]
    assert "Key 69 is 442.000 Hz." in run("show a442.kbm").stdout


def test_show_a_whole_unit(backup):
    words = " ".join(run("show", backup).stdout.split())
    for part in ("PF03 Bass/Sax B10 C14", "128 C32", "time 0.09s", "C3+10 +15.6 264.00", "morning"):
        assert part in words
    shown = json.loads(run("show --json", backup).stdout)
    assert [len(shown[part]) for part in ("performances", "setups", "tunings")] == [24, 3, 2]


def test_pick_a_performance(backup):
    singles = needs.data("unit/factory_performance_singles.syx")
    picks = [("PF3", backup), ("bass/sax", backup), ("3", singles)]
    sheets = [run(f"show --pick {pick}", path).stdout.splitlines()[-12:] for pick, path in picks]
    assert sheets[0] == sheets[1] == sheets[2]
    assert sheets[0][2].split()[:6] == ["inst1", "6", "B10", "1", "C#3", "G8"]
    assert "1 to 24" in run("show --pick 25", singles, status=1).stderr
