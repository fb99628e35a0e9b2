"""Several picks, a file for each voice, duplicates and the channel."""

import json
from pathlib import Path

import pytest

from fourop.formats.contents import open_contents
from fourop.tx81z.performance import Performance, performance_bank
from tests.support.commands import run
from tests.support.voices import BANK, VOICES, named, single


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layers = (Performance.initial().set("performance.name", f"L{n}") for n in range(1, 25))
    Path("bank.syx").write_bytes(BANK + performance_bank(layers).message())


def names(path):
    return [entry.voice.name.strip() for entry in open_contents(Path(path)).entries]


@pytest.mark.parametrize(
    ("picks", "numbers"),
    [("1 --pick 5", [1, 5]), ("30-32 --pick 2", [30, 31, 32, 2]), ("7,1..2", [7, 1, 2])],
)
def test_picks_repeat_and_take_ranges(picks, numbers):
    run(f"convert bank.syx --pick {picks} -o out.txt")
    assert names("out.txt") == [f"Voice {n}" for n in numbers]
    shown = json.loads(run(f"show bank.syx --pick {picks} --json").stdout)
    assert [voice["index"] for voice in shown["voices"]] == numbers


def test_a_range_of_performances():
    run("convert bank.syx --pick PF02-PF04 -o out.syx")
    shown = json.loads(run("show out.syx --json").stdout)
    assert [each["name"].strip() for each in shown["performances"]] == ["L2", "L3", "L4"]


@pytest.mark.parametrize("pick", ["0-3", "5-2", "30-33", "1-999999999", "PF20-25", "1,40"])
def test_a_range_that_is_not_there(pick):
    assert "count upwards" in run(f"convert bank.syx --pick {pick} -o o.syx", status=1).stderr


def test_a_voice_named_like_a_range_is_still_picked():
    Path("odd.syx").write_bytes(b"".join(single(named(name)) for name in ("A", "B", "1-2")))
    run("convert odd.syx --pick 1-2 --pick 1..2 -o out.txt")
    assert names("out.txt") == ["1-2", "A", "B"]


@pytest.mark.parametrize("command", ["render bank.syx -o o.wav", "multisample bank.syx -o o"])
def test_several_are_an_error_where_one_is_wanted(command):
    assert "give --pick once" in run(f"{command} --pick 1 --pick 2", status=1).stderr
    assert "this takes one" in run(f"{command} --pick 1-2", status=1).stderr


def test_each_voice_gets_a_safe_name_of_its_own():
    voices = [named(name) for name in ("../up", "Pad", "PAD", "Pad", "")]
    Path("odd.syx").write_bytes(b"".join(map(single, voices)))
    run("convert odd.syx --each --channel 3 -o out")
    files = sorted(Path("out").iterdir())
    assert [file.stem for file in files] == ["01-up", "02-Pad", "03-PAD", "04-Pad", "05-untitled"]
    assert [file.read_bytes() for file in files] == [single(voice, 2) for voice in voices]
    assert "5 files in out would be" in run("convert odd.syx --each -o out", status=1).stderr
    run("convert odd.syx --each --pick 2 -o out/my.txt")
    assert names("out/my-01-Pad.txt") == ["Pad"]


def test_duplicates_go_by_sound():
    Path("more.syx").write_bytes(single(VOICES[4].set("name", "Copy")) + single(named("Voice 1")))
    assert "Dropped 1 duplicate." in run("convert bank.syx more.syx --unique -o out.txt").stderr
    assert names("out.txt")[31:] == ["Voice 32", "Voice 1"]


@pytest.mark.parametrize("name", ["out.syx", "out.mid"])
def test_the_channel_is_set_in_every_dump(name):
    run(f"convert bank.syx --channel 16 -o {name}")
    assert [dump.channel for dump in open_contents(Path(name)).dumps] == [15, 15]
    assert "--channel is for" in run("convert bank.syx --channel 2 -o out.txt", status=1).stderr
