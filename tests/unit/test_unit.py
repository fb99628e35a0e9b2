import json

import pytest

from fourop.core.midi import program_change
from fourop.tx81z.dumps import Kind, request
from fourop.tx81z.messages import Button, Change, Group, voice_change
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.unit import Unit
from tests.support import needs
from tests.support.units import firmware_messages, firmware_voices, random_unit


def press(unit, button):
    return [reply for change in button.changes() for reply in unit.receive(change.message(0))]


def test_inc_steps_through_the_bank_sending_what_the_firmware_sends():
    unit, singles = random_unit(), firmware_messages("random_singles")
    heard = [message for _ in range(32) for message in press(unit, Button.INC)]
    assert heard == singles[2:] + singles[:2]


def test_it_answers_requests_for_all_of_its_memory():
    unit = random_unit()
    replies = {reply for kind in Kind for reply in unit.receive(request(kind, 0))}
    assert replies >= set(firmware_messages("random_whole_unit"))


def test_voice_edits_leave_the_edit_buffer_as_the_firmware_does():
    lines = needs.data("unit/transcripts/every_parameter_change.jsonl").read_text().splitlines()
    unit, compared = random_unit(), 0
    for step in map(json.loads, lines):
        if "send" in step:
            replies = b"".join(unit.receive(bytes.fromhex(step["send"])))
            if bytes.fromhex(step.get("reply", "")).startswith(Kind.ACED.header, 6):
                assert replies.hex(" ") == step["reply"]
                compared += 1
    assert compared


@pytest.mark.parametrize(
    "change", [voice_change(52, 8), voice_change(65, 1), voice_change(70, 1), voice_change(112, 1)]
)
def test_changes_that_the_firmware_ignores(change):
    unit = Unit.holding([])
    unit.receive(change.message(0))
    assert unit.voice == Voice.initial()


def test_a_vced_alone_zeroes_the_aced():
    unit = random_unit()
    unit.receive(unit.voice.dumps()[1].message())
    assert unit.voice.dumps()[0].data == bytes(23)


def test_a_program_change_is_obeyed_only_in_play_mode():
    voices = firmware_voices()
    unit = Unit.holding([bank_dump(voices)])
    unit.receive(program_change(0, 4))
    press(unit, Button.EDIT)
    unit.receive(program_change(0, 9))
    assert unit.voice.name == voices[4].name


def test_an_edit_on_the_performance_side_provokes_the_voice_from_before_it():
    unit = random_unit()
    unit.receive(Change(Group.PCED, 8, (50,)).message(0))
    assert unit.receive(voice_change(52, 0).message(0)) == firmware_messages("random_singles")[:2]
    assert unit.voice["alg"] == 0


@pytest.mark.parametrize("settings", [{"protect": 1}, {"exclusive": 0}, {"receive_channel": 3}])
def test_switches_that_keep_a_bank_out(settings):
    unit = random_unit(**settings)
    before = dict(unit.memory)
    unit.receive(bank_dump([]).message(0))
    assert unit.memory == before


def test_a_twin_does_not_guess():
    twin = Unit()
    twin.receive(voice_change(52, 3).message(0))
    assert twin.voice is None
    assert twin.receive(request(Kind.VMEM, 0)) == []
