"""Live changes to performances, setups and tunings, and following the panel."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.link.link import Link
from fourop.tx81z.messages import Button, System
from fourop.tx81z.performance import INITIAL_PERFORMANCES, Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import SCALES, KeyboardTuning, OctaveTuning
from fourop.unit.unit import Side
from tests.support.bench import Bench
from tests.support.units import firmware_voices, random_unit

SINGLE, DUAL = INITIAL_PERFORMANCES[:2]


def in_step(two_way=True, **settings):
    bench = Bench(random_unit(**settings), two_way)
    link, bench.reported = bench.link, []
    link.twin = random_unit(**settings)
    link.on_voice = link.on_performance = lambda record: bench.reported.append(("chose", record))
    link.on_edit = lambda record: bench.reported.append(("edited", record))
    return bench


def sent(bench):
    bench.link.settle()
    return [message[2:-1].hex(" ") for message in bench.sent]


def press(bench, names):
    for name in names.split():
        bench.link.press(Button(name))
    bench.link.settle()


@pytest.mark.parametrize(
    ("old", "assignment", "messages"),
    [
        (SINGLE, "inst2.voice=A01", ["10 10 0d 00", "10 10 0e 20"]),
        (SINGLE, "inst1.voice=D01", ["10 10 01 01", "10 10 02 00"]),
        (Effects.initial(), "pan.select=note", ["10 10 7c 05 02"]),
        (Effects.initial(), "pan.direction=2", ["10 10 7c 04 01"]),
        (Programs.initial(), "program.3=PF01", ["10 10 7f 02 01 20"]),
        (OctaveTuning.initial(), "octave.d.fine=9", ["10 10 7d 02 3e 09"]),
        (KeyboardTuning.initial(), "keyboard.69=A#3+1", ["10 10 7e 45 46 01"]),
    ],
)
def test_changes_are_addressed_as_the_firmware_reads_them(old, assignment, messages):
    bench = Bench()
    bench.link.change(old, old.set(*assignment.split("=")))
    assert sent(bench) == messages


def test_notes_are_given_up_before_they_are_taken():
    bench, old = Bench(), SINGLE.with_numbers({"inst1.notes": 4, "inst2.notes": 4})
    bench.link.change(old, SINGLE)
    assert sent(bench) == ["10 10 0c 00", "10 10 00 08"]


def test_a_held_key_on_a_voice_number_coalesces_in_pairs():
    bench, old = Bench(), SINGLE
    for slot in range(100, 140):
        new = old.with_numbers({"inst1.voice": slot})
        bench.link.change(old, old := new)
        bench.run(0.03)
    numbers = [message.split()[2] for message in sent(bench)]
    assert numbers == ["01", "02"] * (len(numbers) // 2) and len(numbers) < 30
    assert sent(bench)[-2:] == ["10 10 01 01", "10 10 02 0b"]


def test_the_receive_channel_changes_last_and_the_link_follows():
    bench, old = Bench(), SystemSettings.initial()
    bench.link.change(old, old.set("system.receive", 3).set("system.combine", "off"))
    bench.link.press(Button.HOLD_STORE)
    assert sent(bench) == ["10 10 7b 09 00", "10 10 7b 01 02", "12 13 41 7f"]


@pytest.mark.parametrize("protect", [0, 1])
def test_a_whole_tuning_goes_as_one_dump_past_protect(protect):
    bench, new = in_step(protect=protect), KeyboardTuning.from_scale(SCALES[9])
    bench.link.change(bench.unit.record(KeyboardTuning), new)
    assert len(sent(bench)) == 2 + protect
    assert (bench.unit.record(KeyboardTuning), bench.unit.setting(System.PROTECT)) == (new, protect)


def test_whole_records_are_heard_and_their_stale_dumps_ignored():
    bench = in_step()
    bench.link.send_block(DUAL)
    bench.run(1)
    assert (bench.unit.side, bench.unit.record(Performance)) == (Side.PERFORMANCE, DUAL)
    bench.link.send_voice(firmware_voices()[4])
    bench.run(1)
    assert (bench.unit.side, bench.unit.voice) == (Side.SINGLE, firmware_voices()[4])
    assert bench.reported == []


@given(st.sampled_from(list(BLOCKS.values())), st.randoms(use_true_random=False))
def test_any_edits_leave_the_unit_with_the_same_record(cls, chance):
    bench = in_step()
    record = bench.unit.record(cls).clamped()
    names = [name for name in cls.table.parameters if name != "system.exclusive"]
    for _ in range(6):
        new = record
        for name in chance.sample(names, chance.choice([1, 1, 3, 10])):
            new = new.stepped(name, chance.randint(-40, 40))
        bench.link.change(record, record := new)
        bench.run(chance.choice([0, 0.06]))
    bench.link.drain()
    assert bench.unit.record(cls).clamped() == record


@pytest.mark.parametrize("two_way", [True, False])
def test_presses_are_reported_as_choices_and_edits(two_way):
    bench = in_step(two_way)
    press(bench, "inc")
    assert bench.reported == [("chose", firmware_voices()[1])]
    press(bench, "edit dec inc")
    assert bench.reported[-1] == ("edited", bench.unit.voice)
    bench.reported.clear()
    press(bench, "edit")
    assert bench.unit.comparing and bench.reported == []
    press(bench, "edit play play")
    assert bench.reported[-1] == ("chose", bench.unit.record(Performance).clamped())


def test_a_held_button_builds_no_backlog_and_is_quick_where_it_loads_nothing():
    bench = in_step()
    press(bench, "utility")
    start = bench.time
    for _ in range(50):
        bench.link.press(Button.DEC, repeat=True)
        bench.run(0.02)
    assert bench.link.drain(0.25)
    assert 10 <= sum(time >= start for time, _ in bench.log) / 2 <= 12


def test_presses_follow_a_channel_that_is_changed_on_the_panel():
    link = Link.to_virtual(unit := random_unit(receive_channel=0))
    for name in ["utility", *["prev"] * 30, "next", "inc", "inc", "inc", "inc"]:
        link.press(Button(name))
    link.pump(0)
    assert link.channel == unit.setting(System.RECEIVE_CHANNEL) == 3


def test_panic_covers_every_channel_that_was_played():
    bench = Bench()
    bench.link.play([60], 100, 9, channels=[2, 5])
    bench.run(0.1)
    bench.link.panic()
    bench.run(0.1)
    assert [message[0] for message in bench.sent] == [0x92, 0x95, 0x82, 0x85, 0xB0, 0xB2, 0xB5]
