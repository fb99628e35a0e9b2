from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import Bank, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.text import BankText
from fourop.nitro.banks.writing import write_bank
from tests.support.bank_texts import keys, meaning, sounds

NOISE = Sound(Kind.NOISE)


@st.composite
def programs(draw, number):
    layout = draw(st.sampled_from(Layout))
    edges = sorted(draw(st.sets(keys, min_size=1, max_size=8)))
    lows, highs = {
        Layout.SINGLE: ([0], [127]),
        Layout.DRUM_SET: (edges, [*(edge - 1 for edge in edges[1:]), edges[-1]]),
        Layout.KEY_SPLIT: ([0, *(edge + 1 for edge in edges[:-1])], edges),
    }[layout]
    zones = tuple(Zone(low, high, draw(sounds)) for low, high in zip(lows, highs, strict=True))
    label = draw(st.sampled_from(["", f"PRG_{number}"]))
    return Program(number, layout, zones, label, "" if layout is Layout.SINGLE else f"_S{number}")


@given(st.tuples(programs(0), programs(7), programs(32767)), st.text())
def test_a_bank_reads_back_the_same_whatever_its_comments(three, comment):
    text = BankText(write_bank(Bank(three), [comment], {7: comment}))
    assert (text.faults, meaning(text.bank)) == ([], meaning(Bank(three)))


def test_sets_are_shared_only_when_they_are_the_same():
    first = Program(0, Layout.KEY_SPLIT, (Zone(0, 9, NOISE),), "A", "A")
    other = replace(first, number=2, label="", zones=(Zone(0, 8, NOISE),))
    text = BankText(write_bank(Bank((first, replace(first, number=1, label=""), other))))
    assert [program.set_name for program in text.bank.programs] == ["A_2", "A_2", "A_3"]


@pytest.mark.parametrize("layout", [Layout.DRUM_SET, Layout.KEY_SPLIT])
def test_gaps_stay_silent(layout):
    bank = Bank((Program(0, layout, (Zone(10, 11, NOISE), Zone(20, 22, NOISE))),))
    [program] = BankText(write_bank(bank)).bank.programs
    heard = [key for key in range(128) if (zone := program.zone_at(key)) and zone.sound == NOISE]
    assert heard == [10, 11, 20, 21, 22]


@pytest.mark.parametrize("sound", [Sound(Kind.PCM8, 'a"\n@PATH "b'), replace(NOISE, pan=128)])
def test_what_the_language_cannot_say_is_refused(sound):
    with pytest.raises(ParameterError):
        write_bank(Bank((Program(0, Layout.SINGLE, (Zone(0, 127, sound),)),)))
