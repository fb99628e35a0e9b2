import json
from pathlib import Path

import pytest
from mido import Message

from fourop.formats.songs import open_song
from fourop.storage.locations import demo_folder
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
    assert {sum(cell.ticks for cell in voice) for voice in song.voices} == {0, 18 * timeline.bar}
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
    ("line", "words"),
    [
        ("convert -o a.syx", "is a Lyra song"),
        ("convert -o a.mid --pick 1", "converted alone"),
        ("show --pick 1", "nothing to pick"),
    ],
)
def test_refusals(line, words):
    assert words in run(line, DEMO, status=1).stderr
