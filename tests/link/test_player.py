"""The player on a fake clock. Times are in ticks of 10 ms."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.midi import starts_note
from fourop.link.player import Player
from fourop.link.sequencer import Options, Sequencer
from fourop.link.song_messages import SongMessages, raw_risks
from fourop.song.timeline import MarkKind, Part, Tempo
from fourop.tx81z.voice import Voice
from tests.support.bench import Bench
from tests.support.timelines import hanging, mark, timeline, tone

UNPROTECT = "f0 43 10 10 7b 08 00 f7"


def started(song, start=0, **options):
    bench = Bench(two_way=False, channel=4)
    player = Player(bench.link, Options(**options))
    player.play(song, start)
    return bench, player


def heard(bench, seconds=1):
    bench.run(seconds)
    return [(round(time * 100), message.hex(" ")) for time, message in bench.log]


def test_notes_follow_the_tempo_and_the_end_is_reported():
    bench, player = started(timeline([tone(0, 10), tone(10, 20, 62)], tempos=[Tempo(10, 62.5)]))
    stops = []
    player.on_stop = lambda: stops.append((player.playing, player.tick))
    assert heard(bench) == [(0, "90 3c 64"), (10, "80 3c 00"), (10, "90 3e 64"), (30, "80 3e 00")]
    assert stops == [(False, 20)]


def test_an_hour_of_late_wakings_leaves_no_drift():
    sequencer = Sequencer(
        SongMessages(timeline([tone(0, 7)])), Options((0, 100), speed=0.7), 0, 0.0
    )
    for _ in range(2 * 2520):
        sequencer.take(sequencer.due() + 0.004, 0)
    assert sequencer.due() == pytest.approx(3600, abs=1e-6)


def test_after_a_long_hold_up_the_song_does_not_rush():
    song = timeline([tone(tick, tick + 5) for tick in range(0, 900, 10)])
    sequencer = Sequencer(SongMessages(song), Options(), 0, 0.0)
    assert (len(sequencer.take(60, 0)), sequencer.due()) == (1, pytest.approx(60.05))


def test_starting_midway_chases_programs_controllers_and_long_notes():
    settings = ["c0 01", "b0 07 10", "b0 00 01", "c0 02", "b0 07 20", "b0 40 7f", "e0 00 50"]
    marks = [mark(tick, message, MarkKind.CONTROL) for tick, message in enumerate(settings)]
    bench, _ = started(timeline([tone(0, 5, 50), tone(0, 30)], [*marks, mark(8, "90 10 10")]), 20)
    assert heard(bench) == [
        *((0, message) for message in settings[2:]),
        (23, "90 3c 64"),
        *((33, message) for message in ("80 3c 00", "b0 40 00", "e0 00 40")),
    ]


@pytest.mark.parametrize(("start", "pulses"), [(0, [4, 6, 8]), (5, [1, 3]), (12, [])])
def test_clock_is_sent_only_where_the_song_asks(start, pulses):
    marks = [mark(3, kind=MarkKind.CLOCK_ON), mark(10, kind=MarkKind.CLOCK_OFF)]
    bench, _ = started(timeline(marks=marks, length=20), start)
    assert heard(bench) == [(tick, "f8") for tick in pulses]


def test_two_voices_on_one_key_sound_until_the_last_ends():
    bench, _ = started(timeline([tone(0, 30), tone(10, 20, voice=1)]))
    assert heard(bench) == [(0, "90 3c 64"), (10, "80 3c 00"), (10, "90 3c 64"), (30, "80 3c 00")]


def test_a_program_change_goes_ahead_of_the_first_note_and_is_not_repeated():
    song = timeline([tone(0, 5)], [mark(0, "c0 05", MarkKind.INSTRUMENT)])
    bench, _ = started(song, loop=(0, 10))
    assert heard(bench, 0.35) == [
        (0, "c0 05"),
        (23, "90 3c 64"),
        (28, "80 3c 00"),
        (33, "90 3c 64"),
    ]
    assert heard(started(song, send_programs=False)[0]) == [(0, "90 3c 64"), (5, "80 3c 00")]


def test_one_channel_leaves_the_voice_alone():
    marks = [mark(0, message, MarkKind.CONTROL) for message in ("c1 05", "b1 7e 01", "b1 01 09")]
    bench, _ = started(timeline([tone(0, 5, channel=1)], marks), one_channel=True)
    assert heard(bench) == [(0, "b4 01 09"), (0, "94 3c 64"), (5, "84 3c 00")]


def test_speed_mutes_and_edits_take_effect_at_once():
    notes = [tone(0, 90), tone(40, 50, 62, voice=1)]
    bench, player = started(timeline(notes))
    bench.run(0.2)
    player.choose(player.options._replace(speed=2, muted=frozenset({0})))
    player.update(timeline([*notes, tone(10, 15, 70, voice=1), tone(30, 34, 64, voice=1)]))
    assert player.tick == 20
    assert heard(bench)[1:] == [
        (20, "80 3c 00"),
        (25, "90 40 64"),
        (27, "80 40 00"),
        (30, "90 3e 64"),
        (35, "80 3e 00"),
    ]


def test_a_voice_that_the_file_mutes_sends_no_events_until_it_is_lifted():
    song = timeline([tone(0, 5)], [mark(0, "c0 05")], parts=[Part(0, muted=True)])
    assert heard(started(song, muted=frozenset({0}))[0]) == []
    assert len(heard(started(song)[0])) == 3


@pytest.mark.parametrize("voices", [1, 8])
def test_edits_flow_while_a_song_loops_even_one_that_fills_the_cable(voices):
    notes = [tone(0, 1, 60 + voice, voice) for voice in range(voices)]
    bench, player = started(timeline(notes), loop=(0, 1))
    bench.run(0.5)
    voice = Voice.initial()
    bench.link.change_voice(voice, voice.set("op1.ar", 3).set("op2.ar", 4).set("op3.ar", 5))
    bench.run(1.5)
    assert player.playing
    assert sum(message[0] == 0xF0 for message in bench.sent) == 3
    assert sum(starts_note(message) for time, message in bench.log if time > 1.5) > 20


def test_a_store_is_not_disturbed():
    bench, _ = started(timeline([tone(0, 5)], [mark(0, f"c0 05 {UNPROTECT}")]), allow_raw=True)
    with bench.link.conversing():
        assert heard(bench) == [(5, "80 3c 00")]


@given(st.sets(st.integers(1, 7)), st.sampled_from([MarkKind.RAW, MarkKind.CONTROL]))
def test_sysex_is_withheld_however_it_is_split(cuts, kind):
    pieces = [" ".join(UNPROTECT.split()[a:b]) for a, b in pairwise([0, *sorted(cuts), 8])]
    marks = [mark(tick, piece, kind, tick % 3) for tick, piece in enumerate(pieces)]
    song = timeline(marks=marks, length=len(pieces) - 1 or 1)
    assert heard(started(song)[0], 0.1) == []
    if kind is MarkKind.RAW:
        assert raw_risks(song) == ["a change to one of its parameters"]
        assert [text for _, text in heard(started(song, allow_raw=True)[0], 0.1)] == [UNPROTECT]


def test_harmless_raw_bytes_pass_and_broken_ones_never_do():
    song = timeline(marks=[mark(0, "f0 43 b0 01 02 7e 01 fe f4 fd f7 90 30 40")], length=5)
    assert heard(started(song)[0]) == [(0, "b0 01 02"), (0, "90 30 40"), (5, "80 30 00")]
    assert len(raw_risks(song)) == 2


@pytest.mark.parametrize("ending", ["stop", "close", "panic"])
def test_every_ending_lifts_the_keys(ending):
    bench, player = started(timeline([tone(0, 500, channel=9), tone(30, 40)]))
    bench.run(0.1)
    getattr(player if ending == "stop" else bench.link, ending)()
    bench.run(0.5)
    assert (player.playing, hanging(bench.sent)) == (False, [])
    assert sum(map(starts_note, bench.sent)) == 1


def test_a_lost_port_stops_the_song():
    bench, player = started(timeline([tone(10, 500)]))
    bench.unplugged = True
    bench.run(0.2)
    assert bench.link.failure
    assert not player.playing


tones = st.builds(
    lambda start, length, *rest: tone(start, start + length, *rest),
    *(st.integers(0, high) for high in (20, 20, 1, 2, 1)),
)
songs = st.lists(tones, max_size=8).map(lambda notes: timeline(notes, length=30))
changes = st.one_of(
    st.tuples(st.just("loop"), st.none() | st.tuples(st.integers(0, 40), st.integers(0, 40))),
    st.tuples(st.just("speed"), st.sampled_from([0.5, 3])),
    st.tuples(st.just("muted"), st.frozensets(st.integers(0, 2))),
    st.tuples(st.just("one_channel"), st.booleans()),
    st.tuples(st.sampled_from(["update", "play"]), songs),
)


@given(songs, st.lists(changes, max_size=8))
def test_nothing_that_the_user_does_leaves_a_note_on(song, steps):
    bench, player = started(song)
    for name, value in steps:
        bench.run(0.05)
        if name in ("update", "play"):
            getattr(player, name)(value)
        else:
            player.choose(player.options._replace(**{name: value}))
    bench.link.close()
    assert hanging(bench.sent) == []
