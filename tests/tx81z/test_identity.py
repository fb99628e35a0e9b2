import pytest
from hypothesis import given

from fourop.tx81z.columns import Columns
from fourop.tx81z.identity import Sounds
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import UNUSED, VOICE
from tests.support.voices import records

PLAIN = Voice.initial()


def distance(one, other):
    return sum(costs[0] for costs in Sounds(Columns(one.packed)).differences(other))


def sound_of(voice):
    return next(Sounds(Columns(voice.packed)).keys())


@given(records)
def test_a_voice_sounds_the_same_with_its_junk_and_name_gone(record):
    record = bytearray(record)
    junk = Voice.from_packed(bytes(record))
    for place in (9, 19, 29, 39):
        record[place] &= 31
    clean = Voice.from_packed(bytes(record)).as_loaded().set("name", "Other")
    assert sound_of(clean) == sound_of(junk)
    assert distance(clean, junk) == 0


def test_every_setting_that_the_unit_uses_makes_another_sound():
    ignored = {parameter.name for parameter in UNUSED} | {"op1.shift"}
    for name, parameter in VOICE.parameters.items():
        start = PLAIN.set(name.replace("range", "fixed"), "on") if "range" in name else PLAIN
        moved = start.stepped(name, -1 if start[name] == parameter.high else 1)
        assert (sound_of(moved) == sound_of(start)) == (name in ignored), name
        assert (distance(moved, start) == 0) == (name in ignored), name


@pytest.mark.parametrize(("fixed", "name"), [("off", "op1.range"), ("on", "op1.coarse")])
def test_frequency_bits_that_the_mode_does_not_use_are_ignored(fixed, name):
    voice = PLAIN.set("op1.fixed", fixed)
    assert sound_of(voice.stepped(name, 3)) == sound_of(voice)


@given(records, records)
def test_distance_is_the_same_both_ways(one, other):
    one, other = Voice.from_packed(one), Voice.from_packed(other)
    assert distance(one, other) == distance(other, one)


def test_distance_grows_with_the_difference():
    steps = [distance(PLAIN, PLAIN.set("op2.out", level)) for level in (0, 1, 40, 99)]
    assert steps == sorted(set(steps))
