"""Units and dumps made from the firmware's own output."""

import json
import re

from fourop.core.midi import Splitter
from fourop.tx81z.dumps import read_dump
from fourop.tx81z.messages import Button, System, system_change
from fourop.tx81z.voice import Voice
from fourop.unit.panel import Mode
from fourop.unit.unit import Unit
from tests.support import needs


def firmware_messages(name):
    return Splitter().feed(needs.data(f"unit/{name}.syx").read_bytes())


def firmware_voices(name="random_singles"):
    dumps = [read_dump(message) for message in firmware_messages(name)]
    return [Voice.from_dumps(dumps[at : at + 2]) for at in range(0, len(dumps), 2)]


def random_unit(**settings):
    """The unit that the transcripts start with, and then any system settings by name."""
    unit = Unit.holding(map(read_dump, firmware_messages("random_whole_unit")))
    for name, value in settings.items():
        channel = unit.setting(System.RECEIVE_CHANNEL) & 15
        unit.receive(system_change(System[name.upper()], value).message(channel))
    unit.enter(Mode.PLAY)
    return unit


def press(unit, words):
    """Press the buttons named, and return all that the unit sends."""
    changes = [change for word in words.split() for change in Button.named(word).changes()]
    return [reply for change in changes for reply in unit.receive(change.message(0))]


def send(unit, *messages):
    """All that the unit sends in reply. A button's name stands for pressing it."""
    replies = (press(unit, m) if isinstance(m, str) else unit.receive(m) for m in messages)
    return [reply for some in replies for reply in some]


def shown(unit):
    return "|".join(unit.lcd)


def transcript(name):
    """One of the firmware's walks: those through Compare are among the cases."""
    folder = "../cases/firmware/compare" if name.startswith("compare") else "unit/transcripts"
    lines = needs.data(f"{folder}/{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def as_transcribed(line):
    """The transcripts have one sign for every custom character."""
    return re.sub("[Ⅱ²¹↘↙~▌]", "¤", line)


def power_cycle(unit):
    """Switch it off and on. Protect and Combine come on; Compare and the mutes survive."""
    unit.restart()
    unit.redraw()
