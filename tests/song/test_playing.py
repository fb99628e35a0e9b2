from dataclasses import replace

import pytest

from fourop.song import cells
from fourop.song.cells import Cell, note, rest
from fourop.song.playing import starts_of, timeline_of
from tests.support.lyra import heard, song_of

TIED_REST = Cell(0x2B, 16)


def sent(song):
    return [mark.message.hex(" ") for mark in timeline_of(song).marks if mark.message]


@pytest.mark.parametrize(
    ("voice", "expected"),
    [
        ([note(66), note(65, tied=True)], [(0, 72, 66)]),
        ([note(60), note(62, tied=True)], [(0, 48, 60), (48, 72, 62)]),
        ([note(60, tied=True)], [(0, 24, 60)]),
        ([rest(), note(71, tied=True)], [(48, 72, 71)]),
        ([note(60), TIED_REST], [(0, 72, 60)]),
        ([note(60), cells.instrument(0), note(60, tied=True)], [(0, 24, 60), (48, 72, 60)]),
        ([note(60), cells.dynamic(3)], [(0, 48, 60)]),
        ([Cell(3, 0), Cell(3, 57), note(60)], [(96, 120, 60)]),
        ([cells.octave(1), cells.octave(1), Cell(0xC0, 20), note(60)], [(0, 24, 72)]),
        ([cells.octave(-1), note(5)], []),
    ],
)
def test_ties_gates_and_octaves(voice, expected):
    assert heard(song_of(voice).with_setting("voice1.gate", "4/8")) == expected


def test_dynamics_and_instruments_follow_the_header():
    song = song_of([], [cells.instrument(2), cells.dynamic(7), note(60), cells.instrument(3)])
    settings = {"slot2.name": "Oboe", "slot2.program": "9", "voice2.channel": "3"}
    for name, text in (settings | {"velocity.fff": "120"}).items():
        song = song.with_setting(name, text)
    timeline = timeline_of(song, "untitled")
    assert timeline.notes == [(0, 48, 2, 60, 120, 1, 2)]
    assert [mark.text for mark in timeline.marks] == ["Oboe", "fff", "slot 3"]
    assert sent(song) == ["c2 08"]
    assert (timeline.title, timeline.parts[1]) == ("untitled", (2, "Oboe", False, ""))


def test_a_hidden_voice_is_muted_and_sets_no_tempo():
    song = song_of([cells.tempo(80), rest(), cells.tempo(34)], [cells.tempo(20), note(60)])
    assert [(t, round(speed)) for t, speed in timeline_of(song).tempos] == [(0, 198), (48, 119)]
    hidden = timeline_of(song.with_setting("voice2.shown", "off"))
    assert (hidden.parts[1].muted, len(hidden.notes)) == (True, 1)
    assert round(hidden.tempos[0].quarters_a_minute, 1) == 51.5


@pytest.mark.parametrize(
    ("data", "messages"),
    [
        ("b0 07 64 0a 40", ["b0 07 64", "b0 0a 40"]),
        ("f0 43 10 f7", ["f0 43 10 f7"]),
        ("f0 43 c0 01", ["c0 01"]),
        ("07 90 3c", []),
    ],
)
def test_raw_bytes_become_whole_messages(data, messages):
    assert sent(song_of([*map(cells.raw, bytes.fromhex(data)), note(60), cells.raw(1)])) == messages


def test_a_message_may_span_a_macro_and_raw_bytes():
    song = song_of([cells.macro(1), cells.raw(0xF7)])
    assert sent(song.with_setting("macro1.bytes", "f04310121b0102")) == ["f0 43 10 12 1b 01 02 f7"]


def test_a_macro_that_names_a_disk_file_sends_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "BANK.EVN").write_bytes(b"\xc0\x01")
    song = song_of([cells.macro(0)]).with_setting("macro0.name", "BANK")
    song = song.with_setting("macro0.bytes", "c0 02")
    song = replace(song, footer=song.footer.replace(b"2-C0", b"F-C0"))
    assert [(mark.text, mark.message) for mark in timeline_of(song).marks] == [("BANK", b"")]
    assert song.setting("macro0.bytes") == "disk file"


def test_an_edit_replays_only_its_own_voice():
    song = song_of([note(60)], [note(64)])
    before, after = timeline_of(song), timeline_of(song.with_voice(0, [note(62)]))
    assert after.notes[0].key == 62
    assert after.notes[1] is before.notes[1]


def test_starts():
    assert starts_of([note(60), cells.tempo(9), rest(4)]) == [0, 48, 48, 72]
