import json
import subprocess
import wave
from pathlib import Path

import pytest

from fourop.formats.waves import open_wave
from tests.support import needs
from tests.support.commands import run
from tests.support.nitro_files import KIT, KIT_SBNK, SHORT_SWAV, game, write_kit
from tests.support.voices import BANK


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_kit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_kit(tmp_path)


@pytest.fixture
def _with_a_game():
    run("nitro build kit.bnk -o out")
    archives = [Path(f"out/kit_{group}.swar").read_bytes() for group in (0, 1)]
    banks = {"BANK_EMPTY": (KIT_SBNK, []), "BANK_KIT": (KIT_SBNK, [0, 1])}
    Path("game.sdat").write_bytes(game(banks, archives))


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_group_alone_lists_its_commands():
    assert "\n  check " in run("nitro", status=2).output


def test_check_passes_a_good_bank():
    result = run("nitro check kit.bnk")
    assert (result.stdout, result.stderr) == ("", "kit.bnk has 3 programs, no faults.\n")


def test_check_lists_the_faults_of_text_and_waves_together():
    subprocess.run([needs.program("sox"), "kick.wav", "-c2", "wide.wav"], check=True)
    faulty = KIT.replace("kick", "wide").replace("120,30", "120,1/0").replace("bell", "b\x1b[2J")
    Path("bad.bnk").write_text(faulty)
    result = run("nitro check bad.bnk missing.bnk kit.bnk", status=1)
    lines = result.stdout.splitlines()
    assert [line.split(" ")[0] for line in lines] == ["bad.bnk:7:", "bad.bnk:8:", "bad.bnk:13:"]
    assert "stereo" in lines[0] and "\x1b" not in result.output
    assert "Cannot read missing.bnk" in result.stderr and "no faults" in result.stderr


def test_warnings_alone_are_no_failure():
    Path("kick.wav").write_bytes(Path("kick.wav").read_bytes()[:-100])
    assert run("nitro check kit.bnk").stdout.startswith('kit.bnk:7: warning: "kick.wav"')
    assert run("nitro build kit.bnk").stderr.startswith('kit.bnk:7: warning: "kick.wav"')


def test_build_writes_its_files_and_reports_their_memory():
    lines = run("nitro build kit.bnk -o new/out").stdout.splitlines()
    files = files_in("new/out")
    assert files.keys() == {"kit.sbnk", "kit_0.swar", "kit_1.swar", "kit.spdl"}
    assert files["kit.sbnk"] == KIT_SBNK and files["kit.spdl"] == b"#define PRG_LEAD 0\n"
    assert (len(files["kit_0.swar"]), len(files["kit_1.swar"])) == (76 + 804, 76 + 2 * 2552)
    assert [" ".join(line.split()) for line in lines] == [
        "new/out/kit.sbnk 3 programs 156 bytes",
        "new/out/kit_0.swar group 0, 1 wave 880 bytes",
        "new/out/kit_1.swar group 1, 1 wave 5,180 bytes",
        "new/out/kit.spdl 1 label",
        "Memory in all 6,216 bytes",
    ]


def test_a_rebuild_asks_nothing_and_names_what_is_stale():
    run("nitro build kit.bnk -o out")
    Path("kit.bnk").write_text(KIT.replace("@WGROUP 1", ""))
    assert "out/kit_1.swar can be deleted" in run("nitro build kit.bnk -o out").stderr
    assert Path("out/kit.sbnk").read_bytes() != KIT_SBNK


@pytest.mark.parametrize("name", ["kit.sbnk", "kit_1.swar", "kit.spdl"])
def test_a_file_that_no_build_made_is_asked_about(name):
    Path(name).write_bytes(KIT_SBNK + b"from a game")
    assert "--yes" in run("nitro build kit.bnk", status=1).stderr
    assert Path(name).read_bytes().endswith(b"game")
    run("nitro build kit.bnk --yes")
    assert not Path(name).read_bytes().endswith(b"game")


def test_a_failed_build_leaves_earlier_output_alone():
    run("nitro build kit.bnk -o out")
    before = files_in("out")
    Path("kit.bnk").write_text(KIT.replace("100,90", "1,2").replace("bell", "gone"))
    assert "kit.bnk:13: " in run("nitro build kit.bnk -o out", status=1).stderr
    Path("kit.bnk").write_text(KIT.replace("100,90", "1,2"))
    Path("out/kit_1.swar").chmod(0o444)
    assert "read-only" in run("nitro build kit.bnk -o out", status=1).stderr
    assert files_in("out") == before


@pytest.mark.parametrize("kind", ["PCM8", "PCM16", "ADPCM"])
def test_a_compiled_bank_converts_to_text_that_builds_the_same_bytes(kind):
    Path("kit.bnk").write_text(KIT.replace("PCM16", kind))
    run("nitro build kit.bnk -o out")
    assert run("convert out/kit.sbnk -o back/kit.bnk").stderr == "Wrote back/kit.bnk and 2 waves.\n"
    run("nitro build back/kit.bnk -o again")
    assert files_in("again") == files_in("out") | {"kit.spdl": b""}


@pytest.mark.usefixtures("_with_a_game")
def test_a_bank_is_picked_from_an_sdat():
    assert "2 banks: choose" in run("convert game.sdat -o y.bnk", status=1).stderr
    assert "mean BANK_KIT?" in run("convert game.sdat -o y.bnk --pick BANK_KT", status=1).stderr
    assert "group 1 lacks 1 wave" in run("convert game.sdat -o new/x.bnk --pick 1").stderr
    Path("BANK_KIT_0_000.wav").write_text("mine")
    assert "1 wave in . would" in run("convert game.sdat -o y.bnk --pick 2", status=1).stderr
    run("convert game.sdat -o y.bnk --pick bank_kit --yes")
    run("nitro build y.bnk")
    assert Path("y.sbnk").read_bytes() == KIT_SBNK
    assert Path("y_1.swar").read_bytes() == Path("out/kit_1.swar").read_bytes()


@pytest.mark.usefixtures("_with_a_game")
def test_waves_convert_to_wav():
    Path("a.swav").write_bytes(SHORT_SWAV)
    run("convert a.swav -o a.wav")
    with wave.open("a.wav") as file:
        assert file.getparams()[:4] == (1, 2, 16000, 8) and file.readframes(2) == b"\x0b\0\x29\0"
    run("convert out/kit_1.swar --pick 1 -o b.wav")
    assert open_wave(Path("b.wav")).loop == (502, 2552)
    assert "from 1 to 1" in run("convert out/kit_1.swar --pick 2 -o b.wav", status=1).stderr


@pytest.mark.usefixtures("_with_a_game")
def test_show_lists_each_kind_of_file():
    assert run("show kit.bnk").stdout.splitlines()[:4] == [
        "kit.bnk: a Nintendo DS bank's text, 3 programs",
        "    0  PRG_LEAD  PSG, DUTY_4_8, cn4, 127, 100, 90, 123",
        "    2            DRUM_SET, _KIT",
        '                   cn2-cs2    PCM8, "kick.wav", cn2, 127, 127, 127, DISABLE',
    ]
    assert "  2  BANK_KIT    3 programs    id=1\n" in run("show game.sdat").stdout
    assert '"BANK_KIT_1_000.wav"' in run("show game.sdat --pick 2").stdout
    assert "2,552 samples, looped from 502" in run("show out/kit_1.swar").stdout


@pytest.mark.usefixtures("_with_a_game")
def test_show_as_json():
    [bank] = json.loads(run("show game.sdat --pick 2 --json").stdout)["nitro"]["banks"]
    assert (bank["index"], bank["name"]) == (2, "BANK_KIT")
    null, bell = bank["programs"][2]["zones"]
    assert null == {"low": 0, "high": 59, "kind": "NULL"}
    assert (bell["kind"], bell["group"], bell["root"], bell["release"]) == ("PCM16", 1, 60, 123)
    assert json.loads(run("show out/kit_0.swar --json").stdout)["nitro"]["waves"] == [
        {"index": 1, "kind": "PCM8", "rate": 8000, "samples": 804, "loop_start": None}
    ]


def test_show_lists_what_it_can_of_a_faulty_bank():
    Path("kit.bnk").write_text(KIT + "nonsense\n")
    result = run("show kit.bnk", status=1)
    assert "PRG_LEAD" in result.stdout and "kit.bnk:14: " in result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("nitro check bank.syx", "is not a Nintendo DS bank's text"),
        ("nitro check game.bnk", "is not a Nintendo DS bank's text"),
        ("nitro build empty.bnk", "is empty"),
        ("nitro build cut.sbnk", "with fourop convert"),
        ("nitro build kit.bnk -o bank.syx", "name a folder"),
        ("show cut.sbnk", "cut.sbnk is damaged or cut off"),
        ("convert kit.bnk -o a.syx", "is a Nintendo DS bank's text, not TX81Z data"),
        ("convert bank.syx -o a.bnk", "fourop nitro export"),
        ("convert bank.syx -o a.wav", "fourop render"),
    ],
)
def test_the_wrong_file_is_refused_with_the_way_out(line, words):
    Path("bank.syx").write_bytes(BANK)
    Path("game.bnk").write_bytes(b"BKHD\x18\0\0\0")
    Path("empty.bnk").touch()
    Path("cut.sbnk").write_bytes(KIT_SBNK[:70])
    assert words in run(line, status=1).stderr
