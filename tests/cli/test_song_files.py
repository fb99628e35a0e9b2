import json
import shutil
from pathlib import Path

import pytest
from mido import Message

from fourop.formats.songs import open_song
from fourop.storage.locations import demo_folder
from tests.support import needs
from tests.support.commands import run
from tests.support.midi_songs import midi_file, notes_by_mido, notes_of
from tests.support.voices import BANK
from tools import make_demo_song

DEMO = demo_folder() / "song.lyr"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_demo_is_what_the_tool_writes_and_its_voices_end_together():
    assert DEMO.read_bytes() == make_demo_song.song().to_bytes()
    song, timeline, warnings = open_song(DEMO)
    assert {sum(cell.ticks for cell in voice) for voice in song.voices} == {
        0,
        timeline.bar_numbered(18).end,
    }
    assert not warnings


def test_show():
    lines = run("show", DEMO).stdout.splitlines()
    assert lines[1] == "Greensleeves"
    assert lines[5].startswith("18 bars of 6/8")
    assert [line.split()[-1] for line in lines[-5:-2]] == ["Flute", "Piano", "Strings"]


def test_show_json():
    Path("a.mid").write_bytes(midi_file([(0, 96, 2, 60, 70)]))
    shown = json.loads(run("show a.mid --json").stdout)
    note = {"start": 0, "end": 96, "voice": 1, "channel": 3, "key": 60, "velocity": 70}
    assert (shown["voices"], shown["song"]["notes"], shown["song"]["seconds"]) == ([], [note], 1)


def test_a_song_that_carries_a_bank_gives_both():
    Path("a.mid").write_bytes(midi_file([(0, 96, 2, 60, 70)], [(0, Message.from_bytes(BANK))]))
    shown = run("show a.mid").stdout
    assert "32 voices" in shown
    assert "a MIDI song, 1 note" in shown
    run("convert a.mid -o a.syx")
    assert Path("a.syx").read_bytes() == BANK


def test_to_midi_and_back_keeps_every_note():
    run("convert -o a.mid", DEMO)
    assert "Warning" not in run("convert a.mid -o b.LYR").stderr
    there, back = notes_by_mido(Path("a.mid").read_bytes()), open_song(Path("b.LYR")).timeline
    assert there == notes_of(back) == notes_of(open_song(DEMO).timeline)
    assert back.parts[:5] == open_song(DEMO).timeline.parts[:5]


@pytest.mark.parametrize(
    "line",
    [
        "play a.mid --performance --speed 10 --virtual",
        "render a.mid -o a.wav --rate 8000",
        "convert a.mid -o a.lyr",
    ],
)
def test_channels_that_are_left_out_are_named(line):
    Path("a.mid").write_bytes(midi_file([(0, 4, channel, 60, 70) for channel in range(9)]))
    assert "Channel 9 is left out, because" in run(line).stderr
    said = run(f"{line} --yes --channels 1,3-9").stderr
    assert "Channel 2 is left out, as chosen" in said
    assert "Channel 9 is left out" not in said
    assert "have no notes" in run(f"{line} --channels 16", status=1).stderr
    assert "from 1 to 16" in run(f"{line} --channels 4-17", status=2).stderr


def test_chosen_channels_reach_lyra():
    run("convert -o a.lyr --channels 2,9", needs.case("songs/nine.mid"))
    assert {note.channel for note in open_song(Path("a.lyr")).timeline.notes} == {1, 8}


@pytest.mark.parametrize("line", ["show", "play", "render -o a.wav", "convert -o a.lyr"])
def test_a_file_with_no_notes_is_called_that(line):
    assert "has no notes" in run(line, needs.case("songs/no-notes.mid"), status=1).stderr


@pytest.mark.parametrize("name", ["RSDOS.DSK", "MIDDLE.DSK"])
def test_a_disk_is_a_folder_and_never_a_song(name):
    disk, song = Path(shutil.copyfile(needs.case(f"songs/{name}"), name)), f"{name}/SCALE.LYR"
    assert "SCALE.LYR  a Lyra song" in run("show", disk).stdout
    run("convert -o a.lyr", song)
    assert Path("a.lyr").read_bytes() == needs.case("songs/SCALE.LYR").read_bytes()
    for line in (
        "play",
        "render -o a.wav",
        "convert -o b.lyr",
        "convert -o b.mid",
        "convert -o b.syx",
    ):
        assert "is a CoCo disk" in run(line, disk, status=1).stderr
    assert "never changed" in run("convert a.lyr --yes -o", song, status=1).stderr
    assert disk.read_bytes() == needs.case(f"songs/{name}").read_bytes()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("convert -o a.syx", "is a Lyra song"),
        ("convert -o a.mid --pick 1", "converted alone"),
        ("show --pick 1", "nothing to pick"),
    ],
)
def test_refusals(line, words):
    assert words in run(line, DEMO, status=1).stderr
