from random import Random

import pytest
from hypothesis import given, settings

from fourop.core.progress import CancelledError, Progress
from fourop.transfers.sync import synchronise
from fourop.tx81z.dumps import Kind, read_dump
from fourop.tx81z.messages import Button
from fourop.unit.memory import loaded
from fourop.unit.unit import Unit
from tests.support.bench import Bench
from tests.support.panels import messages_of, random_steps, seeds
from tests.support.units import press, random_unit, shown


def used_unit(seed):
    unit = random_unit()
    for step in random_steps(Random(seed), 80):
        for message in messages_of(step, unit):
            unit.receive(message)
    return unit


def synchronised(unit, two_way=True):
    bench = Bench(unit, two_way)
    synchronise(bench.link, Progress())
    return bench


def holdings(unit):
    voice = unit.recall if unit.comparing else unit.voice
    return loaded(voice).data, unit.performance, dict(unit.memory)


def agree(twin, unit):
    return all(ours in ("?", theirs) for ours, theirs in zip(shown(twin), shown(unit), strict=True))


@pytest.mark.parametrize("two_way", [True, False])
@given(seeds)
@settings(max_examples=8)
def test_from_anywhere_nothing_is_lost_and_the_twin_then_follows(two_way, seed):
    unit = used_unit(seed)
    if not two_way:
        unit.put("system.combine", 1)  # Unheard, it is taken to be as it powers up.
    before = holdings(unit)
    bench = synchronised(unit, two_way)
    twin = bench.link.twin
    assert holdings(unit) == before
    assert twin.in_step and not unit.comparing and unit.lcd[0][1:].startswith("LAY SINGLE")
    assert twin.panel.pages == unit.panel.pages
    assert twin.lcd == unit.lcd if two_way else agree(twin, unit)
    for step in random_steps(Random(seed + 1), 30, messages=0):
        if messages_of(step, unit):
            bench.link.press(step)
            bench.link.settle()
            assert agree(twin, unit), (shown(twin), shown(unit))


@pytest.mark.parametrize("two_way", [True, False])
def test_compare_ends_with_the_edit_back_in_the_buffer(two_way):
    unit = random_unit()
    press(unit, "inc inc edit dec edit")
    synchronised(unit, two_way)
    assert (shown(unit), unit.voice.get("alg")) == ("pLAY SINGLE     |I03  L3zm98-2bw ", "4")


def test_the_slots_are_found_and_kept():
    unit = random_unit()
    press(unit, "next inc play dec play")
    twin = synchronised(unit).link.twin
    assert shown(twin) == "PLAY SINGLE     |A02  Uprt piano "
    assert (unit.performance_slot, unit.performance_changed) == (183, False)


@pytest.mark.parametrize("name", ["LatelyBass", "GrandPiano", "Nde5vsef/7"])
@pytest.mark.parametrize("presses", ["", "dec", "prev inc", "next next"])
def test_a_voice_named_like_another_does_not_move_the_unit(name, presses):
    unit = random_unit()
    press(unit, presses)
    slot, voice = unit.slot, unit.voice.set("name", name)
    for dump in voice.dumps():
        unit.receive(dump.message())
    twin = synchronised(unit).link.twin
    assert (unit.slot, twin.slot, unit.voice.name) == (slot, slot, name)


def test_the_slot_is_found_in_a_bank_of_identical_voices():
    unit = Unit.holding([])
    press(unit, "inc inc inc")
    assert synchronised(unit).link.twin.slot == unit.slot == 3


def test_a_second_time_it_finds_what_was_changed_without_a_sound():
    unit = random_unit()
    bench = synchronised(unit)
    unit.put("delay.level", 3)
    unit.put("octave.c.fine", 9)
    synchronise(bench.link, Progress())
    assert bench.link.twin.memory[Kind.EFFECTS] == unit.memory[Kind.EFFECTS]
    assert bench.link.twin.memory[Kind.OCTAVE] == unit.memory[Kind.OCTAVE]


def test_it_sends_no_bank_and_never_presses_store():
    bench = synchronised(used_unit(1))
    assert Button.STORE.changes()[0].message(0) not in bench.sent
    assert all(len(dump.data) < 128 for dump in filter(None, map(read_dump, bench.sent)))


def test_it_can_be_cancelled():
    bench = Bench(random_unit())
    with pytest.raises(CancelledError):
        synchronise(bench.link, Progress(Progress.cancel))
    assert {message[2] for message in bench.sent} == {0x20}
