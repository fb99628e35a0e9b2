"""The MIDI Sample Dump Standard: its messages, and the wave that they carry."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import reduce
from operator import xor
from typing import Self

import numpy as np

from fourop.core.errors import FormatError, LimitError
from fourop.sound.audio.waves import Wave, check_rate, looped, mono
from fourop.tx16w.capacity import DISK_RATES, RATES, nominal

DEPTHS = range(8, 29)
LONGEST = (1 << 21) - 1
"""In samples."""
PACKET_NUMBERS = 128
"""After so many, they start again from 0."""
FORWARDS, NO_LOOP = 0x00, 0x7F
"""The standard's other type of loop, 1, alternates."""

_PACKET_DATA = 120
_MOST_MESSAGES = 250_000
_HEADER_WIDTHS, _LOOP_WIDTHS = (2, 1, 3, 3, 3, 3, 1), (2, 2, 1, 3, 3)
_MESSAGE = re.compile(rb"\xf0\x7e[\0-\x7f]*\xf7?")
_REAL_TIME = bytes(range(0xF8, 0x100))


@dataclass(frozen=True)
class Header:
    number: int
    bits: int
    period: int
    """In nanoseconds."""
    length: int
    loop_start: int = 0
    loop_end: int = 0
    """The last sample that is played."""
    loop_type: int = NO_LOOP
    device: int = 0

    def message(self) -> bytes:
        loop = (self.loop_start, self.loop_end, self.loop_type)
        numbers = (self.number, self.bits, self.period, self.length, *loop)
        return _framed(self.device, b"\x01" + _encoded(numbers, _HEADER_WIDTHS))

    def check(self) -> None:
        """Raise FormatError unless this describes a sound."""
        if self.bits not in DEPTHS or not self.period:
            raise FormatError("The dump's header is damaged: make the dump again.")
        if not self.length:
            raise FormatError("The dump has no samples in it: choose another.")
        check_rate(self.rate)

    @property
    def rate(self) -> float:
        """A period is whole nanoseconds, so this is the roundest rate that it could stand for."""
        exact = 1e9 / self.period
        rounded = (math.ceil(exact / step - 0.5) * step for step in (1000, 25, 10))
        likely = (*RATES, *DISK_RATES, *rounded)
        return next((rate for rate in likely if rate and abs(1e9 / rate - self.period) < 1), exact)

    @property
    def sample_size(self) -> int:
        """In bytes."""
        return math.ceil(self.bits / 7)

    @property
    def packet_count(self) -> int:
        return math.ceil(self.length * self.sample_size / _PACKET_DATA)

    def with_loop(self, points: "LoopPoints") -> Self:
        return replace(self, loop_start=points.start, loop_end=points.end, loop_type=points.type)


@dataclass(frozen=True)
class Packet:
    number: int
    data: bytes
    intact: bool = True
    """Whether its length and checksum hold."""
    device: int = 0

    def message(self) -> bytes:
        body = bytes([0x02, self.number]) + self.data
        return _framed(self.device, body + bytes([reduce(xor, body, 0x7E ^ self.device)]))


@dataclass(frozen=True)
class Request:
    number: int
    device: int = 0

    def message(self) -> bytes:
        return _framed(self.device, b"\x03" + _encoded([self.number], [2]))


class Answer(IntEnum):
    WAIT = 0x7C
    CANCEL = 0x7D
    NAK = 0x7E
    ACK = 0x7F


ACK, NAK, CANCEL, WAIT = Answer.ACK, Answer.NAK, Answer.CANCEL, Answer.WAIT


@dataclass(frozen=True)
class Handshake:
    kind: Answer
    number: int = 0
    """The packet's."""
    device: int = 0

    def message(self) -> bytes:
        return _framed(self.device, bytes([self.kind, self.number]))


@dataclass(frozen=True)
class LoopPoints:
    number: int
    """The sample's."""
    loop: int
    """Loop 0 is the header's."""
    type: int
    start: int
    end: int
    device: int = 0

    def message(self) -> bytes:
        numbers = (self.number, self.loop, self.type, self.start, self.end)
        return _framed(self.device, b"\x05\x01" + _encoded(numbers, _LOOP_WIDTHS))


@dataclass(frozen=True)
class LoopRequest:
    number: int
    loop: int = 0
    device: int = 0

    def message(self) -> bytes:
        return _framed(self.device, b"\x05\x02" + _encoded([self.number, self.loop], [2, 2]))


Message = Header | Packet | Request | Handshake | LoopPoints | LoopRequest


def parse(message: bytes) -> Message | None:
    """A packet that is garbled or cut short is still a Packet, so that it can be asked for."""
    if len(message) < 5 or not _MESSAGE.fullmatch(message) or message[4] == 0xF7:
        return None
    device, kind, body = message[2], message[3], message[4:].removesuffix(b"\xf7")
    if kind == 0x02:
        packet = Packet(body[0], body[1 : 1 + _PACKET_DATA], device=device)
        intact = len(packet.data) == _PACKET_DATA and packet.message() == message
        return packet if intact else replace(packet, intact=False)
    if message[-1] != 0xF7:
        return None
    match kind, body[0], len(body):
        case 0x01, _, 16 | 17:  # Yamaha's manual shows a checksum, which the standard lacks.
            number, bits, period, length, start, end, loop_type = _decoded(body, _HEADER_WIDTHS)
            return Header(number, bits, period, length, start, end, loop_type, device)
        case 0x03, _, 2:
            return Request(_decoded(body, [2])[0], device)
        case 0x05, 0x01, 12:
            number, loop, loop_type, start, end = _decoded(body[1:], _LOOP_WIDTHS)
            return LoopPoints(number, loop, loop_type, start, end, device)
        case 0x05, 0x02, 5:
            number, loop = _decoded(body[1:], [2, 2])
            return LoopRequest(number, loop, device)
        case _, number, 1 if kind >= WAIT:
            return Handshake(Answer(kind), number, device)
    return None


def _framed(device: int, body: bytes) -> bytes:
    return bytes([0xF0, 0x7E, device, *body, 0xF7])


def _encoded(numbers: Iterable[int], widths: Iterable[int]) -> bytes:
    """Seven bits a byte, the least significant first."""
    pairs = zip(numbers, widths, strict=True)
    return bytes(number >> 7 * place & 0x7F for number, width in pairs for place in range(width))


def _decoded(data: bytes, widths: Iterable[int]) -> list[int]:
    rest = iter(data)
    return [sum(next(rest) << 7 * place for place in range(width)) for width in widths]


def dump(
    wave: Wave, bits: int = 12, number: int = 0, device: int = 0
) -> tuple[Header, list[Packet]]:
    """At the wave's own rate, with its channels mixed."""
    if bits not in DEPTHS:
        raise FormatError(f"A sample dump cannot have {bits} bits: use 8 to 28.")
    if wave.frames > LONGEST:
        raise FormatError(
            f"The sound has {wave.frames:,} samples, too long for a sample dump, which holds "
            f"{LONGEST:,}: shorten it, or use a lower --rate."
        )
    check_rate(wave.rate)
    # Other programs round the period down. The extra is for rates that a float cannot hold.
    period = int(1e9 / nominal(wave.rate) + 1e-6)
    loop = (wave.loop[0], wave.loop[1] - 1, FORWARDS) if wave.loop else (0, 0, NO_LOOP)
    header = Header(number, bits, period, wave.frames, *loop, device)
    unsigned = mono(wave).integers(bits) + (1 << bits - 1)
    justified = unsigned << 7 * header.sample_size - bits
    data = (justified[:, None] >> _shifts(header) & 0x7F).astype(np.uint8).tobytes()
    pieces = (data[at : at + _PACKET_DATA] for at in range(0, len(data), _PACKET_DATA))
    return header, [
        Packet(index % PACKET_NUMBERS, piece.ljust(_PACKET_DATA, b"\0"), device=device)
        for index, piece in enumerate(pieces)
    ]


def _shifts(header: Header) -> np.ndarray:
    return 7 * np.arange(header.sample_size, dtype=np.int32)[::-1]


def wave_of(header: Header, packets: Sequence[Packet]) -> Wave:
    """Raises FormatError, naming the packet, unless all are there, intact and in order."""
    header.check()
    count = header.packet_count
    for index in range(count):
        if fault := _fault(packets, index):
            raise FormatError(f"Packet {index + 1:,} of {count:,} {fault}: make the dump again.")
    data = b"".join(packet.data for packet in packets[:count])
    digits = np.frombuffer(data, np.uint8).reshape(-1, header.sample_size)[: header.length]
    unsigned = (digits << _shifts(header)).sum(axis=1) >> 7 * header.sample_size - header.bits
    wave = Wave.from_integers(unsigned - (1 << header.bits - 1), header.bits, header.rate)
    # A loop from 0 to 0 is how some programs write none.
    if header.loop_type == NO_LOOP or header.loop_start == header.loop_end:
        return wave
    return looped(wave, header.loop_start, header.loop_end + 1, header.loop_type == FORWARDS)


def _fault(packets: Sequence[Packet], index: int) -> str | None:
    if index >= len(packets):
        return "is missing, as the dump is cut off"
    if not packets[index].intact:
        whole = len(packets[index].data) == _PACKET_DATA
        return "is damaged (its checksum is wrong)" if whole else "is damaged or cut off"
    return None if packets[index].number == index % PACKET_NUMBERS else "is missing or out of order"


def sds_bytes(wave: Wave, bits: int = 12, number: int = 0, device: int = 0) -> bytes:
    """An .sds file is the header and then the packets."""
    header, packets = dump(wave, bits, number, device)
    return header.message() + b"".join(packet.message() for packet in packets)


def read_sds(data: bytes) -> Wave:
    """A recording of a transfer reads too, with its handshakes and its packets sent twice."""
    if data.count(0xF0) > _MOST_MESSAGES:
        raise LimitError(f"{_MOST_MESSAGES:,} messages")
    found = (parse(each[0]) for each in _MESSAGE.finditer(data.translate(None, _REAL_TIME)))
    header = next((message for message in found if isinstance(message, Header)), None)
    if header is None:
        raise FormatError("The dump's header is damaged or missing: make the dump again.")
    packets: list[Packet] = []
    for message in found:
        match message:
            case Packet() if packets and packets[-1].number == message.number:
                packets[-1] = message if message.intact else packets[-1]
            case Packet():
                packets.append(message)
            case LoopPoints(number=header.number, loop=0):
                header = header.with_loop(message)
            case Header() if packets:
                more = "The file holds more than one sample, and only the first was read."
                return wave_of(header, packets).warned(more)
    return wave_of(header, packets)
