import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import soundfile

from fourop.formats.waves import open_wave
from fourop.sound.audio.waves import Wave, wav_bytes
from tests.support import needs
from tests.support.commands import run
from tests.support.nitro_files import SHORT_SWAV
from tests.support.tx16w_disk import PIANO, voice_file, write_disk
from tests.support.voices import BANK
from tests.support.waves import sox


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_disk(tmp_path / "disk")
    Path("piano.wav").write_bytes(wav_bytes(PIANO))


@pytest.mark.parametrize(("first", "second"), [*permutations(["wav", "AIFF", "w64", "sds"], 2)])
def test_every_direction_keeps_samples_and_loop(first, second):
    run(f"convert disk/PIANO_C3.W01 -o a.{first}")
    Path(f"a.{first}").rename("misnamed.syx")
    assert run(f"convert misnamed.syx -o b.{second}").stderr == f"Wrote b.{second}.\n"
    wave = open_wave(Path(f"b.{second}"))
    assert (round(wave.rate), wave.loop) == (33333, PIANO.loop)
    assert np.array_equal(wave.samples, PIANO.samples)


@pytest.mark.parametrize("bits", [8, 16, 24])
def test_a_wav_comes_back_from_a_dump_as_it_was(bits):
    original = needs.data(f"sds/akwf1_{bits}bit_44k.wav")
    run("convert -o a.sds", original)
    run("convert a.sds -o a.wav")
    assert Path("a.sds").read_bytes()[20:] == original.with_suffix(".sds").read_bytes()[20:]
    assert Path("a.wav").read_bytes() == original.read_bytes()


def test_soxs_wav_of_a_wave_goes_back_unresampled():
    sox("-t", "txw", "disk/PIANO_C3.W01", "sox.wav")
    assert run("convert sox.wav -o a.W01").stderr == "Wrote a.W01.\n"
    assert np.array_equal(open_wave(Path("a.W01")).samples[:6000], PIANO.samples)


def test_rate_and_bits():
    run("convert piano.wav -o a.aif --rate 48000 --bits 24")
    info = soundfile.info("a.aif")
    assert (info.format, info.samplerate, info.subtype) == ("AIFF", 48000, "PCM_24")
    run("convert piano.wav -o a.sds --rate 16667 --bits 12")
    assert Path("a.sds").read_bytes()[6:10].hex(" ") == "0c 60 54 03"


@pytest.mark.parametrize("ending", ["W01", "sds"])
def test_what_a_sampler_cannot_hold_is_said(ending):
    stereo = replace(PIANO, samples=np.column_stack([PIANO.samples] * 2), root=69)
    Path("a.wav").write_bytes(wav_bytes(stereo))
    said = run(f"convert a.wav -o a.{ending}").stderr
    assert "stereo, and was mixed to mono" in said and "set A3 (note 69)" in said


def test_a_ds_wave_converts_too():
    Path("a.swav").write_bytes(SHORT_SWAV)
    run("convert a.swav -o a.wav")
    run("convert a.swav -o a.sds")
    assert np.array_equal(open_wave(Path("a.sds")).samples, open_wave(Path("a.wav")).samples)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert piano.wav -o a.W65", ".W01 to .W64"),
        ("convert piano.wav -o a.W01 --rate 44100", "use 16667, 33333 or 50000"),
        ("convert piano.wav -o a.W01 --bits 16", "only 12"),
        ("convert piano.wav -o a.wav --bits 12", "8, 16 or 24"),
        ("convert piano.wav -o a.sds --rate -1", "outside the limits"),
        ("convert piano.wav -o a.sds --pick 1", "nothing to pick"),
        ("convert piano.wav piano.wav -o a.sds", "one file"),
        ("convert long.wav -o a.W01", "The sound lasts 6.00 s, too long"),
        ("convert bank.syx -o a.txt --rate 8000", "are for waves"),
        ("convert bank.syx -o a.W01", "fourop tx16w export"),
        ("convert disk/SET.V01 -o a.wav", "is a TX16W voice file, not"),
        ("convert disk/PIANO_C3.W01 -o a.syx", "is a TX16W wave, not TX81Z data"),
        ("show disk/OTHER.O01", "Typhoon"),
        ("show disk --pick 1", "nothing to pick"),
        ("show .", "name a file in it"),
    ],
)
def test_refusals(line, message):
    Path("long.wav").write_bytes(wav_bytes(Wave(np.zeros(300_000, np.float32), 50000)))
    Path("bank.syx").write_bytes(BANK)
    assert message in run(line, status=1).stderr
    assert not list(Path().glob("a.*"))


def test_show_a_wave():
    assert run("show disk/PIANO_C3.W01").stdout.splitlines() == [
        "disk/PIANO_C3.W01: a TX16W wave",
        "33,333 Hz mono, 12 bits, 6,000 samples (0.18 s), loop 4,500-5,999",
    ]
    assert json.loads(run("show piano.wav --json").stdout)["wave"] == {
        "rate": 33333,
        "channels": 1,
        "bits": 16,
        "samples": 6000,
        "loop_start": 4500,
        "loop_end": 5999,
        "root": 60,
    }


def test_show_a_disk():
    text = run("show disk").stdout
    for part in (
        "a TX16W disk of 7 files",
        "SET.F01       a TX16W filter file",
        "Typhoon",
        "Y  level",
        " 3 STRINGS",
        " 2 Concert grand no. 2   voices 2 5",
        "D2 to G#2: timbre 3, root C3",
        "experimental",
    ):
        assert part in text


def test_a_disks_json_has_only_what_its_files_hold():
    files = json.loads(run("show disk --json").stdout)["files"]
    [file] = [each["disk"] for each in files if each["file"].endswith("U01")]
    parameters = file["performances"][1]["parameters"]
    assert parameters["slot1.voice"] == "2" and "channel_sync" not in parameters


def test_a_bad_file_does_not_hide_the_rest_of_a_disk():
    Path("disk/SET.V01").write_bytes(voice_file()[:100])
    result = run("show disk", status=1)
    assert "SET.V01: The file is cut off" in result.stderr and "STRINGS" in result.stdout


def test_a_bank_with_a_samplers_ending_is_still_a_bank():
    Path("bank.p01").write_bytes(BANK)
    assert "a TX81Z bank" in run("show bank.p01").stdout
