"""The messages that put a record, or a change to one, into the unit, in an order that it obeys."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from fourop.core.fields import Changes, Parameter
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind, frame, read_dump
from fourop.tx81z.messages import (
    IGNORED_OFFSETS,
    Change,
    Group,
    System,
    block_change,
    operators_change,
    read_change,
    system_change,
    voice_change,
)
from fourop.tx81z.performance import PERFORMANCE, Performance
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VCED_SIZE, VOICE
from fourop.unit.unit import Side, Unit

_MOST_CHANGES = 4
"""Beyond this many, the whole voice or performance is quicker."""
_MOST_SETUP_CHANGES = 8
"""A setup's dump costs more, since protect has to be lifted for it."""
_NOTE_COUNTS = {field.offsets[0] for field in PERFORMANCE.matching("inst?.notes")}
_VOICE_NUMBERS = {o: f.offsets for f in PERFORMANCE.matching("inst?.voice") for o in f.offsets}
# After either of these, the unit no longer hears what it heard before.
_LAST_SETTINGS: dict[int, int] = {System.RECEIVE_CHANNEL: 1, System.EXCLUSIVE: 2}
_MODE = VOICE.parameters["mode"].offset
_PORTAMENTO_MODE = VOICE.parameters["porta.mode"].offset
_FINE_FOR_COARSE: dict[int | None, int] = {
    VOICE.parameters[f"op{number}.coarse"].offset: VOICE.parameters[f"op{number}.fine"].offset
    for number in OPERATORS
}

Item = TypeVar("Item")
Steps = Sequence[Sequence[bytes]]
"""Runs of messages, with a pause after each run."""
REFUSED = 127
"""The unit drops a value that is too large, but it still turns to the parameter's page."""
TO_EDIT_PERFORMANCE = Change(Group.PCED, PERFORMANCE.parameters["assign"].offset, (REFUSED,))
"""A performance is not heard on the single side. This crosses over, and alters nothing."""


def must_precede(first: Change, second: Change) -> bool:
    """Fine stops at 7 while coarse is below 4, and portamento mode can be set only in mono."""
    offsets = first.voice_offset, second.voice_offset
    if offsets[0] in _FINE_FOR_COARSE and _FINE_FOR_COARSE[offsets[0]] == offsets[1]:
        return first.value >= 4
    if offsets[1] in _FINE_FOR_COARSE and _FINE_FOR_COARSE[offsets[1]] == offsets[0]:
        return second.value < 4
    if offsets == (_MODE, _PORTAMENTO_MODE):
        return first.value == 1
    return offsets == (_PORTAMENTO_MODE, _MODE) and second.value == 0


def keeps_its_place(change: Change) -> bool:
    """Whether it decides what other messages do, so that a newer value may not replace it."""
    if change.group is Group.SYSTEM:
        return change.number in (*_LAST_SETTINGS, System.PROTECT, System.PROGRAM_CHANGE)
    if change.group is Group.PCED:
        return change.number in _NOTE_COUNTS
    return change.group is Group.SWITCH or change.voice_offset == _MODE


def in_safe_order(items: Iterable[Item], change_of: Callable[[Item], Change | None]) -> list[Item]:
    """The same order, except that a change moves ahead of any that it must precede."""
    ordered: list[Item] = []
    for item in items:
        change = change_of(item)
        followers = (
            place
            for place, other in enumerate(map(change_of, ordered))
            if change and other and must_precede(change, other)
        )
        ordered.insert(next(followers, len(ordered)), item)
    return ordered


def changes_setting(values: Changes) -> list[Change]:
    """The changes that set these bytes of a voice, less those that the unit would ignore."""
    changes = []
    for offset, value in values.items():
        if offset not in IGNORED_OFFSETS:
            # The unit clamps a value that comes in a dump, but drops it if it comes alone.
            field = VOICE.at[offset]
            legal = field.clamp(value) if isinstance(field, Parameter) else value
            changes.append(voice_change(offset, legal))
    return in_safe_order(changes, lambda change: change)


def changes_between(old: Voice, new: Voice) -> list[Change] | None:
    """The changes that turn one voice into another; None if the whole voice should go."""
    values = old.changes_to(new)
    if _PORTAMENTO_MODE in values and not (old["mode"] or new["mode"]):
        return None
    changes = changes_setting(values)
    return changes if len(changes) <= _MOST_CHANGES else None


def block_edits(new: Block, offsets: Iterable[int], old: Block | None) -> list[list[Change]]:
    """The changes that set these bytes. Those in one inner list must not be parted.

    A voice number's top bit resets the rest, so the two always go together, the top bit first.
    """
    edits: dict[Change, list[Change]] = {}
    for offset in sorted(offsets):
        together = _VOICE_NUMBERS.get(offset, [offset]) if new.kind is Kind.PCED else [offset]
        edit = [block_change(new.kind, new.data, each) for each in together]
        edits[edit[0]] = edit
    return [edits[first] for first in sorted(edits, key=lambda change: _rank(change, old))]


def block_edits_between(old: Block, new: Block) -> list[list[Change]] | None:
    """The changes that turn one record into another; None if its dump should go."""
    old, new = as_held(old), as_held(new)
    edits = block_edits(new, old.changes_to(new), old)
    most = _MOST_CHANGES if new.kind is Kind.PCED else _MOST_SETUP_CHANGES
    # A system dump would also set whatever has been changed on the panel since it was read.
    return edits if new.kind is Kind.SYSTEM or sum(map(len, edits)) <= most else None


def as_held(block: Block) -> Block:
    """The record as the unit acts on it: in range, and without junk."""
    return block.as_loaded() if isinstance(block, Performance) else block.clamped()


def _rank(change: Change, old: Block | None) -> int:
    if change.group is Group.PCED and change.number in _NOTE_COUNTS:
        # Lower before raising: the unit silences an instrument that takes the total past eight.
        return change.value - (old.data[change.number] if old else 0)
    return _LAST_SETTINGS.get(change.number, 0) if change.group is Group.SYSTEM else 0


def voice_steps(
    voice: Voice, operators: tuple[bool, ...], twin: Unit, channel: int, early_firmware: bool
) -> Steps:
    aced, vced = (dump.message(channel) for dump in voice.dumps())
    steps = [[aced, vced]]
    if early_firmware:
        # Version 1.0 refuses an ACED's correct checksum. A VCED alone zeroes those fields.
        values = {at: value for at, value in enumerate(voice.data) if at >= VCED_SIZE and value}
        steps = [[vced], *([change.message(channel)] for change in changes_setting(values))]
    # A dump switches every operator on, and is not heard on the performance side.
    if not all(operators) or twin.side is Side.PERFORMANCE:
        steps.append([operators_change(operators).message(channel)])
    return steps


def block_steps(block: Block, twin: Unit, channel: int) -> Steps:
    """The unit may have been touched or restarted, so no step is skipped on the twin's word."""
    steps: list[Dump | Change] = [Dump(block.kind, block.data)]
    if block.kind is Kind.PCED:
        steps.append(TO_EDIT_PERFORMANCE)
    else:
        steps.insert(0, system_change(System.PROTECT, 0))
        steps += [system_change(System.PROTECT, 1)] * twin.setting(System.PROTECT)
    return [[step.message(channel)] for step in steps]


def for_early_firmware(message: bytes) -> bytes | None:
    """Version 1.0 has no aftertouch setting, so its greeting starts one place sooner."""
    gap = System.AFTERTOUCH
    if (dump := read_dump(message)) and dump.kind is Kind.SYSTEM:
        payload = dump.kind.header + dump.data[:gap] + dump.data[gap + 1 :]
        return frame(dump.channel, dump.kind.format, payload)
    change = read_change(message)
    if change is None or change.group is not Group.SYSTEM or change.number < gap:
        return message
    return None if change.number == gap else message[:5] + bytes([change.number - 1]) + message[6:]
