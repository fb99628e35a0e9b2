"""Conversations with the unit that the firmware's transcripts start from, on a fake clock."""

from contextlib import nullcontext

import pytest

from fourop.core.errors import FileError, FormatError, LinkError, ParameterError
from fourop.core.progress import CancelledError, Progress
from fourop.storage import locations
from fourop.transfers import fetching, storing
from fourop.transfers.conversations import fetch, find_unit
from fourop.transfers.snapshots import save_snapshot, snapshots
from fourop.transfers.writing import write_buffer
from fourop.tx81z.dumps import Dump, Kind, frame, read_dump
from fourop.tx81z.messages import Button, System
from fourop.tx81z.performance import Performance, unpack_performances
from fourop.tx81z.setup import SystemSettings
from fourop.tx81z.slots import slot_named
from fourop.tx81z.voice import unpack_bank
from fourop.unit.unit import Side
from tests.support.bench import Bench
from tests.support.units import firmware_messages, firmware_voices, random_unit


def dumps_of(name):
    return [read_dump(message) for message in firmware_messages(name)]


def performances(name="random"):
    return [Performance(d.data).clamped() for d in dumps_of(f"{name}_performance_singles")]


def backup(bench):
    return [dump.message() for dump in fetching.back_up(bench.link, Progress())]


def system_with(**numbers):
    settings = SystemSettings.initial()
    return settings.with_numbers({f"system.{name}": n for name, n in numbers.items()}).dumps()


def with_presets(unit):
    unit.presets = {x.upper(): dumps_of(f"factory_bank_{x}")[0].data for x in "abcd"}
    return unit


def test_a_backup_is_what_the_firmware_sends_and_only_asks():
    bench = Bench(random_unit())
    assert backup(bench) == firmware_messages("random_whole_unit")
    assert {message[2] for message in bench.sent} == {0x20}


def test_a_restore_takes_and_its_snapshot_undoes_it():
    bench = Bench(random_unit(protect=1))
    before, editing = backup(bench), bench.unit.voice
    snapshot = storing.restore(bench.link, dumps_of("factory_whole_unit")[::-1], Progress())
    assert backup(bench) == firmware_messages("factory_whole_unit")
    assert snapshot.read_bytes() == b"".join(before)
    assert (bench.unit.voice, bench.unit.playing) == (editing, True)


@pytest.mark.parametrize("protect", [0, 1])
@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("slot", ["I07", "PF24"])
def test_a_store_changes_one_slot_and_nothing_else(slot, side, protect):
    bench, reported = Bench(random_unit(protect=protect)), []
    unit, link = bench.unit, bench.link
    if side is Side.PERFORMANCE:
        unit.receive(Button.PLAY.changes()[0].message(0))
    link.on_voice = link.on_performance = reported.append
    before, buffers = backup(bench), (unit.voice, unit.record(Performance))
    if slot == "I07":
        record, kind, span = firmware_voices("factory_singles")[9], 0, range(774, 902)
    else:
        record, kind, span = performances("factory")[2], 1, range(1764, 1840)
    storing.store(link, slot_named(slot), record, Progress())
    after = backup(bench)
    assert after[:kind] + after[kind + 1 :] == before[:kind] + before[kind + 1 :]
    assert all(
        at in span for at in range(len(after[kind]) - 2) if after[kind][at] != before[kind][at]
    )
    assert fetching.fetch_slot(link, slot_named(slot), Progress()).data == record.data
    assert (unit.voice, unit.record(Performance)) == buffers
    assert (unit.side, unit.playing, reported) == (side, True, [])


@pytest.mark.parametrize("slot", ["I07", "PF03"])
def test_a_one_way_store_works_the_buttons(slot):
    bench = Bench(random_unit(protect=1, program_change=0), two_way=False)
    record = firmware_voices()[20] if slot == "I07" else performances()[20]
    assert "no snapshot" in storing.risks(bench.link, record.dumps())[0]
    assert storing.store(bench.link, slot_named(slot), record, Progress()) is None
    held = fetching.fetch_slot(Bench(bench.unit).link, slot_named(slot), Progress())
    assert (held.name, bench.unit.setting(System.PROTECT)) == (record.name, 1)


def test_a_record_goes_only_in_its_own_kind_of_slot():
    with pytest.raises(ParameterError, match="I01-I32"):
        storing.store(Bench().link, slot_named("A01"), firmware_voices()[0], Progress())


def test_a_bank_cut_short_names_the_remedy_and_the_snapshot():
    bench = Bench(random_unit(protect=1))
    bench.on_the_way_out = lambda message: message[:4000]
    with pytest.raises(
        LinkError, match=r"did not arrive whole.*cable.*half written.*before_restore"
    ):
        storing.restore(bench.link, dumps_of("factory_bank_a"), Progress())
    assert (bench.unit.setting(System.PROTECT), bench.unit.playing) == (1, True)


@pytest.mark.parametrize("kept", [True, False])
def test_a_bank_cut_at_4096_bytes_is_judged_by_what_the_unit_kept(kept):
    """Only padding and the checksum lie past that point, but a driver may drop the lot."""
    bench, [bank] = Bench(random_unit()), dumps_of("factory_bank_a")
    bench.on_the_way_out = lambda m: m[:4096] if kept or len(m) <= 4096 else b"\xfe"
    with nullcontext() if kept else pytest.raises(LinkError, match="did not arrive"):
        storing.restore(bench.link, [bank], Progress())
    assert (fetch(bench.link, Kind.VMEM) == bank) == kept


@pytest.mark.parametrize("index", range(7))
def test_any_dump_that_is_lost_fails_loudly(index):
    bench, dump = Bench(random_unit(combine=0)), dumps_of("factory_whole_unit")[index]
    bench.on_the_way_out = lambda message: b"\xfe" if message == dump.message() else message
    with pytest.raises(LinkError, match=f"{dump.kind.title} did not arrive"):
        storing.restore(bench.link, [dump], Progress())


def test_what_the_unit_rewrites_is_not_a_difference():
    bench = Bench(random_unit())
    junk = bytearray(dumps_of("factory_bank_a")[0].data)
    junk[48] ^= 0x12
    junk[67] = junk[100] = 5
    storing.restore(bench.link, [Dump(Kind.VMEM, bytes(junk))], Progress())
    assert fetch(bench.link, Kind.VMEM) == dumps_of("factory_bank_a")[0]


def test_a_system_dump_may_move_the_channel_and_turn_exclusive_off():
    bench, dumps = Bench(random_unit(receive_channel=0)), system_with(receive=9, exclusive=0)
    assert storing.risks(bench.link, dumps) == [storing.EXCLUSIVE_OFF]
    storing.restore(bench.link, dumps, Progress())
    assert (bench.unit.memory[Kind.SYSTEM], bench.link.channel) == (dumps[0].data, 9)


def test_nothing_is_sent_from_a_cut_dump_or_without_a_snapshot():
    bench, message = Bench(random_unit()), firmware_messages("factory_bank_a")[0]
    with pytest.raises(FormatError, match="cut off"):
        storing.restore(bench.link, [read_dump(message[:4096])], Progress())
    locations.snapshot_folder().parent.mkdir(parents=True)
    locations.snapshot_folder().touch()
    with pytest.raises(FileError, match="no snapshot"):
        storing.restore(bench.link, [read_dump(message)], Progress())
    assert {message[2] for message in bench.sent} == {0x20}


@pytest.mark.parametrize("after", [0.1, 2.2, 4])
def test_a_cancel_leaves_all_or_nothing(after):
    bench, progress = Bench(random_unit(protect=1)), Progress()
    before, dumps = backup(bench), dumps_of("factory_bank_a")
    deadline = bench.time + after
    bench.link.on_change = lambda: bench.time > deadline and progress.cancel()
    try:
        storing.restore(bench.link, dumps, progress)
        before[0] = dumps[0].message()
    except CancelledError:
        assert after < 4
    assert (backup(bench), bench.unit.playing) == (before, True)


@pytest.mark.parametrize("setting", [0, 1, 2])
@pytest.mark.parametrize("slot", ["I20", "D32", "PF07"])
def test_any_slot_is_selected_and_what_was_borrowed_put_back(slot, setting):
    bench = Bench(with_presets(random_unit(program_change=setting, combine=0)))
    before = backup(bench)
    expected = {
        "I20": firmware_voices()[19],
        "D32": firmware_voices("factory_singles")[127],
        "PF07": performances()[6],
    }[slot]
    assert fetching.select(bench.link, slot_named(slot), Progress()).data == expected.data
    assert backup(bench) == before
    assert bench.unit.playing and (bench.unit.side is Side.PERFORMANCE) == (slot == "PF07")


def test_the_presets_are_fetched_and_not_taken_for_bank_i():
    bench = Bench(with_presets(random_unit()))
    before = backup(bench)
    assert fetching.fetch_presets(bench.link, Progress()) == bench.unit.presets
    assert fetching.fetch_slot(bench.link, slot_named("C15"), Progress()).name == "LatelyBass"
    assert fetching.fetch_slot(bench.link, slot_named("A01"), Progress()).name == "GrandPiano"
    assert bench.link.twin.memory[Kind.VMEM] == bench.unit.memory[Kind.VMEM]
    assert backup(bench) == before


def test_a_performance_takes_along_only_what_it_uses():
    bench, plain = Bench(random_unit()), Performance.initial()
    rich = plain.set("effect", "delay").set("inst1.microtune", "on")

    def saved(performance):
        return fetching.performance_with_voices(bench.link, performance, Progress())

    assert [dump.kind for dump in saved(plain.set("inst1.voice", "A01"))] == [Kind.PCED]
    assert [d.kind for d in saved(rich)] == [Kind.VMEM, Kind.EFFECTS, Kind.OCTAVE, Kind.PCED]
    other = Bench(type(bench.unit).holding(dumps_of("factory_whole_unit")))
    storing.restore(other.link, saved(rich), Progress())
    assert (other.unit.record(Performance), other.unit.side) == (rich, Side.PERFORMANCE)
    assert unpack_bank(other.unit.memory[Kind.VMEM])[0].name == firmware_voices()[0].name
    assert unpack_performances(other.unit.memory[Kind.PMEM])[0].name == "AcustcGuit"


def test_firmware_1_0_gets_a_short_system_dump_and_no_aced():
    bench, header = Bench(random_unit()), Kind.SYSTEM.header

    def as_sent_by_1_0(data):
        if data[6:16] == header:
            return frame(0, 0x7E, header + data[16:26] + data[27:43])
        return data[:39] + bytes([data[39] ^ 5]) + data[40:] if len(data) == 142 else data

    def as_taken_by_1_0(message):
        if len(message) == 44:
            return frame(0, 0x7E, header + message[16:26] + b"\0" + message[26:42])
        return b"\xfe" if len(message) in (41, 45) else message

    bench.on_the_way_back, bench.on_the_way_out = as_sent_by_1_0, as_taken_by_1_0
    find_unit(bench.link)
    write_buffer(bench.link, firmware_voices()[5])
    assert bench.unit.voice == firmware_voices()[5]
    storing.restore(bench.link, system_with(tune=3, aftertouch=1), Progress())
    assert bench.unit.record(SystemSettings).dumps() == system_with(tune=3)


def test_snapshots_never_overwrite_each_other():
    saved = [save_snapshot(system_with(tune=n), "../same") for n in range(3)]
    assert snapshots() == saved[::-1]
    assert [read_dump(path.read_bytes()).data[0] for path in saved] == [0, 1, 2]
