"""DX7 banks and singles in a stream of bytes. For a file of any form, see `formats.dx7_files`.

A dump is `F0 43 0n format count data sum F7`.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fourop.core.errors import LimitError
from fourop.core.midi import END_OF_SYSEX, SYSEX, seven_bit, without_real_time
from fourop.dx7.voice import PACKED_SIZE, SINGLE_SIZE, Dx7Voice

BANK_SIZE = 32
MOST_VOICES = 100_000

# Old librarians wrote a bank's count as 10 00, which is 4096 in bytes of eight bits.
HEADER = re.compile(rb"\xf0C[\0-\x0f](?:\x09[\x10 ]\0|\0[\0\1]\x1b)")
_BANK, _SINGLE = 9, 0
_BODY = re.compile(rb"[\0-\x7f\xf8-\xff]*")


class Dx7Entry(NamedTuple):
    record: bytes
    """Packed, or a single's data."""
    doubt: str = ""
    """A sentence, if damage to its file may have garbled it."""

    @property
    def voice(self) -> Dx7Voice:
        is_packed = len(self.record) == PACKED_SIZE
        return (Dx7Voice.from_packed if is_packed else Dx7Voice)(self.record).clamped()

    @property
    def packed(self) -> bytes:
        """With any junk that it came with."""
        return self.record if len(self.record) == PACKED_SIZE else self.voice.packed


@dataclass
class Dx7Survey:
    entries: list[Dx7Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """A clause about each thing that is wrong."""

    @property
    def clean(self) -> int:
        return sum(not entry.doubt for entry in self.entries)

    @property
    def title(self) -> str:
        return "a DX7 voice" if len(self.entries) == 1 else "a DX7 bank"


def wire_size(header: bytes) -> int:
    return 8 + (BANK_SIZE * PACKED_SIZE if header[3] == _BANK else SINGLE_SIZE)


def survey_dx7(stream: bytes, taken: Collection[int] = ()) -> Dx7Survey:
    """`taken` is where messages start that are another instrument's, whatever their headers say."""
    result, faults = Dx7Survey(), []
    for header in HEADER.finditer(stream):
        is_bank = header[0][3] == _BANK
        step, count = (PACKED_SIZE, BANK_SIZE) if is_bank else (SINGLE_SIZE, 1)
        data, fault = _read(stream, header.end(), step * count)
        # A librarian's own header may quote the start of each message that it knows.
        is_quoted = len(data) < step and not result.entries and stream[0] != SYSEX
        if not is_quoted and header.start() not in taken:
            faults.append(("DX7 bank" if is_bank else "DX7 voice", fault))
            doubt = fault and f"Its dump {fault}, so it may be garbled."
            starts = range(0, len(data) - step + 1, step)
            result.entries += [Dx7Entry(data[at : at + step], doubt) for at in starts]
        if max(len(result.entries), len(faults)) > MOST_VOICES:
            raise LimitError(f"{MOST_VOICES:,} DX7 voices")
    for number, (noun, fault) in enumerate(faults, 1):
        if fault:
            result.problems.append(f"the {noun}{f' (dump {number})' * (len(faults) > 1)} {fault}")
    return result


def _read(stream: bytes, start: int, size: int) -> tuple[bytes, str]:
    """A dump's data, and what is wrong with it."""
    run = _BODY.match(stream, start)
    assert run, "the pattern fits anywhere"
    body, ended = without_real_time(run[0]), stream.startswith(b"\xf7", run.end())
    # Some librarians left bit 7 set in a name or the sum, which seems to end the message.
    framed = stream[start : start + size + 2]
    if len(body) <= size and framed[size + 1 :] == b"\xf7" and b"\xf0C" not in framed:
        body = seven_bit(framed[:-1])
    data = body[:size]
    if len(body) <= size:
        return data, "has lost bytes" if ended else "is cut off"
    if body[size] == _checksum(data):
        return data, ""
    too_long = ended and len(body) > size + 1
    return data, "has more bytes than it should" if too_long else "has a bad checksum"


def bank_messages(voices: Sequence[Dx7Voice | Dx7Entry], channel: int = 0) -> list[bytes]:
    """As many banks as it takes. The last is filled up with the initial voice."""
    padding = [Dx7Voice.initial().packed] * (-len(voices) % BANK_SIZE)
    records = [*(voice.packed for voice in voices), *padding]
    starts = range(0, len(records), BANK_SIZE)
    return [_frame(channel, _BANK, b"".join(records[at : at + BANK_SIZE])) for at in starts]


def single_message(voice: Dx7Voice | Dx7Entry, channel: int = 0) -> bytes:
    if isinstance(voice, Dx7Voice):
        return _frame(channel, _SINGLE, voice.clamped().data)
    is_single = len(voice.record) == SINGLE_SIZE
    return _frame(channel, _SINGLE, voice.record if is_single else voice.voice.data)


def _frame(channel: int, format: int, data: bytes) -> bytes:
    head = bytes([SYSEX, 0x43, channel, format, *divmod(len(data), 128)])
    return head + data + bytes([_checksum(data), END_OF_SYSEX])


def _checksum(data: bytes) -> int:
    return -sum(data) & 0x7F
