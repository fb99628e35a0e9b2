"""Parameter changes, `F0 43 1n group number value F7`. The frame is inferred, and none is tried.

They act on whatever is being edited on the sampler: a message cannot name a performance or timbre.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from fourop.core.display import FROM_ONE, NOTE, NUMBER, Display, choice
from fourop.core.fields import Parameter
from fourop.core.midi import END_OF_SYSEX
from fourop.tx16w.capacity import KEYS
from fourop.tx16w.dumps.tables import CHANNEL_OFF, PERFORMANCE, SLOTS, TIMBRE, SamplerRecord
from fourop.tx81z.dumps import YAMAHA

_CHANGE = 0x10
_PERFORMANCE_GROUP, _VOICE_GROUP = 0x21, 0x23


class Change(NamedTuple):
    parameter: Parameter
    """With the range that a message can carry."""
    group: int
    number: int
    bias: int = 0
    """Added to the stored number to give the one that is sent."""

    def message(self, value: int, device: int) -> bytes:
        body = [_CHANGE | device, self.group, self.number, value + self.bias, END_OF_SYSEX]
        return YAMAHA + bytes(body)


def _performance() -> Iterator[Change]:
    fields = PERFORMANCE.parameters
    for slot in SLOTS:
        for part, before, bias in (
            ("voice", 0x00, 1), ("channel", 0x10, 0), ("output", 0x20, 0), ("volume", 0x30, 0),
            ("detune", 0x40, 7), ("shift", 0x66, 24),
        ):  # fmt: skip
            field = fields[f"slot{slot}.{part}"]
            if part == "channel":  # The number that a dump has for off means "alternate on" here.
                field = replace(field, high=CHANNEL_OFF - 1)
            yield Change(field, _PERFORMANCE_GROUP, before + slot, bias)
    for number, part in enumerate(("wave", "speed", "delay", "sync", "amd", "pmd"), 0x61):
        yield Change(fields[f"lfo.{part}"], _PERFORMANCE_GROUP, number)
    for number, part in enumerate(("level", "key", "gate", "channel"), 0x77):
        yield Change(fields[f"trigger.{part}"], _PERFORMANCE_GROUP, number)


def _timbre() -> Iterator[Change]:
    names = [
        "wave", "filter", "volume", "velocity.curve",
        *(f"velocity.{part}{n}" for n in (1, 2) for part in ("point", "level", "depth")),
        *(f"peg.{part}{n}" for part in "rl" for n in range(1, 5)),
        "lfo.speed", "lfo.pmd", "lfo.amd", "bend.range", "bend.step",
    ]  # fmt: skip
    for number, name in enumerate(names, 0x07):
        yield Change(TIMBRE.parameters[name], _VOICE_GROUP, number, bias=int(name == "wave"))


def _unstored(title: str, low: int, high: int, display: Display = NUMBER) -> Parameter:
    return Parameter(title, "", title, "", 0, high, low, low, display)


def _only_by_message() -> Iterator[Change]:
    """No dump is known to hold these, or the order of their bits is unknown."""
    yield Change(_unstored("Voice's timbre", 0, 63, FROM_ONE), _VOICE_GROUP, 0x01)
    yield Change(_unstored("Voice's lowest key", KEYS[0], KEYS[-1], NOTE), _VOICE_GROUP, 0x03)
    yield Change(_unstored("Voice's highest key", KEYS[0], KEYS[-1], NOTE), _VOICE_GROUP, 0x04)
    # The printed numbers and note names disagree, so this is left as a number.
    yield Change(_unstored("Voice's original pitch", 1, 125), _VOICE_GROUP, 0x05)
    yield Change(_unstored("Voice's key crossfade", 0, 9), _VOICE_GROUP, 0x06)
    for slot in SLOTS:
        mode = _unstored(f"Slot {slot} key mode", 0, 1, choice("mono", "poly"))
        yield Change(mode, _PERFORMANCE_GROUP, 0x50 + slot)
        alternate = _unstored(f"Slot {slot} alternate assign", 0, 1, choice("on", "off"))
        yield Change(alternate, _PERFORMANCE_GROUP, 0x10 + slot, bias=17)


_BY_TABLE = {PERFORMANCE: [*_performance()], TIMBRE: [*_timbre()]}
CHANGES = [*_only_by_message(), *_BY_TABLE[TIMBRE], *_BY_TABLE[PERFORMANCE]]


def changes_between(
    old: SamplerRecord, new: SamplerRecord
) -> tuple[list[tuple[Change, int]], list[str]]:
    """An edit as changes with their values, and the titles of the fields that none can carry."""
    carried = {change.parameter.name: change for change in _BY_TABLE.get(new.table, ())}
    changes, left_out = [], []
    for name in dict.fromkeys(new.table.at[offset].name for offset in old.changes_to(new)):
        change = carried.get(name)
        if change and (value := change.parameter.stored(new.data)) in change.parameter.values:
            changes.append((change, value))
        else:
            left_out.append(new.table[name].title)
    return changes, left_out
