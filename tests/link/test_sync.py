from random import Random

import pytest
from hypothesis import given, settings

from fourop.core.progress import CancelledError, Progress
from fourop.link.sync import synchronise
from fourop.tx81z.dumps import read_dump
from fourop.tx81z.messages import Button
from fourop.unit.memory import loaded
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


def test_a_second_time_it_reads_no_bank_unless_the_unit_was_used():
    unit = random_unit()
    bench = synchronised(unit)
    replies = []
    bench.on_the_way_back = lambda data: replies.append(len(data)) or data
    synchronise(bench.link, Progress())
    assert max(replies) < 200
    press(unit, "inc hold-store inc inc release-store inc")
    synchronise(bench.link, Progress())
    assert bench.link.twin.voice_name(2) == unit.voice_name(2) == "Nde5vsef/7"


def test_it_sends_no_bank_and_presses_nothing_that_edits():
    bench = synchronised(used_unit(1))
    risky = {change.message(0) for b in (Button.INC, Button.DEC) for change in b.changes()}
    assert not risky & set(bench.sent)
    assert all(len(dump.data) < 128 for dump in filter(None, map(read_dump, bench.sent)))


def test_it_can_be_cancelled():
    bench = Bench(random_unit())
    with pytest.raises(CancelledError):
        synchronise(bench.link, Progress(Progress.cancel))
    assert not bench.link.twin.memory
