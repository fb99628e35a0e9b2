from pathlib import Path

import pytest
from ndspy.soundBank import SBNK, RegionalInstrument
from ndspy.soundWaveArchive import SWAR

from tests.support.commands import run
from tests.support.voices import BANK, named, single

EXPORT = "nitro export --zones 2 --longest 0.1"


@pytest.fixture(autouse=True)
def _in_a_folder_with_voices(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.syx").write_bytes(BANK)
    Path("one.syx").write_bytes(single(named("Solo")))


def test_picked_voices_build_into_a_bank_that_ndspy_reads():
    said = run(f"{EXPORT} bank.syx one.syx -o ds/kit.bnk --pick Solo --pick 2 --format PCM8").stderr
    assert said.startswith("Wrote ds/kit.bnk: 2 programs and 4 waves, for ")
    assert "no faults" in run("nitro check ds/kit.bnk").stderr
    run("nitro build ds/kit.bnk -o out")
    assert Path("out/kit.spdl").read_text().startswith("#define PRG_SOLO 0")
    programs = SBNK(Path("out/kit.sbnk").read_bytes()).instruments
    assert [type(program) for program in programs] == [RegionalInstrument] * 2
    zones = [(zone.lastPitch, zone.noteDefinition.pitch) for zone in programs[0].regions]
    assert zones == [(60, 45), (127, 75)]
    waves = SWAR(Path("out/kit_0.swar").read_bytes()).waves
    assert [(w.waveType, w.isLooped, w.sampleRate) for w in waves] == [(0, True, 22050)] * 4


def test_the_bank_is_named_after_the_one_voice_or_else_the_file():
    run(f"{EXPORT} one.syx -o ds")
    run(f"{EXPORT} bank.syx -o ds --pick 1 --pick 2")
    assert sorted(path.name for path in Path("ds").glob("*.bnk")) == ["Solo.bnk", "bank.bnk"]


def test_an_edited_bank_is_replaced_only_with_consent():
    run(f"{EXPORT} one.syx -o ds")
    run(f"{EXPORT} one.syx -o ds")
    Path("ds/Solo.bnk").write_text("; mine")
    assert "1 file in ds would be replaced" in run(f"{EXPORT} one.syx -o ds", status=1).stderr
    assert Path("ds/Solo.bnk").read_text() == "; mine"
    run(f"{EXPORT} one.syx -o ds --yes")
    assert "PRG_SOLO" in Path("ds/Solo.bnk").read_text()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("bank.syx --pick 33", "no voice '33'"),
        ("missing.syx", "no such file"),
        ("one.syx --longest nan", "cannot last"),
        ("one.syx --longest -1", "cannot last"),
        ("one.syx --longest inf", "over the limit"),
        ("hush.syx", "Hush is silent"),
    ],
)
def test_a_failure_writes_nothing(arguments, reason):
    Path("hush.syx").write_bytes(single(named("Hush").set("op1.out", 0)))
    assert reason in run(f"{EXPORT} -o ds {arguments}", status=1).stderr
    assert not Path("ds").exists()
