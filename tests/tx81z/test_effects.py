import pytest

from fourop.tx81z.effects import chord, chord_name, echoes, pan_position
from fourop.tx81z.setup import Effects


def effects(**numbers):
    return Effects.initial().with_numbers({k.replace("_", "."): v for k, v in numbers.items()})


@pytest.mark.parametrize(
    ("feedback", "level", "weaker"),
    [
        (0, 99, [1]),
        (2, 99, [1, 60, 119]),
        (7, 99, [1, 15, 29, 43, 57, 71, 85, 99, 113]),
        (7, 0, []),
    ],
)
def test_echoes_are_those_that_the_firmware_plays(feedback, level, weaker):
    assert [
        each for _, each in echoes(effects(delay_feedback=feedback, delay_level=level))
    ] == weaker


def test_rising_echoes_fold_back_by_octaves():
    found = echoes(effects(delay_feedback=3, delay_level=99, delay_shift=48))
    assert [key for key, _ in found] == [84, 108, 120, 120]


def test_pan_follows_its_range_and_direction():
    assert pan_position(effects(pan_select=2, pan_range=0), 1) == 0.5
    assert pan_position(effects(pan_select=2, pan_range=99), 0.8) == 1
    assert pan_position(effects(pan_select=2, pan_range=99, pan_direction=1), 0.8) == 0


def test_the_factory_chords_have_names():
    assert chord(effects(), 0) == [52, 55, 60]
    assert [chord_name(chord(effects(), step)) for step in (0, 2, 4)] == ["C", "G", "C"]
    assert chord_name([60, 61]) == chord_name([]) == ""
