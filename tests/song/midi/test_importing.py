import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mido import Message, MetaMessage

from fourop.formats.songs import read_song, to_lyra
from tests.support import needs
from tests.support.midi_songs import PUBLIC, midi_file, notes_by_mido, notes_of, parsed


def imported(data):
    """The Lyra file as it plays once saved, and the report."""
    song, report = to_lyra(read_song(data, "test.mid").timeline)
    return read_song(song.to_bytes(), "test.lyr").timeline, "\n".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_song_keeps_every_note_and_its_length(name):
    data = needs.data(f"midi/{name}.mid").read_bytes()
    timeline, _ = imported(data)
    scale = 48 / parsed(data).ticks_per_beat
    ours, theirs = (
        sorted(notes, key=lambda note: (note[2:4], note[0]))
        for notes in (notes_of(timeline), notes_by_mido(data))
    )
    assert [note[2:4] for note in ours] == [note[2:4] for note in theirs]
    assert [note[0] for note in ours] == pytest.approx([n[0] * scale for n in theirs], abs=3.2)
    assert timeline.seconds_at(timeline.length) == pytest.approx(parsed(data).length, rel=0.03)


def test_loose_playing_finds_sixteenths_and_triplets():
    starts = [4, 113, 251, 355, 486, 633, 809]
    notes = [(start, start + 110, 0, 60, 64) for start in starts]
    timeline, _ = imported(midi_file(notes, division=480))
    assert [note.start for note in timeline.notes] == [0, 12, 24, 36, 48, 64, 80]


def test_a_chord_too_thick_keeps_its_top_and_bottom():
    timeline, report = imported(midi_file([(0, 48, 0, key, 64) for key in range(60, 70)]))
    assert sorted(note.key for note in timeline.notes) == [60, *range(63, 70)]
    assert report == "Left out: 2 notes on channel 1, with no part free."


def test_drums_give_way_to_eight_other_channels():
    notes = [(0, 48, channel, 60, 64) for channel in range(2, 11)] + [(48, 96, 9, 36, 64)]
    assert "Channel 10 is left out (Drums)" in imported(midi_file(notes))[1]


def test_the_oldest_note_gives_way():
    timeline, report = imported(midi_file([(12 * n, 192, 0, 60 + n, 64) for n in range(9)]))
    assert notes_of(timeline)[0] == (0, 96, 0, 60, 64)
    assert report == "Cut short: 1 note, to free a part."


@pytest.mark.parametrize(("voices", "tick"), [(7, 24), (8, 96)])
def test_a_tempo_change_never_strikes_a_note_again(voices, tick):
    notes = [(start, start + 96, 0, 60 + n, 64) for start in (0, 96) for n in range(voices)]
    timeline, report = imported(midi_file(notes, [(24, MetaMessage("set_tempo", tempo=10**6))]))
    assert notes_of(timeline) == notes
    assert timeline.tempos[-1] == (tick, pytest.approx(60, rel=0.01))
    assert ("Put off" in report) == (tick != 24)


def test_programs_become_named_slots():
    changes = [(t, Message("program_change", program=p)) for t, p in ((0, 73), (48, 33))]
    timeline, _ = imported(midi_file([(0, 48, 0, 60, 64), (48, 96, 0, 60, 64)], changes))
    sent = [(mark.tick, mark.text, mark.message) for mark in timeline.marks if mark.message]
    assert sent == [(0, "Flute", b"\xc0\x49"), (48, "Bass", b"\xc0\x21")]


def test_what_lyra_lacks_is_reported():
    notes = [(12 * n, 12 * n + 12, 0, 90 + n, 50 + n) for n in range(9)]
    others = [(0, MetaMessage("time_signature", numerator=7, denominator=16))]
    others += [(0, Message("control_change")), (0, Message("sysex", data=[1]))]
    _, report = imported(midi_file(notes, others))
    for words in ("7/16", "range: 1 note", "dynamics: 9 notes", "1 controller", "1 system"):
        assert words in report


def test_a_song_too_long_for_a_file_is_cut():
    timeline, report = imported(
        midi_file([(0, 1, 0, 60, 64), (10**8, 10**8 + 1, 0, 60, 64)], [], 1)
    )
    assert len(timeline.notes) == 1
    assert "a Lyra file is full" in report


NOTES = st.tuples(
    *(st.integers(*span) for span in ((0, 400), (1, 300), (0, 9), (0, 127), (1, 127)))
)


@given(st.lists(NOTES, min_size=1, max_size=30), st.sampled_from([48, 100]), st.integers(0, 400))
def test_every_note_is_kept_or_reported(notes, division, change):
    notes = [(start, start + length, *rest) for start, length, *rest in notes]
    tempo = [(change, MetaMessage("set_tempo", tempo=400_000))]
    timeline, report = imported(midi_file(notes, tempo, division))
    lost = [int(line.split()[2]) for line in report.splitlines() if "no part free" in line]
    for listed in re.findall(r"Channels? ([\d, ]+) (?:is|are) left out", report):
        lost += [str(channel + 1) in listed.split(", ") for _, _, channel, _, _ in notes]
    assert len(timeline.notes) + sum(lost) == len(notes)
    for note in timeline.notes:
        starts = (start * 48 / division for start, _, c, _, _ in notes if c == note.channel)
        assert min(abs(start - note.start) for start in starts) <= 3.2
