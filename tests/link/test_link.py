import threading
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.link.link import Link
from fourop.tx81z.messages import Button
from fourop.tx81z.voice import Voice, bank_dump
from fourop.tx81z.voice_table import VOICE
from fourop.unit.unit import Side, Unit
from tests.support.bench import Bench

INIT = Voice.initial()
OTHER = INIT.set("name", "Other")


@pytest.fixture
def bench():
    bench = Bench(Unit.holding([bank_dump([INIT, OTHER])]))
    bench.link.twin.side = Side.SINGLE
    bench.chosen = []
    bench.link.on_voice = bench.chosen.append
    return bench


def edit(bench, voice, *assignments):
    for assignment in assignments:
        changed = voice.set(*assignment.split("="))
        bench.link.change_voice(voice, changed)
        voice = changed
    return voice


def sent(bench):
    bench.run(3)
    return [m[3:-1].hex(" ") if len(m) == 7 else m.hex(" ")[:11] for m in bench.sent]


def gaps(bench):
    bench.run(3)
    return [round((b - a) * 1000) for (a, _), (b, _) in pairwise(bench.log)]


def dump_of(voice):
    return b"".join(dump.message() for dump in voice.dumps())


def test_an_idle_link_sends_at_once(bench):
    edit(bench, INIT, "op1.out=91")
    bench.run(0)
    assert bench.log == [(0, bytes.fromhex("f0 43 10 12 31 5b f7"))]


def test_each_change_gets_its_pause(bench):
    edit(bench, INIT, "op1.ar=3", "op1.out=5", "op1.d1r=1")
    assert gaps(bench) == [54, 124]


def test_the_first_change_waits_longer_while_the_side_is_unknown(bench):
    bench.link.twin.side = None
    edit(bench, INIT, "op1.ar=3", "op1.d1r=1", "op1.d2r=1")
    assert gaps(bench) == [304, 54]


def test_a_held_key_coalesces_and_its_last_value_arrives(bench):
    voice = INIT
    for level in range(1, 61):
        voice = edit(bench, voice, f"op2.out={level}")
        bench.run(0.03)
    assert bench.link.drain(0.13)
    assert len(bench.sent) < 18
    assert bench.unit.voice["op2.out"] == 60


def test_nothing_coalesces_across_a_press(bench):
    voice = edit(bench, INIT, "alg=2", "alg=3")
    bench.link.press(Button.CURSOR)
    edit(bench, voice, "alg=4", "alg=5")
    assert sent(bench) == ["12 34 02", "13 4b 7f", "13 4b 00", "12 34 04"]


def test_a_whole_voice_supersedes_edits_and_voices_but_keeps_mutes(bench):
    edit(bench, INIT, "alg=2")
    bench.link.set_operators((True, False, True, True))
    bench.link.send_voice(INIT)
    bench.link.send_voice(OTHER)
    assert sent(bench) == ["f0 43 00 7e", "f0 43 00 03", "12 5d 0b"]
    assert (bench.unit.voice, bench.unit.operators) == (OTHER, (True, False, True, True))


@pytest.mark.parametrize("assignment", ["name=Glass Harp", "porta.mode=fingered"])
def test_the_whole_voice_goes_when_changes_would_be_slow_or_ignored(bench, assignment):
    voice = edit(bench, INIT, assignment)
    assert sent(bench) == ["f0 43 00 7e", "f0 43 00 03"]
    assert bench.unit.voice == voice


def test_fine_goes_first_only_on_the_way_below_coarse_four(bench):
    voice = edit(bench, INIT, "op1.ratio=2.75")
    bench.run(1)
    edit(bench, voice, "op1.ratio=0.5")
    assert sent(bench) == ["12 32 08", "13 11 0c", "13 11 00", "12 32 00"]


def test_undoing_to_an_out_of_range_value_sends_the_nearest_legal_one(bench):
    bench.link.change_voice(INIT, INIT.patched({VOICE.parameters["op1.out"].offset: 120}))
    assert sent(bench) == ["12 31 63"]


_NAMES = ["op1.coarse", "op1.fine", "mode", "porta.mode", "op1.out", "name"]
_STEP = st.tuples(
    st.dictionaries(st.sampled_from(_NAMES), st.integers(0, 15), min_size=1, max_size=3),
    st.sampled_from([0, 0, 0.03, 0.2]),
)


@given(st.lists(_STEP, min_size=4, max_size=20))
def test_any_edits_end_in_the_same_voice_without_an_illegal_frequency(steps):
    bench, voice = Bench(Unit.holding([])), INIT
    for numbers, seconds in steps:
        changed = voice.set("name", str(numbers["name"]) * 5) if "name" in numbers else voice
        changed = changed.with_numbers(
            {n: v % (VOICE[n].high + 1) for n, v in numbers.items() if n != "name"}
        )
        bench.link.change_voice(voice, changed)
        voice = changed
        bench.run(seconds)
    bench.link.drain()
    assert bench.unit.voice.data == voice.data
    coarse, fine = 4, 0
    for message in bench.sent:
        if len(message) == 7:
            coarse = message[5] if message[3:5] == b"\x12\x32" else coarse
            fine = message[5] if message[3:5] == b"\x13\x11" else fine
        elif len(message) == 41:
            fine = message[16 + 17]
            continue
        else:
            coarse = message[6 + 50]
        assert coarse >= 4 or fine <= 7


def test_notes_pass_waiting_edits_and_end_on_time(bench):
    edit(bench, INIT, "op1.out=1", "op2.out=1")
    bench.run(0.01)
    bench.link.play([60], 100, 0.5)
    assert sent(bench) == ["12 31 01", "90 3c 64", "12 17 01", "80 3c 00"]
    assert bench.log[3][0] - bench.log[1][0] == pytest.approx(0.5, abs=0.003)


def test_notes_wait_for_a_dump_to_cross_the_wire(bench):
    bench.link.send(bank_dump([]).message())
    bench.run(0.01)
    bench.link.play([60], 100, 0.1)
    assert gaps(bench)[0] == 1314


def test_auditioning_quickly_plays_only_the_last_voice(bench):
    for voice in (INIT, INIT, OTHER):
        bench.link.send_voice(voice)
        bench.link.play([60], 100, 0.5, after_edits=True)
    assert sent(bench) == ["f0 43 00 7e", "f0 43 00 03", "90 3c 64", "80 3c 00"]
    assert bench.unit.voice == OTHER


def test_a_note_struck_again_is_not_cut_short_by_the_first(bench):
    bench.link.play([60], 100, 0.5)
    bench.run(0.3)
    bench.link.play([60], 100, 0.5)
    assert sent(bench) == ["90 3c 64", "80 3c 00", "90 3c 64", "80 3c 00"]
    assert gaps(bench)[-1] in (500, 502)


def test_panic_ends_notes_at_once(bench):
    bench.link.play([60], 100, 9)
    bench.run(0.1)
    bench.link.play([64], 100, 9, after_edits=True)
    bench.link.panic()
    assert sent(bench) == ["90 3c 64", "80 3c 00", "b0 7b 00"]


def test_closing_sends_what_waits_and_ends_notes(bench):
    bench.link.play([60], 100, 9)
    edit(bench, INIT, "op1.out=1", "op2.out=1")
    bench.link.close()
    assert sent(bench) == ["90 3c 64", "12 31 01", "12 17 01", "80 3c 00"]


def test_a_voice_chosen_on_the_unit_is_followed_and_not_echoed(bench):
    data = dump_of(OTHER)
    bench.deliver(data[:50] + b"\xf8")
    bench.deliver(data[50:])
    assert sent(bench) == []
    assert bench.chosen == [OTHER] == [bench.link.twin.voice]


def test_a_voice_with_a_damaged_half_is_not_followed(bench):
    bench.deliver(dump_of(OTHER)[:20] + dump_of(OTHER)[21:])
    bench.run(0.1)
    assert bench.chosen == []


def test_the_stale_dump_after_a_change_of_side_is_ignored(bench):
    bench.unit.side = Side.PERFORMANCE
    edit(bench, INIT, "alg=5")
    bench.run(0.6)
    assert bench.chosen == []
    bench.deliver(dump_of(OTHER))
    bench.run(0.01)
    assert bench.chosen == [OTHER]


def test_a_voice_chosen_by_a_press_just_after_an_edit_is_followed(bench):
    edit(bench, INIT, "op1.ar=5")
    bench.link.press(Button.PLAY)
    bench.link.press(Button.INC)
    bench.run(0.48)
    assert bench.chosen == [OTHER]


def test_a_failing_port_is_reported_once_for_all_that_waits(bench):
    errors = []
    bench.link.on_error = errors.append
    bench.unplugged = True
    edit(bench, INIT, "op1.out=1", "op2.out=1")
    bench.run(1)
    assert errors == [bench.link.failure]


def test_the_thread_serves_the_virtual_unit_and_calls_back():
    link = Link.to_virtual(Unit.holding([bank_dump([INIT, OTHER])])).start()
    heard = []
    link.on_voice = lambda voice: heard.append((voice.name, threading.current_thread().name))
    link.press(Button.INC)
    link.change_voice(OTHER, OTHER.set("alg", 3))
    assert link.drain(10)
    link.close()
    assert heard == [("Other", "fourop link")]
    assert link.twin.voice == OTHER.set("alg", 3)
    assert "fourop link" not in [thread.name for thread in threading.enumerate()]
