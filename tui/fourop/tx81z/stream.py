"""Finding dumps, and the voices in them, in a stream of bytes with anything else in between."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from fourop.core.errors import FormatError, LimitError
from fourop.core.midi import CLOCK, END_OF_SYSEX, SYSEX, seven_bit, without_real_time
from fourop.tx81z.damage import examine
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Fault, Kind, checksum, read_dump
from fourop.tx81z.mending import Mended, mend
from fourop.tx81z.performance import Performance
from fourop.tx81z.realigning import SHAPES
from fourop.tx81z.relatives import has_block_number, records_in_use
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

MOST_MESSAGES = 100_000
MOST_VOICES = 200_000

_SYSEX = re.compile(rb"\xf0[\xf8-\xff]*[\x00-\x7f][\x00-\x7f\xf8-\xff]*\xf7?")
_BEFORE_HEADER = 6
_PART_OF_ACED = re.compile(rb"\xf0\x43[\0-\x0f]\x7e\0\x21|976AE")
_BYTES_MOVED = {Fault.INTERRUPTED, Fault.TRANSLATED, Fault.OUT_OF_STEP}
_MISPAIRED = "Its file's dumps are out of order, so it may have another voice's waves."
_NO_WAVES = "Its additional voice data is damaged, so its waves and frequencies may be wrong."


class Found(NamedTuple):
    """A dump, and where it lies in the stream."""

    dump: Dump
    start: int
    body: Sequence[int]
    """The position of each data byte and then, if there is one, of the checksum."""
    doubts: Mapping[int, str] = {}
    """By the index of each record in it that may be garbled."""
    before: bytes = b""
    """The last few bytes between it and the dump before."""

    @property
    def has_all_data(self) -> bool:
        return len(self.dump.data) == self.dump.kind.size

    def overwritten(self, data: bytes) -> dict[int, int]:
        """The changes to the stream that make this dump hold `data`."""
        if self.dump.faults & _BYTES_MOVED:
            raise FormatError(f"The {self.dump.kind.title} is damaged: save under another name.")
        bytes_at = zip(self.body, self.dump.data, data, strict=False)
        changes = {place: new for place, old, new in bytes_at if old != new}
        if changes and self.dump.whole and len(self.body) > len(data):
            changes[self.body[len(data)]] = checksum(self.dump.kind.header + data)
        return changes


class Slot(NamedTuple):
    """Where a voice or performance is: at an offset in a dump, or in a run that ends in a VCED."""

    dumps: tuple[Found, ...]
    offset: int | None = None
    doubt: str = ""

    def record(self) -> bytes:
        if self.offset is None:
            return self.voice().packed
        return self.dumps[0].dump.data[self.offset : self.offset + PACKED_SIZE]

    def voice(self) -> Voice:
        if self.offset is None:
            return Voice.from_dumps(found.dump for found in self.dumps)
        return Voice.from_packed(self.record())

    def performance(self) -> Performance:
        dump = self.dumps[0].dump
        if dump.kind is Kind.PCED:
            return Performance(dump.data)
        return Performance.from_packed(dump.data[self.offset :])


@dataclass
class Survey:
    found: list[Found] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    performances: list[Slot] = field(default_factory=list)
    others: list[bytes] = field(default_factory=list)
    """SysEx messages that are not four-operator dumps."""
    problems: list[str] = field(default_factory=list)
    """A clause about each thing that is wrong."""
    cut_off: bool = False

    @property
    def titles(self) -> str:
        """Each kind of dump that was found, once."""
        return ", ".join(dict.fromkeys(each.dump.kind.title for each in self.found))

    def performance_places(self) -> list[tuple[int, int]]:
        """The index of each performance's dump, and its index in that dump."""
        dumps = {found.start: index for index, found in enumerate(self.found)}
        size = SHAPES[Kind.PMEM].size
        return [(dumps[s.dumps[0].start], (s.offset or 0) // size) for s in self.performances]


def find_sysex(stream: bytes) -> list[re.Match[bytes]]:
    """Each message, with any clock bytes inside it. One that is cut off has no F7."""
    matches = list(islice(_SYSEX.finditer(stream), MOST_MESSAGES + 1))
    if len(matches) > MOST_MESSAGES:
        raise LimitError(f"{MOST_MESSAGES:,} SysEx messages")
    return matches


def survey(stream: bytes) -> Survey:
    result = Survey()
    problems: list[list[str]] = []
    end = 0
    for match in find_sysex(stream):
        if match.start() < end:
            continue  # A piece of the dump before.
        message = without_real_time(match[0])
        if reading := _read(match, message):
            before = stream[max(end, match.start() - 2 * Kind.ACED.wire_size) : match.start()]
            verdict, end = examine(reading.dump, reading.message), reading.end
            body = _body(reading, match, len(match[0]) > len(message))
            result.found.append(Found(verdict.dump, match.start(), body, verdict.doubts, before))
            problems.append(verdict.problems)
        elif message[-1] == END_OF_SYSEX or match.start() == 0:
            result.others.append(message)
    for index, found in enumerate(result.found):
        number = f" (dump {index + 1})" if len(result.found) > 1 else ""
        result.problems += [f"the {found.dump.kind.title}{number} {p}" for p in problems[index]]
        result.cut_off |= Fault.CUT_OFF in found.dump.faults
    _put_in_order(result)
    _gather(result)
    return result


def survey_bare_bank(data: bytes) -> Survey:
    """The same for a bank's data with no message round it."""
    result = Survey([Found(Dump(Kind.VMEM, data), 0, range(len(data)))])
    _gather(result)
    return result


def _read(match: re.Match[bytes], message: bytes) -> Mended | None:
    stream, start = match.string, match.start()
    dump = read_dump(message)
    if dump and dump.sound:
        return Mended(dump, message, match.end())
    plain = dump and Fault.CUT_OFF in dump.faults and _without_high_bits(stream, start, dump.kind)
    if plain and plain.dump.sound:
        return plain
    mended = mend(stream, start, match.end())
    return mended if not plain or (mended and mended.dump.sound) else plain


def _without_high_bits(stream: bytes, start: int, kind: Kind) -> Mended | None:
    """Some librarians left bit 7 set in a name or the sum, which seems to end the message."""
    inside = stream[start + 1 : start + kind.wire_size]
    if inside.find(END_OF_SYSEX) != kind.wire_size - 2 or SYSEX in inside:
        return None
    message = b"\xf0" + seven_bit(inside[:-1]) + b"\xf7"
    dump = read_dump(message)
    return Mended(dump, message, start + kind.wire_size) if dump else None


def _body(reading: Mended, match: re.Match[bytes], has_clock: bool) -> Sequence[int]:
    kind = reading.dump.kind
    places: Sequence[int] = range(match.start(), reading.end)
    if has_clock and reading.end == match.end():
        places = list(islice((at for at in places if match.string[at] < CLOCK), kind.wire_size))
    return places[_BEFORE_HEADER + len(kind.header) :]


def _put_in_order(result: Survey) -> None:
    """Some programs save each VCED before its ACED, which would give it to the next voice."""
    found = result.found
    places = [at for at, each in enumerate(found) if each.dump.kind in (Kind.VCED, Kind.ACED)]
    kinds = [found[at].dump.kind for at in places]
    if not kinds or kinds != [Kind.VCED, Kind.ACED] * (len(kinds) // 2):
        return
    # Several could also be in the right order, with both ends of the file lost.
    doubts = {0: _MISPAIRED} if len(kinds) > 2 else {}
    for first, second in zip(places[::2], places[1::2], strict=True):
        voice = found[first]
        dump = replace(voice.dump, faults=voice.dump.faults | {Fault.ORDER})
        found[first] = found[second]
        found[second] = voice._replace(dump=dump, doubts={**doubts, **voice.doubts})
    result.problems.append(f"each voice {Fault.ORDER.value}, and was paired that way")


def _gather(result: Survey) -> None:
    blocks = Counter(each.dump.kind for each in result.found if has_block_number(each.before))
    run: list[Found] = []
    spare_aced = False
    has_aceds = any(each.dump.kind is Kind.ACED for each in result.found)
    for index, found in enumerate(result.found):
        kind = found.dump.kind
        if shape := SHAPES.get(kind):
            used = records_in_use(found.dump, blocks[kind] * has_block_number(found.before))
            slots = result.slots if kind is Kind.VMEM else result.performances
            slots += [Slot((found,), n * shape.size, found.doubts.get(n, "")) for n in range(used)]
        elif kind is Kind.PCED and found.has_all_data:
            result.performances.append(Slot((found,), 0, found.doubts.get(0, "")))
        elif kind in BEFORE_VCED:
            spare_aced |= kind is Kind.ACED and any(each.dump.kind is kind for each in run)
            run.append(found)
        elif kind is Kind.VCED:
            if found.has_all_data:
                whole = (each for each in run if each.has_all_data)
                follows_damage = index > 0 and not result.found[index - 1].dump.whole
                doubt = _doubt_about_single(run, found, has_aceds, follows_damage)
                result.slots.append(Slot((*whole, found), None, doubt))
            run = []
        if len(result.slots) > MOST_VOICES:
            raise LimitError(f"{MOST_VOICES:,} voices")
    if run := [found for found in run if found.has_all_data]:
        result.problems.append(
            f"the voice that should follow the {run[-1].dump.kind.title} is missing"
        )
        result.cut_off = True
    if any(slot.doubt == _NO_WAVES for slot in result.slots) and not result.problems:
        result.problems.append("a voice's additional voice data cannot be read")
    if run or spare_aced:
        _doubt_pairs(result)


def _doubt_about_single(
    run: Sequence[Found], vced: Found, has_aceds: bool, follows_damage: bool
) -> str:
    if doubt := vced.doubts.get(0):
        return doubt
    damaged = any(found.doubts or not found.has_all_data for found in run)
    # A DX100 voice has no ACED, so only the remains of one show that it is missing.
    remains = _PART_OF_ACED.search(vced.before) or (
        has_aceds and (follows_damage or vced.before.endswith(b"\xf7"))
    )
    return _NO_WAVES if damaged or (remains and not run) else ""


def _doubt_pairs(result: Survey) -> None:
    """With an ACED left over and a voice that has none, any of them may belong to another."""
    singles = [at for at, slot in enumerate(result.slots) if slot.offset is None]
    if any(len(result.slots[at].dumps) == 1 for at in singles):
        result.problems.append("the voices and their additional voice data are not in pairs")
        for at in singles:
            result.slots[at] = result.slots[at]._replace(doubt=_MISPAIRED)
