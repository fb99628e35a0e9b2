"""Songs, keys and edits on a fake clock, judged by models of the unit's receive buffer."""

import json
import random
from collections import Counter
from copy import deepcopy
from itertools import pairwise

import pytest

from fourop.core.midi import starts_note
from fourop.formats.songs import open_song
from fourop.link.pacer import Pacer
from fourop.link.player import Player
from fourop.link.sequencer import Options
from fourop.song.timeline import MarkKind
from fourop.storage.settings import Pauses
from fourop.tx81z.dumps import Kind, request
from fourop.tx81z.messages import Button, Change, Group, System, system_change
from fourop.tx81z.performance import INSTRUMENTS, Performance, performance_bank
from fourop.tx81z.slots import FIRST_PERFORMANCE
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Side
from tests.support.bench import Bench
from tests.support.load import FULL, performance_peak, shared, single_peak
from tests.support.timelines import hanging, mark, timeline, tone
from tests.support.units import press, random_unit

LAYOUTS = [[0] * 8, [0, 0, 0, 0, 1, 1, 1, 1], [0, 0, 1, 1, 2, 2, 3, 3], [*range(8)]]
VOICE = [dump.message() for dump in Voice.initial().dumps()]


class Keys:
    name = "keys"
    speed = 0

    def listen(self, receiver):
        self.play = receiver

    def run_up(self, keys):
        """Each key has a speed of its own, or a repeat could be taken for an echo."""
        for key in keys:
            self.speed = self.speed % 127 + 1
            self.play(bytes([0x90, key, self.speed, 0x80, key, self.speed]))

    def close(self):
        pass


def blind():
    return Bench(two_way=False)


def informed(asks=True):
    """With a cable back, and a twin that knows that the unit is in Play Single."""
    bench = Bench(random_unit())
    bench.link.twin = deepcopy(bench.unit)
    if asks:
        bench.link.send(request(Kind.ACED, 0))
        bench.run(1)
        bench.log.clear()
    return bench


def layered(channels):
    numbers = {f"inst{n}.notes": 1 for n in INSTRUMENTS}
    numbers |= {f"inst{n}.channel": channel for n, channel in enumerate(channels, 1)}
    return Performance.initial().with_numbers(numbers)


def song_at(path):
    return open_song(shared(path)).timeline


def started(bench, song, start=0, **options):
    player = Player(bench.link, Options(**options))
    player.play(song, start)
    return player


def finish(bench, player):
    while player.playing:
        assert bench.time < 200
        bench.run(0.1)
    assert bench.link.drain(10)


def level_scaling(value):
    return Change(Group.VCED, 5, (value % 100,)).message(0)


def hold_an_edit(bench, seconds):
    """Returns the last message."""
    for value in range(round(seconds * 30)):
        bench.link.send(message := level_scaling(value))
        bench.run(0.034)
    return message


def struck(bench):
    return [(time, message) for time, message in bench.log if starts_note(message)]


def assert_whole(bench, song):
    played = Counter((message[0] & 15, message[1]) for _, message in struck(bench))
    assert played == Counter((note.channel, note.key) for note in song.notes)
    assert hanging(bench.sent) == []


def lateness(bench, song):
    """The most that a note was out of time with the first."""
    written = [song.seconds_at(note.start) for note in song.notes]
    offsets = [time - due for (time, _), due in zip(struck(bench), written, strict=False)]
    return max(offsets) - min(offsets)


def chords(size, ticks, count, channels=1):
    return timeline(
        [
            tone(step * ticks, (step + 1) * ticks, 40 + n, channel=n % channels)
            for step in range(count)
            for n in range(size)
        ]
    )


@pytest.mark.parametrize("connect", [blind, informed])
def test_a_general_midi_header_is_dealt_with_before_the_first_note(connect):
    bench, song = connect(), song_at("cases/songs/general_midi_header.mid")
    finish(bench, started(bench, song))
    assert bench.sent[:84] == [each.message for each in song.marks if each.message]
    assert single_peak(bench.log) < FULL <= single_peak([(0, m) for m in bench.sent])
    assert all(performance_peak(bench.log, layout) < FULL for layout in LAYOUTS)
    assert_whole(bench, song)
    assert 12 * 0.087 < struck(bench)[0][0] - bench.log[0][0] < 3.5
    assert lateness(bench, song) < 0.003


@pytest.mark.parametrize("connect", [blind, informed])
def test_a_held_edit_arrives_under_a_dense_song_which_keeps_time(connect):
    bench, song = connect(), song_at("cases/songs/dense.mid")
    player = started(bench, song)
    bench.run(1)
    last = hold_an_edit(bench, 5)
    bench.run(0.5)
    player.stop()
    bench.run(0.5)
    edits = [message for message in bench.sent if len(message) == 7]
    assert len(edits) > 12 and edits[-1] == last
    assert single_peak(bench.log) < FULL
    assert hanging(bench.sent) == []
    assert lateness(bench, song) < 0.04


@pytest.mark.parametrize(
    "path",
    [
        "cases/songs/dense.mid",
        *(f"data/midi/{name}.mid" for name in ("bach_invention1", "bach_prelude", "mary")),
    ],
)
def test_a_song_that_the_unit_can_keep_up_with_keeps_its_timing(path):
    bench, song = blind(), song_at(path)
    started(bench, song)
    bench.run(15)
    assert len(struck(bench)) > 20
    assert lateness(bench, song) < 0.003


def test_chords_on_four_channels_are_never_held_back():
    bench, song = blind(), chords(4, 12, 100, channels=4)
    finish(bench, started(bench, song))
    assert lateness(bench, song) < 0.003


def test_the_streams_that_overflowed_the_firmware_no_longer_do():
    lines = shared("cases/firmware/load_streams.jsonl").read_text().splitlines()
    streams = [stream for stream in map(json.loads, lines) if stream["overflow"]]
    assert len(streams) > 10
    for stream in streams:
        pacer, log, now = Pacer(Pauses()), [], 0.0
        waiting = [(time, bytes.fromhex(text)) for time, text in stream["messages"]]
        notes = [message for _, message in waiting if message[0] < 0xA0]
        while waiting or not pacer.empty:
            now = max(now, min(pacer.due(), waiting[0][0] if waiting else float("inf")))
            while waiting and waiting[0][0] <= now:
                message = waiting.pop(0)[1]
                pacer.add(message) if message[0] == 0xF0 else pacer.add_song([message])
            log += [(now, message) for message in pacer.take(now, Side.SINGLE)]
        assert single_peak(log, stream["omni"]) < FULL
        assert [message for _, message in log if message[0] < 0xA0] == notes


def random_song(chance, sysex):
    channels = chance.choice([1, 2, 4, 16])
    notes = [
        tone(start, start + chance.randint(1, 40), chance.randrange(30, 90), 0, channel)
        for _ in range(chance.choice([30, 150, 400]))
        for start, channel in [(chance.randrange(30) * 5, chance.randrange(channels))]
    ]
    marks = []
    for _ in range(chance.randrange(5)):
        tick, gap = chance.choice([0, chance.randrange(150)]), chance.randrange(3)
        shapes = ["c{:x} {:02x}", "e{:x} 00 {:02x}"]
        shapes += [f"b{{:x}} {number:02x} {{:02x}}" for number in (1, 5, 10, 10, 64, 126)]
        shape = chance.choice(shapes)
        for n in range(6 if shape[0] == "c" else 20):
            text = shape.format(chance.randrange(channels), chance.randrange(128))
            marks.append(mark(tick + n * gap, text, MarkKind.CONTROL))
    for _ in range(chance.randrange(8) if sysex else 0):
        message = chance.choice([b"".join(VOICE), level_scaling(9), b"\xf0\x7e\x7f\x09\x01\xf7"])
        marks.append(mark(chance.randrange(150), message.hex()))
    return timeline(notes, marks, length=200)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_song_loses_nothing_whatever_the_unit_is_playing(seed):
    bench, song = blind(), random_song(random.Random(seed), sysex=False)
    finish(bench, started(bench, song))
    assert single_peak(bench.log) < FULL
    assert all(performance_peak(bench.log, layout) < FULL for layout in LAYOUTS)
    assert_whole(bench, song)


@pytest.mark.parametrize("seed", range(16))
def test_nothing_that_the_user_does_under_a_song_overflows_or_leaves_a_note_on(seed):
    chance, keys = random.Random(seed), Keys()
    bench, song = chance.choice([blind, informed])(), random_song(chance, sysex=True)
    link = bench.link
    link.merge_from(keys)
    player = started(bench, song, loop=(chance.randrange(100), 200), allow_raw=True)
    actions = [
        lambda: hold_an_edit(bench, 0.5),
        lambda: link.send_voice(Voice.initial()),
        lambda: link.play(chance.sample(range(100, 110), 4), 90, 0.1, chance.random() < 0.5),
        lambda: keys.run_up(chance.sample(range(1, 30), 10)),
        lambda: keys.play(bytes(b for n in range(16) for b in (0xB0 | n, 126, 1))),
        lambda: keys.play(bytes([0xC0, chance.randrange(128)])),
        lambda: player.play(song, chance.randrange(200)),
        lambda: player.choose(player.options._replace(speed=chance.choice([0.5, 4, 10]))),
        lambda: player.choose(player.options._replace(one_channel=not player.options.one_channel)),
        lambda: (link.panic(), player.play(song)),
    ]
    for _ in range(20):
        chance.choice(actions)()
        bench.run(chance.uniform(0, 0.4))
    link.send(last := Change(Group.VCED, 0, (7,)).message(0))
    link.close()
    assert single_peak(bench.log) < FULL
    assert hanging(bench.sent) == []
    assert last in bench.sent


def test_a_song_is_slowed_only_once_the_unit_announces_a_layered_performance():
    bench, song = informed(), chords(8, 12, 20)
    finish(bench, started(bench, song))
    assert lateness(bench, song) < 0.003
    assert performance_peak(bench.log, [0] * 8) >= FULL

    bench.log.clear()
    bench.unit.performance = layered([0] * 8)
    bench.deliver(b"".join(press(bench.unit, "play")))
    finish(bench, started(bench, song))
    assert performance_peak(bench.log, [0] * 8) < FULL
    assert_whole(bench, song)


def test_a_twin_from_an_earlier_run_is_not_trusted():
    bench = informed(asks=False)
    finish(bench, started(bench, chords(8, 12, 20)))
    assert performance_peak(bench.log, [0] * 8) < FULL


def test_notes_behind_a_program_that_names_a_performance_are_paced_for_it():
    bench, song = informed(), chords(16, 12, 8)
    for unit in (bench.unit, bench.link.twin):
        unit.put("program.6", FIRST_PERFORMANCE)
        unit.memory[Kind.PMEM] = performance_bank([layered([0] * 8)]).data
    finish(bench, started(bench, timeline(song.notes, [mark(12, "c0 05")])))
    assert bench.unit.side is Side.PERFORMANCE
    assert performance_peak(bench.log[bench.sent.index(b"\xc0\x05") :], [0] * 8) < FULL


def test_a_header_does_not_hold_up_each_lap_of_a_loop():
    bench, song = blind(), song_at("cases/songs/general_midi_header.mid")
    started(bench, song, loop=(0, song.length))
    bench.run(9)
    gaps = [later - time for (time, _), (later, _) in pairwise(struck(bench))]
    assert len(gaps) > 8 and max(gaps) < 0.6


def test_instruments_on_omni_answer_every_channel():
    bench, song = blind(), chords(8, 12, 20, channels=8)
    bench.link.send_block(layered([16] * 8))
    bench.link.settle()
    bench.log.clear()
    finish(bench, started(bench, song))
    as_heard = [(time, bytes([m[0] & 0xF0, *m[1:]])) for time, m in bench.log]
    assert performance_peak(as_heard, [0] * 8) < FULL


def test_a_wide_audition_struck_again_and_again_fits():
    bench = blind()
    for _ in range(10):
        bench.link.play(range(60, 68), 100, 2, channels=range(8))
        bench.run(0.1)
    bench.run(5)
    assert len({message for _, message in struck(bench)}) == 64
    assert single_peak(bench.log) < FULL
    assert hanging(bench.sent) == []


def test_closing_behind_a_flood_of_keys_leaves_none_down():
    bench, keys = blind(), Keys()
    bench.link.merge_from(keys)
    for key in range(100):
        keys.play(bytes([0x90, key, 64]))
    for _ in range(30):
        keys.run_up(range(100, 110))
    bench.run(0.01)
    bench.link.close()
    assert hanging(bench.sent) == []


def test_a_pan_sweep_is_thinned_and_holds_up_no_note():
    sweep = [mark(1 + value, f"b0 0a {value:02x}", MarkKind.CONTROL) for value in range(128)]
    bench, song = blind(), timeline([tone(n, n + 10) for n in range(0, 140, 10)], sweep)
    finish(bench, started(bench, song))
    assert [message for message in bench.sent if message[0] == 0xB0][-1] == b"\xb0\x0a\x7f"
    assert performance_peak(bench.log, [0] * 8) < FULL
    assert lateness(bench, song) < 0.003


def test_a_songs_sysex_keeps_its_place_and_a_setting_swallows_no_note():
    reset, setting = "f0 7e 7f 09 01 f7", system_change(System.RECEIVE_CHANNEL, 0).message(0)
    marks = [mark(0, f"{reset} b0 07 64"), mark(10, setting.hex())]
    bench, song = blind(), timeline([tone(0, 5), tone(10, 15)], marks)
    finish(bench, started(bench, song, allow_raw=True))
    assert [message[0] for message in bench.sent] == [0xF0, 0xB0, 0x90, 0x80, 0xF0, 0x90, 0x80]
    assert bench.log[5][0] - bench.log[4][0] >= 0.12


@pytest.mark.parametrize("ending", ["stop", "panic", "conversation"])
def test_what_waits_of_a_set_up_is_dropped_when_it_could_do_harm(ending):
    bench = blind()
    player = started(bench, song_at("cases/songs/general_midi_header.mid"))
    bench.run(0.05)
    bench.log.clear()
    if ending == "conversation":
        with bench.link.conversing():
            bench.run(3)
    else:
        player.stop() if ending == "stop" else bench.link.panic()
        assert bench.link.drain(2)
    assert bench.sent
    assert not any(message[0] & 0xF0 in (0x90, 0xC0) for message in bench.sent)


def test_a_parcel_leaves_whole_and_its_answer_frees_the_song_behind_it():
    presses = [change.message(0) for change in Button.INC.changes()]
    batch, pacer = [*VOICE, *presses, b"\xc0\x7f", request(Kind.SYSTEM, 0)], Pacer(Pauses())
    pacer.add_together(batch)
    assert pacer.take(0, Side.SINGLE) == batch
    pacer.add_song([bytes([0x80 | n % 16, n, 0]) for n in range(100)])
    behind = [message for time in (0.1, 0.5, 0.9) for message in pacer.take(time, Side.SINGLE)]
    assert 0 < 3 * len(behind) <= 120
    pacer.answered(0.9)
    assert pacer.due() <= 0.9
    # Those that were sent behind the parcel have still to be played.
    assert 3 * (len(behind) + len(pacer.take(0.9, Side.SINGLE))) < 130
    assert len(pacer.take(0.95, Side.SINGLE)) > 10
