"""The messages that put a whole record into the unit, allowing for its state and its firmware."""

from fourop.link.edits import changes_setting
from fourop.link.pacer import Steps
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind, frame, read_dump
from fourop.tx81z.messages import (
    Change,
    Group,
    System,
    operators_change,
    read_change,
    system_change,
)
from fourop.tx81z.performance import PERFORMANCE
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VCED_SIZE
from fourop.unit.unit import Side, Unit

REFUSED = 127
"""The unit drops a value that is too large, but it still turns to the parameter's page."""
TO_EDIT_PERFORMANCE = Change(Group.PCED, PERFORMANCE.parameters["assign"].offset, (REFUSED,))
"""A performance is not heard on the single side. This crosses over, and alters nothing."""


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
