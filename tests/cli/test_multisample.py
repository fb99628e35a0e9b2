import re
import wave
from pathlib import Path

import pytest

from fourop.formats.waves import open_wave
from fourop.tx81z.voice import Voice
from tests.support.commands import run
from tests.support.voices import BANK, named, single

QUICKLY = "--notes 48-72/24 --longest 0.3"


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_bank(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.syx").write_bytes(BANK)


def regions(path):
    _, *parts = Path(path).read_text().split("<region>")
    return [dict(re.findall(r"(\w+)=(\S+)", part)) for part in parts]


def test_the_sfz_agrees_with_its_waves():
    Path("a.syx").write_bytes(single(named("Keys").set("op1.kvs", 3).set("op1.d2r", 5)))
    said = run(f"multisample a.syx -o new/set {QUICKLY} --rate 32000 --bits 24").stderr
    assert said == "Wrote new/set/Keys.sfz and 6 waves, 6 looped.\n"
    found = regions("new/set/Keys.sfz")
    assert [(r["lokey"], r["hikey"]) for r in found[::3]] == [("0", "60"), ("61", "127")]
    assert [r["hivel"] for r in found] == ["48", "88", "127"] * 2
    for region in found:
        sound = open_wave(Path("new/set", region["sample"]))
        assert sound.loop == (int(region["loop_start"]), int(region["loop_end"]) + 1)
        assert sound.root == int(region["pitch_keycenter"])
        assert float(region["ampeg_hold"]) == pytest.approx(sound.loop[0] / 32000, abs=0.001)
        assert float(region["ampeg_decay"]) > 5 and float(region["ampeg_sustain"]) == 0
        with wave.open(f"new/set/{region['sample']}") as file:
            assert file.getparams()[:4] == (1, 3, 32000, sound.loop[1])


@pytest.mark.parametrize(("flag", "mode"), [("", "no_loop"), ("--loop-all", "loop_continuous")])
def test_a_note_that_dies(flag, mode):
    Path("a.syx").write_bytes(single(named("Pluck").set("op1.d2r", 20)))
    run(f"multisample a.syx -o . {QUICKLY} {flag}")
    assert [region["loop_mode"] for region in regions("Pluck.sfz")] == [mode] * 2


def test_a_name_is_neither_a_path_nor_markup():
    Path("a.syx").write_bytes(single(named("../<group>")))
    run(f"multisample a.syx -o set {QUICKLY}")
    names = ["group.sfz", "group_048_v127.wav", "group_072_v127.wav"]
    assert sorted(path.name for path in Path("set").iterdir()) == names
    assert Path("set/group.sfz").read_text().startswith("// ../<group>: ")


def test_different_files_are_replaced_only_with_consent():
    line = f"multisample bank.syx --pick 3 -o set {QUICKLY}"
    run(line)
    run(line)
    Path("set/Voice_3.sfz").write_text("Mine")
    assert "1 file in set would be replaced" in run(line, status=1).stderr
    assert Path("set/Voice_3.sfz").read_text() == "Mine"
    run(f"{line} --yes")
    assert len(regions("set/Voice_3.sfz")) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("bank.syx", "32 voices: choose one with --pick"),
        ("silent.syx --longest 0.1", "INIT VOICE is silent"),
        ("bank.syx --pick 1 --notes 60,128", "--notes cannot take '128'"),
        ("bank.syx --pick 1 --notes 72-60", "--notes cannot take"),
        ("bank.syx --pick 1 --notes 60-72/0", "--notes cannot take"),
        ("bank.syx --pick 1 --velocities 0", "from 1 to 127"),
        ("bank.syx --pick 1 --longest nan", "use 0.1 to 30"),
        ("bank.syx --pick 1 --longest 30 --notes 0-127", "over the limit of 32,000,000"),
        (f"bank.syx --pick 1 {QUICKLY} -o bank.syx", "it is a file"),
    ],
)
def test_a_failure_is_explained_and_writes_nothing(arguments, words):
    Path("silent.syx").write_bytes(single(Voice.initial().set("op1.out", 0)))
    assert words in run(f"multisample -o set {arguments}", status=1).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["bank.syx", "silent.syx"]
