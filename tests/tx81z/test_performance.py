import pytest

from fourop.core.errors import ParameterError
from fourop.formats.contents import open_contents
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import (
    INITIAL_PERFORMANCES,
    Performance,
    performance_bank,
    unpack_performances,
)
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.slots import FIRST_PRESET, preset_name, slot_name, slot_named
from tests.support.needs import data


@pytest.mark.parametrize("origin", ["factory", "random"])
def test_packing_equals_the_firmwares_both_ways(origin):
    memory = open_contents(data(f"unit/{origin}_whole_unit.syx")).dumps
    bank = next(dump.data for dump in memory if dump.kind is Kind.PMEM)
    singles = open_contents(data(f"unit/{origin}_performance_singles.syx")).dumps
    loaded, stored = [Performance(dump.data) for dump in singles], unpack_performances(bank)
    if origin == "factory":
        loaded[0] = stored[0]  # That capture is of an edit buffer that had not been filled yet.
    assert [each.as_loaded() for each in stored[:24]] == [each.clamped() for each in loaded]
    assert performance_bank(loaded).data == bank
    assert stored[24:] == [INITIAL_PERFORMANCES[0]] * 8


def test_preset_names_are_the_firmwares():
    voices = [entry.voice for entry in open_contents(data("unit/factory_singles.syx")).entries]
    assert [voice.name.strip() for voice in voices] == [
        preset_name(FIRST_PRESET + n) for n in range(128)
    ]


def test_slots_read_as_on_the_panel():
    assert [slot_name(slot) for slot in (0, 63, 159, 183)] == ["I01", "A32", "D32", "PF24"]
    assert (slot_named("i7"), slot_named("PF01")) == (6, 160)
    assert Performance.initial().set("inst2.voice", "latelybass").data[13:15] == bytes([0, 110])
    assert Performance.initial().set("inst2.voice", "D2").data[13:15] == bytes([1, 1])


def test_the_eight_notes_cannot_be_overspent():
    single = Performance.initial()
    assert single.stepped("inst2.notes", 1) == single
    with pytest.raises(ParameterError, match="needs 9 notes"):
        single.set("inst2.notes", 1).vet(single)


@pytest.mark.parametrize("block", BLOCKS.values())
def test_every_byte_has_a_field_that_reads_back_what_it_shows(block):
    assert sorted(block.table.at) == list(range(block.kind.size))
    for parameter in list(block.table.parameters.values())[:24]:
        for value in parameter.values:
            assert parameter.value_of(parameter.display.show(value)) == value
