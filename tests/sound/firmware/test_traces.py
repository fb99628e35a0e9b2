"""What the player tells the chip, beside what firmware V1.6 told it on a simulated CPU."""

import json

import pytest

from fourop.core.midi import Splitter
from fourop.sound.chip.tables import RATE
from fourop.sound.firmware.channels import Action
from fourop.sound.firmware.player import Player
from fourop.sound.patch import Patch
from fourop.tx81z.voice import bank_dump
from fourop.unit.unit import Side, Unit
from tests.support import needs

FOLDER = needs.SHARED / "cases/firmware/traces"
NAMES = sorted(path.stem for path in FOLDER.glob("*.jsonl")) or ["none"]
OUTPUTS = {(True, False): "I", (False, True): "II", (True, True): "I+II"}
# In milliseconds. An echo's key counts as a key.
ALLOWED = {"key": 12, "pitch": 10.44, "level": 21}


def unit_for(setup):
    def send(unit, text):
        for message in Splitter().feed(bytes.fromhex(text or "")):
            unit.receive(message)

    unit, voices = Unit.holding([]), []
    for text in setup["voices"]:
        send(unit, text)
        voices.append(unit.voice)
    if setup["performance"]:
        unit = Unit.holding([bank_dump(voices)])
        unit.put("system.protect", 0)
        send(unit, setup["effects"])
        send(unit, setup["performance"])
        unit.side = Side.PERFORMANCE
    return unit


def played(setup, lines):
    """As a trace has them: nothing during a release, and a change only when there is one."""
    player, now, events, held = Player(), 0, [], {}
    player.set_patch(Patch.of(unit_for(setup)))

    def collect():
        for channel, action, instrument, pitch, levels in player.writes:
            at = {"ms": 1000 * now / RATE, "ch": channel}
            values = {"pitch": pitch + 13 * 64, "level": levels[1]}
            if action is Action.KEY_ON:
                events.append(at | values | {"event": "on", "out": OUTPUTS[instrument.outputs]})
                held[channel] = values
            elif action is Action.KEY_OFF:
                events.append(at | {"event": "off"})
                del held[channel]
            elif channel in held:
                changed = [name for name in values if values[name] != held[channel][name]]
                events.extend(at | {"event": name, name: values[name]} for name in changed)
                held[channel] = values
        player.writes.clear()

    sent = [(line["ms"], line["send"]) for line in lines if "send" in line]
    for ms, text in [*sent, (lines[-1]["ms"] + 3000, "")]:
        while step := min(round(ms * RATE / 1000) - now, player.until_tick):
            now += step
            player.advance(step)
            collect()
        for message in Splitter().feed(bytes.fromhex(text)):
            player.receive(message)
            collect()
    return events


def notes_on(channel, events):
    notes = []
    for event in events:
        if event.get("ch") == channel:
            if event["event"] == "on":
                notes.append([])
            notes[-1].append(event)
    return notes


def unmatched(name, ours, theirs):
    """Those of our values that the other note does not have at about that time."""
    steps = [event for event in theirs if name in event]
    ends = [*(event["ms"] for event in steps), float("inf")][1:]
    last = theirs[-1]["ms"] - ALLOWED[name] if theirs[-1]["event"] == "off" else float("inf")

    def matched(event):
        allowed = ALLOWED["key" if event["event"] == "on" else name]
        return any(
            step[name] == event[name] and step["ms"] - allowed <= event["ms"] <= end + allowed
            for step, end in zip(steps, ends, strict=True)
        )

    return [event for event in ours if name in event and event["ms"] < last and not matched(event)]


@pytest.mark.parametrize("name", NAMES)
def test_the_chip_is_told_what_the_firmware_told_it(name):
    if not FOLDER.exists():
        needs.lacking(f"needs {FOLDER}")
    setup, *lines = map(json.loads, (FOLDER / f"{name}.jsonl").read_text().splitlines())
    events = played(setup, lines)
    for channel in range(8):
        for ours, theirs in zip(notes_on(channel, events), notes_on(channel, lines), strict=True):
            assert ours[0]["out"] == theirs[0]["out"]
            our_keys, their_keys = (
                [event["ms"] for event in note if event["event"] in ("on", "off")]
                for note in (ours, theirs)
            )
            assert our_keys == pytest.approx(their_keys, abs=ALLOWED["key"])
            if name == "vibrato":  # The pitch at key-on is left over from before the sync.
                del ours[0]["pitch"], theirs[0]["pitch"]
            for value in ("pitch", "level"):
                assert unmatched(value, ours, theirs) == unmatched(value, theirs, ours) == []
