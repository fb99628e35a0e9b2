"""Any MIDI message in words, with the panel's names and values."""

from fourop.core import midi
from fourop.core.display import note_name
from fourop.core.fields import Parameter, show_name
from fourop.tx81z.dumps import Dump, Kind, read_dump, read_request
from fourop.tx81z.messages import (
    GROUPS,
    Change,
    Group,
    block_change,
    operators_in,
    pressed_button,
    read_change,
)
from fourop.tx81z.performance import Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE

_CONTROLLERS = {
    1: "modulation wheel", 2: "breath", 4: "foot", 5: "portamento time", 7: "volume", 10: "pan",
    64: "sustain", 65: "portamento", 123: "all notes off", 126: "mono", 127: "poly",
}  # fmt: skip
_SYSTEM = {
    0xF1: "time code", 0xF2: "song position", 0xF3: "song select", 0xF6: "tune request",
    0xF8: "clock", 0xFA: "start", 0xFB: "continue", 0xFC: "stop", 0xFE: "active sensing",
    0xFF: "system reset",
}  # fmt: skip
_KINDS = {group: kind for kind, group in GROUPS.items()}


def describe(message: bytes) -> str:
    """One message, as `Splitter` cuts them."""
    status = message[0]
    if status == midi.SYSEX:
        words = _exclusive(message)
        if words:
            return f"ch {(message[2] & 15) + 1} {words}"
        cut = "" if message[-1] == midi.END_OF_SYSEX else ", cut off"
        return f"other SysEx, {len(message)} bytes{cut}"
    if status > midi.SYSEX:
        return _SYSTEM.get(status, f"undefined status {status:02X}")
    return f"ch {(status & 15) + 1} {_channel_message(message)}"


def _channel_message(message: bytes) -> str:
    first, last = message[1], message[-1]
    match message[0] & 0xF0:
        case midi.NOTE_ON if last:
            return f"note on {note_name(first)}, velocity {last}"
        case midi.NOTE_ON | midi.NOTE_OFF:
            return f"note off {note_name(first)}"
        case midi.CONTROL:
            return f"{_CONTROLLERS.get(first, f'controller {first}')} = {last}"
        case midi.PROGRAM:
            return f"program {first + 1}"
        case midi.PRESSURE:
            return f"aftertouch {first}"
        case midi.BEND:
            return f"pitch bend {last * 128 + first - 8192:+}"
    return f"aftertouch {last} on {note_name(first)}"


def _exclusive(message: bytes) -> str | None:
    if change := read_change(message):
        return _change(change)
    if kind := read_request(message):
        return f"request for the {kind.title}"
    dump = read_dump(message)
    return _dump(dump) if dump else None


def _dump(dump: Dump) -> str:
    words = f"{dump.kind.title} dump"
    if dump.whole and dump.kind is Kind.VCED:
        words += f' "{Voice.from_dumps([dump]).name}"'
    elif dump.whole and dump.kind is Kind.PCED:
        words += f' "{Performance(dump.data).name}"'
    faults = " and ".join(sorted(fault.value for fault in dump.faults))
    return f"{words}, which {faults}" if faults else words


def _change(change: Change) -> str:
    if change.group is Group.SWITCH:
        button = pressed_button(Change(Group.SWITCH, change.number, (127,)))
        name = button.value.upper() if button else "button"
        return f"{name} {'pressed' if pressed_button(change) else 'released'}"
    if not change.edits_voice:
        kind = _KINDS[change.group]
        table = BLOCKS[kind].table
        blank = bytes(table.size)
        offsets = [
            o for o in range(table.size) if block_change(kind, blank, o).number == change.number
        ]
    elif change.voice_offset is not None:
        table, offsets = VOICE, [change.voice_offset]
    else:
        on = [str(number) for number, sounds in enumerate(operators_in(change), 1) if sounds]
        return f"operators on: {' '.join(on) or 'none'}"

    data = bytearray(table.defaults())
    for offset, value in zip(offsets, change.values, strict=True):
        data[offset] = value
    words = []
    for field in {f.name: f for offset in offsets if (f := table.at.get(offset))}.values():
        place = field.offsets.index(offsets[0]) + 1 if offsets[0] in field.offsets else 0
        if not isinstance(field, Parameter):
            words.append(f'{field.name} letter {place} = "{show_name(bytes(change.values))}"')
        elif len(field.offsets) > len(offsets):
            words.append(f"{field.name} byte {place} = {change.value}")
        elif (stored := field.stored(bytes(data))) in field.values:
            words.append(f"{field.name} = {field.show(bytes(data))} ({field.title})")
        else:
            words.append(f"{field.name}: {stored} is out of range")
    return ", ".join(words) or f"unused parameter {change.number} = {change.value}"
