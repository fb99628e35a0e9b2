"""What each message and button does during Compare, and what becomes of the operator switches."""

import pytest

from fourop.core.midi import control, program_change
from fourop.tx81z.dumps import Kind, request
from fourop.tx81z.messages import ALL_ON, Change, Group, System, system_change, voice_change
from fourop.tx81z.performance import Performance
from fourop.unit.panel import Mode, Side
from tests.support.units import (
    firmware_messages,
    firmware_voices,
    power_cycle,
    random_unit,
    send,
    shown,
)

STORED, OTHER, THIRD = firmware_voices()[:3]
OWNERS = STORED.with_numbers({"lfo.speed": 77})
MUTES = (True, False, True, False)
MUTE = Change(Group.VCED, 93, (0b1010,)).message(0)
TUNE = Change(Group.SYSTEM, 0, (60,)).message(0)
NOTE_SHIFT = Change(Group.PCED, 7, (20,)).message(0)
PCED = Performance.initial().dumps()[0].message()
[BANK], [PERFORMANCES] = map(firmware_messages, ("random_bank", "random_performances"))
TO_RECALL = "utility" + " next" * 10


def dumps(voice):
    return [dump.message() for dump in voice.dumps()]


@pytest.fixture
def unit():
    unit = random_unit()
    assert send(unit, voice_change(54, 77).message(0), MUTE, "edit") == dumps(STORED)
    return unit


@pytest.mark.parametrize(
    "step",
    [
        *("play", "utility", "hold-store", "inc", "dec", "next next inc", program_change(0, 5)),
        *(voice_change(52, 0).message(0), control(0, 5, 9), control(0, 126, 1), PCED, PERFORMANCES),
        *(request(kind, 0) for kind in (Kind.ACED, Kind.VCED, Kind.PCED, Kind.SYSTEM)),
    ],
)
def test_compare_goes_on_and_edit_brings_back_the_owners_voice(unit, step):
    send(unit, step)
    assert (unit.comparing, unit.panel.mode) == (True, Mode.EDIT)
    assert send(unit, "edit") == dumps(OWNERS)
    assert (unit.comparing, unit.operators) == (False, MUTES)


@pytest.mark.parametrize("messages", [dumps(OTHER), [BANK]])
def test_a_dump_ends_it_and_recall_edit_has_the_owners_voice(unit, messages):
    send(unit, *messages)
    assert (unit.comparing, unit.operators) == (False, ALL_ON)
    assert send(unit, TO_RECALL, "inc inc") == dumps(OWNERS)


def test_a_second_voice_dump_overwrites_recall_edit(unit):
    assert send(unit, *dumps(OTHER), *dumps(THIRD), TO_RECALL, "inc inc") == dumps(OTHER)


def test_an_aced_alone_traps_it_until_a_voice_change(unit):
    assert send(unit, dumps(OTHER)[0], "edit play utility") == []
    assert (unit.comparing, unit.panel.mode, unit.lcd[0][0]) == (True, Mode.EDIT, "E")
    assert send(unit, voice_change(52, 0).message(0), "edit") == dumps(OWNERS)


def test_a_performance_change_ends_it_in_utility(unit):
    assert send(unit, NOTE_SHIFT) == dumps(OWNERS)
    assert shown(unit) == "UTILITY MODE    |- 4/+15/  0/-12→"
    assert (unit.comparing, unit.side) == (False, Side.SINGLE)


@pytest.mark.parametrize("offset", [0, 2, 10, 97])
def test_some_of_those_load_the_first_instrument_over_the_owners_voice(unit, offset):
    send(unit, Change(Group.PCED, offset, (1,)).message(0))
    assert unit.voice == unit.voice_from(unit.performance["inst1.voice"])
    assert unit.recall == OWNERS


def test_a_system_change_hides_it_until_edit(unit):
    send(unit, TUNE, "play")
    assert (unit.comparing, unit.lcd[0]) == (True, "cLAY SINGLE     ")
    send(unit, NOTE_SHIFT, "play play edit")
    assert unit.lcd[0][0] == "c"
    assert send(unit, "edit") == dumps(OWNERS)


def test_storing_in_hidden_compare_writes_the_copy(unit):
    send(unit, TUNE, "play hold-store inc inc release-store inc")
    assert (unit.comparing, unit.voice_from(1)) == (False, STORED)


def test_it_survives_a_power_cycle_with_the_mutes(unit):
    send(unit, system_change(System.COMBINE, 0).message(0), "edit")
    power_cycle(unit)
    assert (unit.setting(System.PROTECT), unit.setting(System.COMBINE)) == (1, 1)
    assert unit.operators == MUTES
    assert send(unit, "edit") == dumps(OWNERS)


@pytest.mark.parametrize(
    ("steps", "operators"),
    [
        (["play"], ALL_ON),
        ([NOTE_SHIFT], ALL_ON),
        ([TO_RECALL, "inc inc"], ALL_ON),
        ([TO_RECALL, "prev inc inc"], ALL_ON),
        (["utility edit", PCED, PERFORMANCES, request(Kind.ACED, 0)], MUTES),
        (["hold-store right inc inc release-store inc"], MUTES),
    ],
)
def test_what_switches_the_operators_on(unit, steps, operators):
    send(unit, "edit", *steps)
    assert unit.operators == operators


@pytest.mark.parametrize(("kind", "stores"), [(Kind.ACED, True), (Kind.SYSTEM, False)])
def test_a_voice_request_lets_go_of_store(kind, stores):
    unit = random_unit()
    send(unit, "hold-store inc inc", request(kind, 0), "inc")
    assert (unit.voice_from(1) == STORED) is stores
