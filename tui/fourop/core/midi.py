"""MIDI bytes in general: channel messages, and cutting a stream into messages."""

SYSEX, END_OF_SYSEX = 0xF0, 0xF7
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PRESSURE, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xD0, 0xE0
CLOCK, START, CONTINUE, STOP = 0xF8, 0xFA, 0xFB, 0xFC
_REAL_TIME = bytes(range(CLOCK, 256))
SUSTAIN, ALL_NOTES_OFF = 64, 123
MIDDLE_C = 60
SECONDS_PER_BYTE = 0.00032
LONGEST_SYSEX = 1 << 17

_SYSTEM_LENGTHS = {0xF1: 2, 0xF2: 3, 0xF3: 2}
# The MIDI systems, in the order that they are tried, with RtMidi's name for each.
APIS = {
    "alsa": "LINUX_ALSA",
    "coremidi": "MACOSX_CORE",
    "windows": "WINDOWS_MM",
    "jack": "UNIX_JACK",
}


def note_on(channel: int, note: int, velocity: int) -> bytes:
    return bytes([NOTE_ON | channel, note, velocity])


def note_off(channel: int, note: int) -> bytes:
    return bytes([NOTE_OFF | channel, note, 0])


def control(channel: int, number: int, value: int) -> bytes:
    return bytes([CONTROL | channel, number, value])


def program_change(channel: int, program: int) -> bytes:
    return bytes([PROGRAM | channel, program])


def starts_note(message: bytes) -> bool:
    return message[0] & 0xF0 == NOTE_ON and message[2] > 0


def ends_note(message: bytes) -> bool:
    return message[0] & 0xF0 in (NOTE_ON, NOTE_OFF) and not starts_note(message)


def without_real_time(data: bytes) -> bytes:
    return data.translate(None, _REAL_TIME)


def seven_bit(data: bytes) -> bytes:
    return bytes(byte & 0x7F for byte in data)


def wire_time(size: int) -> float:
    return size * SECONDS_PER_BYTE


def message_length(status: int) -> int:
    """Bytes in a message other than SysEx, its status included."""
    if status >= SYSEX:
        return _SYSTEM_LENGTHS.get(status, 1)
    return 2 if status & 0xF0 in (PROGRAM, PRESSURE) else 3


class Splitter:
    """Cuts bytes from a cable into messages, with running status and clock inside SysEx.

    A SysEx message that is interrupted comes out without its F7, so that damage stays visible.
    """

    def __init__(self) -> None:
        self._partial = bytearray()
        self._running_status = 0

    def feed(self, data: bytes) -> list[bytes]:
        messages: list[bytes] = []
        for byte in data:
            if byte >= CLOCK:
                messages.append(bytes([byte]))
            elif byte & 0x80:
                messages += self._status(byte)
            else:
                messages += self._data(byte)
        return messages

    def _status(self, status: int) -> list[bytes]:
        ended = []
        if self._partial[:1] == b"\xf0":
            ended.append(bytes(self._partial) + (b"\xf7" if status == END_OF_SYSEX else b""))
        self._running_status = status if status < SYSEX else 0
        awaits_data = status == SYSEX or message_length(status) > 1
        self._partial = bytearray([status] if awaits_data else [])
        return ended

    def _data(self, byte: int) -> list[bytes]:
        partial = self._partial
        if not partial:
            if not self._running_status:
                return []
            partial.append(self._running_status)
        partial.append(byte)
        if len(partial) < (LONGEST_SYSEX if partial[0] == SYSEX else message_length(partial[0])):
            return []
        self._partial = bytearray()
        return [bytes(partial)]
