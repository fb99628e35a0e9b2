"""Figures measured from the firmware, for rules that its traces seldom reach."""

import pytest

from fourop.core.midi import ALL_NOTES_OFF, control, note_off, note_on
from fourop.sound.chip.registers import Controls, bend
from fourop.sound.firmware.channels import Action
from fourop.sound.firmware.player import Player
from fourop.sound.patch import Patch
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.unit import Unit

LOUD = Voice.initial().with_numbers({"op1.out": 99, "op1.kvs": 0})


def player_of(voice=None, performance=None, effects=None):
    voice, player = LOUD.with_numbers(voice or {}), Player()
    unit = Unit.holding([bank_dump([voice])])
    unit.memory[Kind.EFFECTS] = Effects.initial().with_numbers(effects or {}).data
    if performance:
        player.set_patch(Patch.performing(Performance.initial().with_numbers(performance), unit))
    else:
        player.set_patch(Patch.single(voice))
    return player


def writes(player, *messages, ticks=3):
    """A bare number presses that key."""
    player.writes.clear()
    for message in messages:
        player.receive(note_on(0, message, 127) if isinstance(message, int) else message)
    for _ in range(ticks):
        player.advance(player.until_tick)
    return list(player.writes)


def note_of(write):
    return write.pitch / 64 + 13


@pytest.mark.parametrize(
    ("reach", "high", "offset"),
    [(2, 127, 519), (2, 0, -524), (2, 96, 264), (7, 32, -890), (12, 0, -3072), (12, 65, 0)],
)
def test_bend(reach, high, offset):
    assert bend(LOUD.set("bend", reach), Controls(bend=(high - 64) * 128 + 99)) == offset


@pytest.mark.parametrize(("key", "heard"), [(48, 96), (72, 108)])
def test_a_bias_past_the_top_moves_by_octaves(key, heard):
    player = player_of({"breath.pitch_bias": 100})
    assert note_of(writes(player, key, control(0, 2, 127))[-1]) == heard


def test_the_breath_of_an_audition_leaves_the_pitch_alone():
    player = player_of({"breath.pitch_bias": 100, "breath.eg_bias": 99, "op1.ebs": 7})
    assert [(note_of(write), write.levels[1]) for write in writes(player, 60)] == [(60, 0)]


@pytest.mark.parametrize(("time", "up", "down"), [(1, 7, 6), (25, 20, 18), (75, 133, 120)])
def test_ticks_to_glide_an_octave(time, up, down):
    player = player_of({"mode": 1, "porta.mode": 1, "porta.time": time})
    writes(player, 60)
    assert len(writes(player, 72, ticks=200)) == up
    assert len(writes(player, note_off(0, 72), ticks=200)) == down


def test_a_key_that_goes_down_twice_is_lifted_once():
    told = [write[:2] for write in writes(player_of(), 60, 60, note_off(0, 60))]
    assert told == [(0, Action.KEY_ON), (1, Action.KEY_ON), (0, Action.KEY_OFF)]


def test_a_fifth_echoing_note_takes_the_first_slot():
    player = player_of(performance={"effect": 1}, effects={"delay.level": 99})
    writes(player, *range(61, 67), ticks=0)
    echoes = writes(player, control(0, ALL_NOTES_OFF, 0), ticks=30)
    begun = sorted(note_of(write) for write in echoes if write.action is Action.KEY_ON)
    assert begun == [62, 63, 64, 66]


@pytest.mark.parametrize(
    ("reach", "key", "levels"),
    [(10, 36, [2, 7]), (25, 127, [112, 0]), (50, 84, [38, 4]), (99, 60, [10, 22])],
)
def test_pan_by_note(reach, key, levels):
    pair = {"inst1.notes": 4, "inst2.notes": 4, "inst1.output": 1, "inst2.output": 2}
    player = player_of(
        performance=pair | {"inst2.channel": 0, "effect": 2},
        effects={"pan.select": 2, "pan.direction": 0, "pan.range": reach},
    )
    assert [write.levels[1] for write in writes(player, key)] == levels


def test_alternate_assign_needs_instrument_1():
    assert not writes(player_of(performance={"assign": 1, "inst1.notes": 0, "inst2.notes": 4}), 60)
