import io

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core import smf
from fourop.core.errors import FormatError
from tests.support import needs

SONGS = ["bach_invention1", "bach_prelude", "c_major_scale", "mary"]
NOTE = b"\x00\x90\x3c\x40"
END = b"\x00\xff\x2f\x00"


def one_track(body, length=None):
    size = len(body) if length is None else length
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + size.to_bytes(4) + body


def messages(data):
    return [(e.tick, e.message.hex()) for t in smf.read_midi_file(data).tracks for e in t.events]


def as_mido_reads(data):
    return [list(track) for track in mido.MidiFile(file=io.BytesIO(data)).tracks]


@pytest.mark.parametrize("song", SONGS)
def test_events_and_ticks_agree_with_mido(song):
    data = needs.data(f"midi/{song}.mid").read_bytes()
    file = smf.read_midi_file(data)
    assert file.whole
    for ours, theirs in zip(file.tracks, as_mido_reads(data), strict=True):
        tick = 0
        for event, message in zip(ours.events, theirs, strict=True):
            tick += message.time
            assert event.tick == tick
            assert message.is_meta or event.message == message.bin()


@pytest.mark.parametrize("song", SONGS)
def test_mido_reads_a_rewritten_song_as_the_original(song):
    data = needs.data(f"midi/{song}.mid").read_bytes()
    file = smf.read_midi_file(data)
    written = smf.write_midi_file([track.events for track in file.tracks], file.division)
    assert as_mido_reads(written) == as_mido_reads(data)


def test_running_status_survives_a_meta_event():
    body = NOTE + b"\x00\xff\x01\x01A" + b"\x81\x00\x3c\x00" + END
    assert messages(one_track(body))[2] == (128, "903c00")


@pytest.mark.parametrize("length", [0, 8, 5000])
def test_wrappers_and_wrong_lengths_are_tolerated(length):
    data = b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + one_track(NOTE + END, length) + b"\x1a" * 9
    assert messages(data) == [(0, "903c40"), (0, "ff2f")]


def test_a_cut_off_track_keeps_part_of_its_sysex():
    data = one_track(NOTE + b"\x00\xf0\x7f\x43\x00", 200)
    assert messages(data) == [(0, "903c40"), (0, "f04300")]
    assert not smf.read_midi_file(data).whole


def test_other_data_is_refused():
    with pytest.raises(FormatError, match="not a MIDI file"):
        smf.read_midi_file(b"Dear Sir")


@given(st.binary(max_size=80))
def test_damage_never_costs_the_events_before_it(junk):
    assert messages(one_track(NOTE + junk))[0] == (0, "903c40")
