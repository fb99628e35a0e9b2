"""Bulk dumps and the requests for them: `F0 43 0n format count header data sum F7`."""

from dataclasses import dataclass, field
from enum import Enum

from fourop.core.midi import END_OF_SYSEX

YAMAHA = b"\xf0\x43"
UNIVERSAL_FORMAT = 0x7E
_DUMP, _REQUEST = 0x00, 0x20
# Firmware V1.6 also accepts these offsets from the true sum, probably for early firmware's sake.
_EARLY_FIRMWARE_SUMS = (0x30, 0x40)
_AFTERTOUCH = 10


class Kind(Enum):
    VCED = ("voice", 0x03, b"", 93)
    ACED = ("additional voice data", 0x7E, b"LM  8976AE", 23)
    VMEM = ("voice bank", 0x04, b"", 4096)
    PCED = ("performance", 0x7E, b"LM  8976PE", 110)
    PMEM = ("performance bank", 0x7E, b"LM  8976PM", 2432)
    SYSTEM = ("system settings", 0x7E, b"LM  8976S0", 27)
    PROGRAMS = ("program change table", 0x7E, b"LM  8976S1", 256)
    EFFECTS = ("effects", 0x7E, b"LM  8976S2", 55)
    OCTAVE = ("octave tuning", 0x7E, b"LM  MCRTE0", 24)
    KEYBOARD = ("full keyboard tuning", 0x7E, b"LM  MCRTE1", 256)
    # Later models put these before a voice. A TX81Z ignores them.
    ACED2 = ("DX11 voice data", 0x7E, b"LM  8023AE", 10)
    ACED3 = ("V50 voice data", 0x7E, b"LM  8073AE", 20)
    EFEDS = ("TQ5 effect data", 0x7E, b"LM  8036EF", 3)
    DELAY = ("DS55 delay data", 0x7E, b"LM  8054DL", 2)

    def __init__(self, title: str, format: int, header: bytes, size: int) -> None:
        self.title = title
        self.format = format
        self.header = header
        self.size = size

    @property
    def wire_size(self) -> int:
        return len(self.header) + self.size + 8


BEFORE_VCED = (Kind.ACED, Kind.ACED2, Kind.ACED3, Kind.EFEDS, Kind.DELAY)
"""A single voice is a run of these, ended by a VCED."""


class Fault(Enum):
    CUT_OFF = "is cut off"
    TOO_LONG = "has more bytes than it should"
    CHECKSUM = "has a bad checksum"
    EARLY_CHECKSUM = "has a bad checksum, though of a kind that the TX81Z accepts"
    COUNT = "gives a wrong byte count"
    HEADER = "has a voice's header"
    SHORT_SYSTEM = "is from firmware 1.0, which has no aftertouch setting"
    # Only files are searched for the rest.
    FORMAT = "has the wrong format byte, so it was read by its content"
    INTERRUPTED = "is broken up by other MIDI bytes, which were left out"
    TRANSLATED = "had its line endings changed by a transfer as text, which was undone"
    OUT_OF_STEP = "has lost or gained bytes"
    ORDER = "comes before its additional voice data, not after"


@dataclass(frozen=True)
class Dump:
    kind: Kind
    data: bytes
    channel: int = field(default=0, compare=False)
    faults: frozenset[Fault] = field(default=frozenset(), compare=False)

    @property
    def whole(self) -> bool:
        """Whether all the data is there and in place, though its checksum may be wrong."""
        return not self.faults & {Fault.CUT_OFF, Fault.TOO_LONG, Fault.OUT_OF_STEP}

    @property
    def sound(self) -> bool:
        return self.whole and Fault.CHECKSUM not in self.faults

    def message(self, channel: int = 0) -> bytes:
        """The correct form, whatever faults it was read with."""
        if len(self.data) != self.kind.size:
            raise ValueError(f"{len(self.data)} bytes are not a whole {self.kind.title}")
        return frame(channel, self.kind.format, self.kind.header + self.data)


def checksum(payload: bytes) -> int:
    return -sum(payload) & 0x7F


def frame(channel: int, format: int, payload: bytes) -> bytes:
    head = bytes([_DUMP | channel, format, *divmod(len(payload), 128)])
    return YAMAHA + head + payload + bytes([checksum(payload), END_OF_SYSEX])


def request(kind: Kind, channel: int) -> bytes:
    """Asking for ACED brings the VCED as well."""
    return YAMAHA + bytes([_REQUEST | channel, kind.format]) + kind.header + b"\xf7"


def read_request(message: bytes) -> Kind | None:
    if len(message) < 5 or message[2] & 0xF0 != _REQUEST:
        return None
    return next((kind for kind in Kind if request(kind, message[2] & 15) == message), None)


def read_dump(message: bytes) -> Dump | None:
    """The dump in a SysEx message, with its faults; None if it is anything else."""
    if len(message) < 6 or not message.startswith(YAMAHA) or message[2] & 0xF0 != _DUMP:
        return None
    kind = next(
        (kind for kind in Kind if kind.format == message[3] and message.startswith(kind.header, 6)),
        None,
    )
    if kind is None:
        return None
    ended = message[-1] == END_OF_SYSEX
    body = message[6 + len(kind.header) : -1 if ended else None]
    count = message[4] * 128 + message[5]
    faults, header, size = set(), kind.header, kind.size

    if kind is Kind.ACED and len(body) == Kind.PCED.size + 1:
        kind, size = Kind.PCED, Kind.PCED.size
        faults.add(Fault.HEADER)
    elif kind is Kind.SYSTEM and count == len(header) + size - 1 and len(body) == size:
        size -= 1
        faults.add(Fault.SHORT_SYSTEM)

    data = body[:size]
    if len(body) <= size:
        faults.add(Fault.CUT_OFF)
    elif ended and len(body) > size + 1:
        faults.add(Fault.TOO_LONG)
    else:
        faults |= _checksum_faults(kind, header, data, body[size])
    if count != len(header) + size:
        faults.add(Fault.COUNT)
    if Fault.SHORT_SYSTEM in faults:
        data = data[:_AFTERTOUCH] + b"\0" + data[_AFTERTOUCH:]
    return Dump(kind, data, message[2] & 15, frozenset(faults))


def _checksum_faults(kind: Kind, header: bytes, data: bytes, given: int) -> set[Fault]:
    error = given - checksum(header + data) & 0x7F
    # Edisyn leaves the header out of a full tuning's sum.
    if error == 0 or (kind is Kind.KEYBOARD and given == checksum(data)):
        return set()
    return {Fault.EARLY_CHECKSUM if error in _EARLY_FIRMWARE_SUMS else Fault.CHECKSUM}
