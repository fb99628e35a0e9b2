"""The sequences that connect and store, from wherever an owner has left the unit."""

import pytest

from fourop.core.midi import program_change
from fourop.tx81z.dumps import Kind, read_dump, request
from fourop.tx81z.messages import ALL_ON, Change, Group, System, system_change, voice_change
from fourop.unit.panel import EDIT_SINGLE, Side
from fourop.unit.unit import Unit
from tests.support.panels import SITUATIONS, steps_to
from tests.support.units import firmware_voices, random_unit, send

TO_EDIT = voice_change(68, 0).message(0)
FENCE = request(Kind.SYSTEM, 0)
BLIND = [TO_EDIT, "utility edit"]
CONNECT = [TO_EDIT, FENCE, "utility edit", FENCE, request(Kind.PCED, 0), request(Kind.ACED, 0)]
PICK = [program_change(0, 127), "inc"]
VOICE = [Kind.ACED, Kind.VCED]


@pytest.fixture(params=SITUATIONS, ids=str)
def unit(request):
    unit = random_unit()
    send(unit, *steps_to(*request.param))
    assert unit.comparing is ("compar" in request.param[0])
    return unit


def dumps(voice):
    return [dump.message() for dump in voice.dumps()]


def owners_voice(unit):
    return unit.recall if unit.comparing else unit.voice


def belongings(unit):
    marks = unit.slot, unit.voice_changed, unit.performance_slot, unit.performance_changed
    return dict(unit.memory), owners_voice(unit), unit.performance, marks


def test_leaving_blind_ends_in_edit_single_with_the_owners_voice(unit):
    before = belongings(unit)
    send(unit, *BLIND)
    assert (unit.panel.menu, unit.comparing, belongings(unit)) == (EDIT_SINGLE, False, before)


def test_connecting_reveals_the_side_and_compare(unit):
    crosses, comparing, voice = unit.side is Side.PERFORMANCE, unit.comparing, owners_voice(unit)
    replies = send(unit, *CONNECT)
    assert [read_dump(reply).kind for reply in replies] == [
        *(*VOICE * crosses, Kind.SYSTEM),
        *(*VOICE * comparing, Kind.SYSTEM),
        *(Kind.PCED, *VOICE),
    ]
    assert replies[-2:] == dumps(voice)


def test_picks_read_a_slot_before_and_after_a_store(unit):
    voices, target = firmware_voices(), 9
    send(unit, *CONNECT, Change(Group.PROGRAM, 127, (0, target - 1)).message(0))
    send(unit, system_change(System.COMBINE, 1).message(0))
    send(unit, system_change(System.PROTECT, 0).message(0), "play")
    assert send(unit, *PICK) == dumps(voices[target])
    assert send(unit, *dumps(voices[20]), "hold-store inc release-store inc") == []
    assert send(unit, *PICK) == dumps(voices[20])
    voices[target] = voices[20]
    assert [unit.voice_from(slot) for slot in range(len(voices))] == voices


@pytest.mark.parametrize("steps", [BLIND, CONNECT])
def test_a_twin_learns_the_mode_but_not_the_mutes(steps):
    twin = Unit()
    assert (twin.comparing, twin.operators) == (None, None)
    send(twin, *steps)
    assert (twin.panel.menu, twin.comparing, twin.operators) == (EDIT_SINGLE, False, None)
    send(twin, "play")
    assert (twin.playing, twin.side, twin.operators) == (True, Side.SINGLE, ALL_ON)
