"""What sequencers really write: changes of metre, pedals, placeholder names and faults."""

import random

import pytest
from mido import Message, MetaMessage

from fourop.core.smf import Event, write_midi_file
from fourop.formats.songs import open_song, read_song, to_lyra, to_midi
from fourop.song.playing import timeline_of
from tests.support import needs
from tests.support.commands import run
from tests.support.midi_songs import midi_file, parsed


def case(name):
    return open_song(needs.case(f"songs/{name}"))


def song(notes, others=()):
    return read_song(midi_file(notes, others), "file.mid").timeline


def in_lyra(timeline):
    converted, report = to_lyra(timeline)
    return sorted((n.start, n.end, n.key) for n in timeline_of(converted).notes), " ".join(report)


def metre(tick, beats, unit):
    return tick, MetaMessage("time_signature", numerator=beats, denominator=unit)


def pedal(tick, value, control=64, channel=0):
    return tick, Message("control_change", control=control, value=value, channel=channel)


def track(*names, channel=None):
    notes = [] if channel is None else [Event(0, bytes([0x90 | channel, 60, 64]))]
    return [*(Event(0, b"\xff\x03" + name) for name in names), *notes]


def test_a_set_up_bar():
    assert "1 bar of 1/8, then 4 bars of 4/4" in run("show", needs.case("songs/metres.mid")).stdout
    timeline = case("metres.mid").timeline
    assert to_lyra(timeline)[0].setting("time") == "4/4"
    assert [start for start, _, _ in in_lyra(timeline)[0]] == list(range(0, 768, 48))
    exported = [each for each in parsed(to_midi(timeline)) if each.type == "time_signature"]
    assert [each.denominator for each in exported] == [8, 4]


def test_an_upbeat_ends_lyras_first_bar():
    timeline = song([(0, 48, 0, 55, 64), (48, 192, 0, 60, 64)], [metre(0, 1, 4), metre(48, 3, 4)])
    assert in_lyra(timeline)[0] == [(96, 144, 55), (144, 288, 60)]


@pytest.mark.parametrize("seed", range(10))
def test_bars_tile_the_song_and_each_change_begins_one(seed):
    chance = random.Random(seed)
    changes = [metre(t, n, 8) for n, t in enumerate(sorted(chance.sample(range(900), 6)), 1)]
    timeline = song([(0, 1000, 0, 60, 64)], changes)
    bars = [timeline.bar_numbered(number + 1) for number in range(timeline.bar_count)]
    assert [bar for bar in bars for _ in range(bar.start, bar.end)][:1000] == [
        timeline.bar_at(tick) for tick in range(1000)
    ]
    assert {tick for tick, _ in changes} <= {bar.start for bar in bars}


def test_the_pedal_holds_notes_in_lyra():
    notes, report = in_lyra(case("pedal.mid").timeline)
    assert notes == [(0, 384, 60), (48, 384, 64), (96, 384, 67), (144, 384, 72)]
    assert "Left out" not in report


@pytest.mark.parametrize(
    ("moves", "ends"),
    [
        ([pedal(0, 127)], [48, 192]),
        ([pedal(0, 127), pedal(96, 0, control=121)], [48, 96]),
        ([pedal(0, 63)], [12, 60]),
        ([pedal(0, 127, channel=1)], [12, 60]),
        ([pedal(12, 127), pedal(96, 0), pedal(96, 127)], [12, 96]),
    ],
)
def test_what_ends_a_pedalled_note(moves, ends):
    timeline = song([(0, 12, 0, 60, 64), (48, 60, 0, 60, 64)], [*moves, pedal(192, 9, control=7)])
    assert [end for _, end, _ in in_lyra(timeline)[0]] == ends


def test_the_pedal_never_takes_a_part_from_a_held_key():
    run_up = [(12 * n, 12 * n + 6, 0, 60 + n, 64) for n in range(16)]
    chord = [(0, 192, 1, key, 64) for key in (40, 43, 47)]
    notes, report = in_lyra(song([(0, 192, 0, 30, 64), *run_up, *chord], [pedal(0, 127)]))
    assert len(notes) == 20
    assert notes[:4] == [(0, 48, 60), (0, 192, 30), (0, 192, 40), (0, 192, 43)]
    assert "Ended before the pedal lifts: 12 notes" in report


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("sjis.mid", "テストの曲"),
        ("Evening Song.mid", "Evening Song"),
        ("words.kar", "Eight Steps"),
        ("long_header.mid", "Greensleeves"),
    ],
)
def test_titles(name, title):
    _, timeline, warnings = case(name)
    assert (timeline.title, warnings) == (title, [])
    assert "@" not in "".join(timeline.annotation)


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        *((text, "cp932") for text in ("春", "荒城の月", "交響曲No5", "ﾃｽﾄ")),
        *((text, "cp1252") for text in ("Répétition", "Comme ça", "Don’t Go", "80’s", "Für Élise")),
        ("テスト", "utf-8"),
    ],
)
def test_encodings(text, codec):
    data = write_midi_file([track(text.encode(codec), channel=0)], 48)
    assert read_song(data, "x").timeline.title == text


@pytest.mark.parametrize(
    ("tracks", "title", "names"),
    [
        (
            [track(b"Air"), track(b"Tune", channel=2), track(b"Trk 3", channel=3)],
            "Air",
            ["Tune", ""],
        ),
        ([track(b"Right", channel=0), track(b"Left", channel=1)], "file", ["Right", "Left"]),
        ([track(b"Tempo Track"), track(b"Tune", channel=0)], "file", ["Tune"]),
        ([track(b"untitled", b"Air", channel=0)], "Air", [""]),
    ],
)
def test_track_names(tracks, title, names):
    timeline = read_song(write_midi_file(tracks, 48), "file.mid").timeline
    assert (timeline.title, [part.name for part in timeline.parts]) == (title, names)


def test_an_early_end_is_reported():
    _, timeline, warnings = case("early-end.mid")
    assert len(timeline.notes) == 4
    assert "ends early, at offset 55, which leaves out 4 notes" in warnings[0]


def test_a_channel_with_no_notes_is_no_part_but_keeps_its_messages():
    timeline = case("resets.mid").timeline
    assert len(timeline.parts) == 1
    assert sum(each.type == "control_change" for each in parsed(to_midi(timeline))) == 16
