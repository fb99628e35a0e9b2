"""Finding dumps, and the voices in them, in a stream of bytes with anything else in between."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from fourop.core.errors import LimitError
from fourop.core.midi import CLOCK, END_OF_SYSEX, SYSEX, seven_bit
from fourop.core.text import counted
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Fault, Kind, checksum, read_dump
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.tx81z.voice_table import PACKED_SIZE

MOST_MESSAGES = 100_000
MOST_VOICES = 200_000

_SYSEX = re.compile(rb"\xf0[\x00-\x7f][\x00-\x7f\xf8-\xff]*\xf7?")
_REAL_TIME = bytes(range(CLOCK, 256))
_BEFORE_HEADER = 6


class Found(NamedTuple):
    """A dump, and where it lies in the stream."""

    dump: Dump
    start: int
    body: Sequence[int]
    """The position of each data byte and then, if there is one, of the checksum."""

    @property
    def has_all_data(self) -> bool:
        return len(self.dump.data) == self.dump.kind.size

    def overwritten(self, data: bytes) -> dict[int, int]:
        """The changes to the stream that make this dump hold `data`."""
        bytes_at = zip(self.body, self.dump.data, data, strict=False)
        changes = {place: new for place, old, new in bytes_at if old != new}
        if changes and self.dump.whole and len(self.body) > len(data):
            changes[self.body[len(data)]] = checksum(self.dump.kind.header + data)
        return changes


class Slot(NamedTuple):
    """Where one voice is: at an offset in a bank, or in a run of dumps that ends with a VCED."""

    dumps: tuple[Found, ...]
    offset: int | None = None

    def record(self) -> bytes:
        if self.offset is None:
            return self.voice().packed
        return self.dumps[0].dump.data[self.offset : self.offset + PACKED_SIZE]

    def voice(self) -> Voice:
        if self.offset is None:
            return Voice.from_dumps(found.dump for found in self.dumps)
        return Voice.from_packed(self.record())


@dataclass
class Survey:
    found: list[Found] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    others: list[bytes] = field(default_factory=list)
    """SysEx messages that are not four-operator dumps."""
    problems: list[str] = field(default_factory=list)
    """A clause about each thing that is wrong."""
    cut_off: bool = False

    @property
    def titles(self) -> str:
        """Each kind of dump that was found, once."""
        return ", ".join(dict.fromkeys(each.dump.kind.title for each in self.found))


def find_sysex(stream: bytes) -> list[re.Match[bytes]]:
    """Each message, with any clock bytes inside it. One that is cut off has no F7."""
    matches = list(islice(_SYSEX.finditer(stream), MOST_MESSAGES + 1))
    if len(matches) > MOST_MESSAGES:
        raise LimitError(f"{MOST_MESSAGES:,} SysEx messages")
    return matches


def without_real_time(data: bytes) -> bytes:
    return data.translate(None, _REAL_TIME)


def survey(stream: bytes) -> Survey:
    result = Survey()
    for match in find_sysex(stream):
        message = without_real_time(match[0])
        if dump := read_dump(message):
            result.found.append(_locate(dump, match, len(match[0]) > len(message)))
        elif message[-1] == END_OF_SYSEX or match.start() == 0:
            result.others.append(message)
    for index, found in enumerate(result.found):
        number = f" (dump {index + 1})" if len(result.found) > 1 else ""
        ended = bool(found.body) and stream[found.body[-1]] == END_OF_SYSEX
        result.problems += _problems(found.dump, f"the {found.dump.kind.title}{number}", ended)
        result.cut_off |= Fault.CUT_OFF in found.dump.faults
    _gather_voices(result)
    return result


def survey_bare_bank(data: bytes) -> Survey:
    """The same for a bank's data with no message round it."""
    result = Survey([Found(Dump(Kind.VMEM, data), 0, range(len(data)))])
    _gather_voices(result)
    return result


def _locate(dump: Dump, match: re.Match[bytes], has_clock: bool) -> Found:
    stream, start = match.string, match.start()
    places: Sequence[int] = range(start, match.end())
    if Fault.CUT_OFF in dump.faults and (mended := _without_high_bits(stream, start, dump.kind)):
        dump, places = mended, range(start, start + dump.kind.wire_size)
    elif has_clock:
        places = list(islice((at for at in places if stream[at] < CLOCK), dump.kind.wire_size))
    return Found(dump, start, places[_BEFORE_HEADER + len(dump.kind.header) :])


def _without_high_bits(stream: bytes, start: int, kind: Kind) -> Dump | None:
    """Some librarians left bit 7 set in a name or the sum, which seems to end the message."""
    inside = stream[start + 1 : start + kind.wire_size]
    if inside.find(END_OF_SYSEX) != kind.wire_size - 2 or SYSEX in inside:
        return None
    return read_dump(b"\xf0" + seven_bit(inside[:-1]) + b"\xf7")


def _problems(dump: Dump, subject: str, ended: bool) -> Iterator[str]:
    # A wrong count is the manual's own mistake, and costs nothing.
    for fault in sorted(dump.faults - {Fault.COUNT}, key=list(Fault).index):
        yield f"{subject} {fault.value}{_consequence(dump, fault)}"
    if ended and Fault.CUT_OFF in dump.faults and len(dump.data) > PACKED_SIZE:
        yield f"{subject} may have lost bytes in the middle, which garbles all that follows"


def _consequence(dump: Dump, fault: Fault) -> str:
    if fault in (Fault.CHECKSUM, Fault.TOO_LONG):
        return ", so some values may be wrong"
    if fault is not Fault.CUT_OFF:
        return ""
    missing = dump.kind.size - len(dump.data)
    if not missing:
        return " just before its checksum"
    if dump.kind is not Kind.VMEM:
        return f", {counted(missing, 'byte')} short"
    whole = len(dump.data) // PACKED_SIZE
    lost = f"voices {whole + 1}-{BANK_SIZE} are" if whole + 1 < BANK_SIZE else "the last voice is"
    return f" after {counted(whole, 'whole voice')}, so {lost} missing"


def _gather_voices(result: Survey) -> None:
    run: list[Found] = []
    for found in result.found:
        kind = found.dump.kind
        if kind is Kind.VMEM:
            offsets = range(0, len(found.dump.data) - PACKED_SIZE + 1, PACKED_SIZE)
            result.slots += [Slot((found,), offset) for offset in offsets]
        elif kind in BEFORE_VCED and found.has_all_data:
            run.append(found)
        elif kind is Kind.VCED:
            if found.has_all_data:
                result.slots.append(Slot((*run, found)))
            run = []
        if len(result.slots) > MOST_VOICES:
            raise LimitError(f"{MOST_VOICES:,} voices")
    if run:
        result.problems.append(
            f"the voice that should follow the {run[-1].dump.kind.title} is missing"
        )
        result.cut_off = True
