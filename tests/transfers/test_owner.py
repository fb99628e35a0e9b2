"""The unit has an owner, who presses its buttons and cuts its power without telling anyone."""

from itertools import count

import pytest

from fourop.core.errors import LinkError
from fourop.core.progress import Progress
from fourop.transfers import fetching, storing
from fourop.transfers.borrowing import read_voice, voice_to_edit
from fourop.transfers.conversations import find_unit
from fourop.transfers.writing import write_block, write_buffer, write_changes
from fourop.tx81z.dumps import Kind, read_dump, read_request
from fourop.tx81z.messages import Button, System, system_change
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import slot_named
from fourop.tx81z.tuning import SCALES, KeyboardTuning
from fourop.tx81z.voice import Voice, unpack_bank
from fourop.unit.unit import Side
from tests.support.bench import Bench
from tests.support.slow_unit import SlowBench
from tests.support.units import firmware_messages, firmware_voices, power_cycle, press, random_unit

STATES = {
    "playing": "",
    "editing": "edit dec",
    "comparing": "edit dec edit",
    "hidden compare": "edit dec edit HIDE",
    "hidden compare, performing": "edit dec edit HIDE play play",
    "performing": "edit dec play play",
    "editing a performance": "play edit inc",
    "asked where to store": "edit dec play hold-store inc inc release-store",
    "holding store": "edit dec play hold-store inc",
    "on the receive channel's page": "utility next inc",
}
in_any_state = pytest.mark.parametrize("state", STATES)


def owned(state, **settings):
    """A unit as its owner left it, and the voice that the owner would miss."""
    unit = random_unit(**settings)
    for word in STATES[state].split():
        if word == "HIDE":
            unit.receive(system_change(System.PROTECT, unit.setting(System.PROTECT)).message(0))
        else:
            press(unit, word)
    return unit, unit.recall if unit.comparing else unit.voice


def whole_unit():
    return [*map(read_dump, firmware_messages("factory_whole_unit"))]


def new_voice():
    return firmware_voices("factory_singles")[9]


def bank_of(unit):
    return [voice.data for voice in unpack_bank(unit.memory[Kind.VMEM])]


@in_any_state
def test_reading_finds_the_owners_voice_and_keeps_the_side(state):
    unit, owners = owned(state)
    side, before = unit.side, dict(unit.memory)
    assert read_voice(Bench(unit).link).data == owners.data == unit.voice.data
    assert (unit.side, unit.playing, unit.comparing, unit.memory) == (side, True, False, before)


@in_any_state
@pytest.mark.parametrize("settings", [{"protect": 1}, {"program_change": 0, "combine": 0}])
def test_a_store_is_quick_and_keeps_all_else(state, settings):
    unit, owners = owned(state, **settings)
    bench, side, before, bank = SlowBench(unit), unit.side, dict(unit.memory), bank_of(unit)
    storing.store(bench.link, 0, new_voice(), Progress())
    assert bank_of(unit) == [new_voice().data, *bank[1:]]
    assert unit.memory == before | {Kind.VMEM: unit.memory[Kind.VMEM]}
    assert (unit.voice.data, unit.side, unit.comparing) == (owners.data, side, False)
    assert max(map(len, bench.sent)) < 4104 and bench.peak_fill < 220


@in_any_state
def test_a_restore_keeps_the_owners_voice(state):
    unit, owners = owned(state, protect=1)
    bench, side = SlowBench(unit), unit.side
    storing.restore(bench.link, whole_unit(), Progress())
    assert [dump.data for dump in fetching.back_up(bench.link, Progress())] == [
        dump.data for dump in whole_unit()
    ]
    assert (unit.voice.data, unit.side, unit.comparing) == (owners.data, side, False)
    assert bench.peak_fill < 220


@in_any_state
def test_a_change_reaches_the_owners_voice(state):
    unit, owners = owned(state)
    link = Bench(unit).link
    old = voice_to_edit(link)
    write_changes(link, old, old.set("op1.ar", 5))
    assert (unit.voice.data, unit.comparing) == (owners.set("op1.ar", 5).data, False)


@in_any_state
def test_a_performance_is_heard(state):
    unit, owners = owned(state)
    write_buffer(Bench(unit).link, Performance.initial())
    assert (unit.performance, unit.side) == (Performance.initial(), Side.PERFORMANCE)
    assert (unit.voice.data, unit.comparing) == (owners.data, False)


@pytest.mark.parametrize("button", ["inc", "dec", "next", "edit", "utility", "play"])
def test_a_press_at_any_moment_of_a_store_costs_no_stored_voice(button):
    for moment in range(1, 60):
        unit, sent = random_unit(protect=1), count()
        bench, bank = Bench(unit), bank_of(unit)

        def meddle(message, bench=bench, sent=sent, moment=moment):
            if next(sent) == moment:
                bench.announce(press(bench.unit, button))
            return message

        bench.on_the_way_out = meddle
        try:
            storing.store(bench.link, 6, new_voice(), Progress())
        except LinkError as error:
            assert "edit buffer" in str(error), moment
        assert bank_of(unit) == [*bank[:6], new_voice().data, *bank[7:]], moment
        if moment > len(bench.sent):
            break


@pytest.mark.parametrize("two_way", [True, False])
def test_a_tuning_arrives_after_a_power_cycle(two_way):
    bench, new = Bench(random_unit(), two_way), KeyboardTuning.from_scale(SCALES[9])
    bench.link.send_changes(system_change(System.PROTECT, 0))
    bench.link.settle()
    power_cycle(bench.unit)
    write_block(bench.link, new) if two_way else bench.link.send_block(new)
    bench.link.settle()
    assert bench.unit.record(KeyboardTuning) == new
    assert bench.unit.setting(System.PROTECT) == two_way


def test_a_change_that_is_lost_is_named():
    bench = Bench(random_unit())
    old = voice_to_edit(bench.link)
    bench.on_the_way_out = lambda m: b"\xfe" if m[3:5] == b"\x12\x27" else m
    with pytest.raises(LinkError, match=r"did not take op1\.ar:"):
        write_changes(bench.link, old, old.set("op1.ar", 5).set("op2.ar", 5))


def test_a_one_way_cable_never_presses_edit_or_sends_a_remembered_voice():
    bench = Bench(owned("comparing")[0], two_way=False)
    bench.link.twin = owned("comparing")[0]
    storing.restore(bench.link, whole_unit()[:1], Progress())
    assert Button.EDIT.changes()[0].message(0) not in bench.sent
    assert [dump.kind for dump in filter(None, map(read_dump, bench.sent))] == [Kind.VMEM]


@pytest.mark.parametrize("two_way", [True, False])
@pytest.mark.parametrize("silently", [True, False])
def test_a_port_that_goes_in_mid_write_says_what_may_be_half_written(two_way, silently):
    bench = Bench(random_unit(), two_way)

    def unplug(message):
        if len(message) > 4000 and silently:
            bench.unit, bench.present = None, lambda: False
        bench.unplugged |= len(message) > 4000 and not silently
        return message[:2000]

    bench.on_the_way_out = unplug
    with pytest.raises(LinkError, match=r"(plugged in|cable is out).*voice bank.* half written"):
        storing.restore(bench.link, whole_unit(), Progress())


class Dx100(Bench):
    """Takes voices and voice changes on channel 6, and answers for them on channel 1."""

    def __init__(self):
        super().__init__(random_unit(receive_channel=5))
        self.ignored = []
        self.on_the_way_out = self._filter

    def _filter(self, message):
        if message[3] in (0x03, 0x04, 0x12):
            return message
        self.ignored.append(message)
        return b"\xfe"


def test_a_dx100_is_found_read_and_written():
    dx = Dx100()
    link, owners = dx.link, dx.unit.voice
    find_unit(link)
    assert (link.channel, link.voices_only) == (5, True)
    assert read_voice(link).data[:87] == owners.data[:87]
    assert [dump.kind for dump in fetching.back_up(link, Progress())] == [Kind.VMEM]
    storing.store(link, 3, new_voice(), Progress())
    assert (dx.unit.voice_name(3), dx.unit.voice.name) == (new_voice().name, owners.name)
    write_buffer(link, firmware_voices()[8])
    assert dx.unit.voice.name == firmware_voices()[8].name
    # It would take the TX81Z's idle parameter for its sustain switch.
    assert b"\xf0\x43\x15\x12\x44\x00\xf7" not in dx.sent
    assert all(read_request(m) or read_dump(m) for m in dx.ignored)


def test_a_dx100_says_what_it_lacks_and_where_its_protect_is():
    dx = Dx100()
    find_unit(dx.link)
    with pytest.raises(LinkError, match=r"DX100.*cannot take the performance bank"):
        storing.restore(dx.link, whole_unit(), Progress())
    power_cycle(dx.unit)
    with pytest.raises(LinkError, match="Memory Protect off"):
        storing.store(dx.link, slot_named("I04"), Voice.initial(), Progress())
