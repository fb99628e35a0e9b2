import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mido import Message, MetaMessage

from fourop.core.errors import FormatError
from fourop.core.smf import Event, write_midi_file
from fourop.formats.songs import is_song, open_song, read_song, to_lyra, to_midi
from fourop.song.timeline import MarkKind
from tests.support import needs
from tests.support.midi_songs import PUBLIC, midi_file, notes_by_mido, notes_of, parsed

NOTE = [(0, 48, 0, 60, 64)]


@pytest.mark.parametrize("name", PUBLIC)
def test_notes_and_duration_agree_with_mido(name):
    data = needs.data(f"midi/{name}.mid").read_bytes()
    song, timeline, warnings = read_song(data, name)
    assert (song, warnings) == (None, [])
    assert notes_of(timeline) == notes_by_mido(data)
    assert timeline.seconds_at(timeline.length) == pytest.approx(parsed(data).length)


@pytest.mark.parametrize("name", ["ODE", "EIGHT", "FEATURES", "NOFOOT", "VERSION1"])
def test_mido_finds_in_an_export_what_lyra_played(name):
    played = json.loads(needs.data(f"lyra/{name}.json").read_text())
    timeline = open_song(needs.data(f"lyra/{name}.LYR")).timeline
    data = to_midi(timeline)
    assert notes_by_mido(data) == sorted(map(tuple, played["notes"]))
    tempo = next(message.tempo for message in parsed(data) if message.type == "set_tempo")
    assert 60e6 / tempo == pytest.approx(played["bpm"], abs=0.06)
    assert parsed(data).length == pytest.approx(timeline.seconds_at(timeline.length), abs=0.001)


def test_a_file_of_dumps_is_not_a_song():
    data = midi_file([], [(0, Message("sysex", data=[0x43, 0, 4]))])
    assert not is_song(data)
    with pytest.raises(FormatError, match="not a song"):
        read_song(data, "dumps.mid")


def test_parts_and_text():
    others = [
        (0, MetaMessage("track_name", name="Café \x1b[2J")),
        (0, MetaMessage("time_signature", numerator=6, denominator=8)),
        (0, Message("program_change", channel=3, program=73)),
        (9, Message("pitchwheel", channel=3)),
    ]
    timeline = read_song(midi_file([(0, 9, 9, 36, 1), (0, 9, 3, 60, 1)], others), "x").timeline
    assert (timeline.title, timeline.metre) == ("Café ?[2J", (6, 8))
    assert [part[:2] for part in timeline.parts] == [(3, "Flute"), (9, "Drums")]
    assert [mark.text for mark in timeline.marks] == ["120", "Flute", "bend"]


def test_sysex_in_packets_is_one_raw_mark():
    events = [Event(0, b"\xf0\x43\x10"), Event(1, b"\xf7\x12\x00\xf7"), Event(2, b"\x90\x3c\x40")]
    _, timeline, warnings = read_song(write_midi_file([events], 48), "x")
    raw = [mark.message for mark in timeline.marks if mark.kind is MarkKind.RAW]
    assert raw == [b"\xf0\x43\x10\x12\x00\xf7"]
    assert "1 note with no release" in warnings[0]


def test_smpte_time():
    data = bytearray(midi_file([(0, 2000, 0, 60, 64)]))
    data[12:14] = [256 - 25, 40]
    assert read_song(bytes(data), "x").timeline.seconds_at(2000) == pytest.approx(2)


def test_format_2_plays_its_tracks_in_turn():
    track = [Event(0, b"\x90\x3c\x40"), Event(48, b"\x80\x3c\x00")]
    data = bytearray(write_midi_file([track, track], 48))
    data[9] = 2
    assert [note.start for note in read_song(bytes(data), "x").timeline.notes] == [0, 48]


def test_a_cut_file_gives_its_beginning_and_the_offset():
    data = midi_file([*NOTE, (48, 96, 0, 62, 64)])
    _, timeline, warnings = read_song(data[:32], "x")
    assert notes_of(timeline) == NOTE
    assert "offset 30" in warnings[0]


@given(st.dictionaries(st.integers(8, 298), st.integers(0, 255), max_size=6))
def test_a_damaged_file_converts_or_is_refused(damage):
    data = bytearray(needs.data("midi/mary.mid").read_bytes())
    for offset, byte in damage.items():
        data[offset] = byte
    try:
        timeline = read_song(bytes(data), "x").timeline
    except FormatError:
        return
    assert not read_song(to_lyra(timeline)[0].to_bytes(), "x").warnings
