import re
import struct
from pathlib import Path

import pytest

from fourop.formats.waves import open_wave
from fourop.sound.audio.waves import wav_bytes
from fourop.tx16w.floppy import image_bytes
from fourop.tx16w.waves.wave_file import wave_file_bytes
from tests.support import needs
from tests.support.commands import run
from tests.support.tx16w_waves import noise

WAVE = noise(300, loop=(100, 300))
W01, WAV = wave_file_bytes(WAVE), wav_bytes(WAVE)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fill(files):
    for name, data in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(data)


def written(folder="out"):
    return {str(path.relative_to(folder)) for path in Path(folder).rglob("*") if path.is_file()}


def test_every_wave_is_converted_and_every_bad_file_named():
    image = image_bytes({"A.W01": W01, "BAD.W02": W01[:32]})
    fill({"A.W01": W01, "A.W02": W01, "sub/b.wav": WAV, "d.img": image, "cut.img": image[:600]})
    fill({"JUNK.W03": b"junk", "notes.txt": b"hello"})
    Path("in/sub/round").symlink_to("..")
    said = run("convert in -o out", status=1).stderr
    assert written() == {"A.wav", "A-W02.wav", "sub/b.wav", "d_img/A.wav"}
    assert open_wave(Path("out/d_img/A.wav")).loop == WAVE.loop
    for part in ("d.img/BAD.W02: ", "in/JUNK.W03: ", "in/cut.img: ", "notes.txt", "not followed"):
        assert part in said
    assert said.endswith("Wrote 4 waves in out; 3 could not be converted.\n")


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ("-o out --format W01", {"GRAND_PI.W01", "GRAND_PI.W02", "KEPT.W09"}),
        ("-o out --format .a01", {"GRAND_PI.A01", "GRAND_PI.A02", "KEPT.A01"}),
        ("-o out/x.sds --each", {"x-grand piano 1.sds", "x-grand piano 2.sds", "x-KEPT.sds"}),
    ],
)
def test_names_suit_the_format(options, names):
    fill({"grand piano 1.wav": WAV, "grand piano 2.wav": WAV, "KEPT.W09": W01})
    run(f"convert in {options} --rate 33333")
    assert written() == names
    assert {round(open_wave(Path("out", name)).rate) for name in names} == {33333}


def test_a_name_that_is_cut_short_is_listed():
    fill({"grand piano 1.wav": WAV, "harp.wav": WAV})
    said = run("convert in -o out --format W01").stderr
    assert re.findall(r"(.*) became (.*)\.W", said) == [("in/grand piano 1.wav", "GRAND_PI")]


def test_a_wave_with_no_slot_left_is_named():
    fill({"a.wav": WAV, "b.wav": WAV})
    assert "in/b.wav: No slot" in run("convert in -o out --format W64", status=1).stderr
    assert written() == {"A.W64"}


def test_nothing_is_replaced_unasked_and_no_source_ever():
    fill({"A.W01": W01})
    run("convert in -o in/out")
    Path("in/out/A.wav").write_text("mine")
    assert "1 file in in/out would be replaced" in run("convert in -o in/out", status=1).stderr
    assert Path("in/out/A.wav").read_text() == "mine"
    run("convert in -o in/out --yes")
    assert written("in") == {"A.W01", "out/A.wav"}
    assert "one of the waves" in run("convert in -o in --yes", status=1).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in -o out.wav", "give -o a folder"),
        ("in -o out.img", "give -o a folder"),
        ("in -o out --format mp3", "cannot have the ending"),
        ("in -o out --bits 12", "Error: For a WAV file"),
        ("in -o out --pick 1", "take only"),
        ("in/text -o out", "No waves"),
    ],
)
def test_refusals(line, message):
    fill({"A.W01": W01, "text/notes.txt": b"hello"})
    assert message in run(f"convert {line}", status=1).stderr
    assert not list(Path().glob("out*"))


@pytest.mark.parametrize("kind", [0, 1, 2, 3, 32, 1024])
def test_only_loops_of_types_1_and_2_are_said_to_run_backwards(kind):
    data = needs.data("../cases/tx16w/fl-loop.wav").read_bytes()
    fill({"a.wav": data[:-20] + struct.pack("<I", kind) + data[-16:]})
    assert ("backwards" in run("convert in -o out").stderr) == (kind in (1, 2))
    assert open_wave(Path("out/a.wav")).loop == (0, 2000)
