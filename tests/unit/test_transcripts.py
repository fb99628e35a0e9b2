"""The model against what firmware V1.6 showed and sent."""

import pytest

from fourop.core.midi import Splitter
from tests.support.units import as_transcribed, press, random_unit, transcript

NAMES = ["every_page", "every_parameter_change", "store_and_select"]
NAMES += [f"walk_{number}" for number in range(1, 9)]
NAMES += [f"compare_{number}" for number in range(1, 7)]


@pytest.mark.parametrize("name", NAMES)
def test_every_screen_and_reply(name):
    unit = random_unit()
    for number, step in enumerate(transcript(name), 1):
        if "press" in step:
            replies = press(unit, step["press"])
        else:
            messages = Splitter().feed(bytes.fromhex(step["send"]))
            replies = [reply for message in messages for reply in unit.receive(message)]
        assert [as_transcribed(line) for line in unit.lcd] == step["lcd"], f"line {number}"
        assert b"".join(replies).hex(" ") == step.get("reply", ""), f"line {number}"
