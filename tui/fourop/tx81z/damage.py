"""What is wrong with a dump, in words, and which voices or performances that puts in doubt."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from fourop.core.midi import END_OF_SYSEX
from fourop.core.text import counted
from fourop.tx81z.dumps import Dump, Fault, checksum
from fourop.tx81z.realigning import RECORDS, SHAPES, Realigned, is_out_of_step, realign

_NEAR_SLIP = "Bytes were lost or added in or beside it, so it may be garbled."
_SOMEWHERE = "Its dump is damaged at a place that cannot be found, so it may be garbled."
_MOST_RUNS_LISTED = 6


class Verdict(NamedTuple):
    dump: Dump
    """With a bank's records back in step."""
    problems: list[str]
    """Each is a clause, to follow the dump's name."""
    doubts: Mapping[int, str]
    """By the record's index in the dump."""


def examine(dump: Dump, message: bytes) -> Verdict:
    """`message` is what the dump was read from."""
    ended = message[-1] == END_OF_SYSEX
    if dump.kind not in SHAPES:
        # An F7 that comes early means a byte lost from anywhere, and the checksum read as data.
        only_cut = Fault.CUT_OFF in dump.faults and not ended
        return Verdict(dump, list(_faults(dump)), {} if dump.sound or only_cut else {0: _SOMEWHERE})
    if Fault.EARLY_CHECKSUM in dump.faults and _has_one_line_ending(dump.data):
        dump = replace(dump, faults=dump.faults - {Fault.EARLY_CHECKSUM} | {Fault.CHECKSUM})
    if dump.sound and not is_out_of_step(dump.kind, dump.data):
        return Verdict(dump, list(_faults(dump)), {})
    body = message[6 + len(dump.kind.header) : -1 if ended else None]
    if _is_short_bank(dump, message, body):
        return Verdict(replace(dump, data=body[:-1]), list(_faults(dump)), {})
    data = dump.data if dump.whole or not ended or _lacks_only_its_sum(dump) else body[:-1]
    result = realign(dump.kind, data, ended or dump.whole)
    size = SHAPES[dump.kind].size
    # If it only stops early, all that it has is still in step.
    stops_early = len(result.data) < dump.kind.size and len(data) % size
    slips = [at for at in result.slips if not stops_early or at < len(result.data) // size - 1]
    if slips:
        return _realigned(dump, result, slips[0], len(data) - dump.kind.size)
    if dump.sound:
        dump = replace(dump, faults=dump.faults | {Fault.OUT_OF_STEP})
    records = range(len(dump.data) // size)
    if Fault.CUT_OFF not in dump.faults or (ended and len(data) < len(dump.data)):
        doubtful = result.doubtful if stops_early else frozenset(records)
    else:
        doubtful = result.doubtful
    doubts = dict.fromkeys(sorted(doubtful.intersection(records)), _SOMEWHERE)
    return Verdict(dump, [*_faults(dump), *_doubtful(dump, doubts)], doubts)


def _has_one_line_ending(data: bytes) -> bool:
    """Sixteen LFs turned into CRs put the sum out by just what early firmware does."""
    fewer, more = sorted(map(data.count, b"\r\n"))
    return not fewer and more >= 16


def _is_short_bank(dump: Dump, message: bytes, body: bytes) -> bool:
    """Some librarians write a DX100's 24 voices alone, with a count and a sum to match."""
    payload = dump.kind.header + body[:-1]
    counted_right = message[4] * 128 + message[5] == len(payload)
    whole_records = len(body) % SHAPES[dump.kind].size == 1 and len(body) <= dump.kind.size
    return counted_right and whole_records and checksum(payload) == body[-1]


def _lacks_only_its_sum(dump: Dump) -> bool:
    """Otherwise one byte has gone from the data, and the last byte here is the checksum."""
    size = SHAPES[dump.kind].size
    last_bytes = dump.data[size - 1 :: size]
    return Fault.CUT_OFF in dump.faults and len(last_bytes) == RECORDS and len(set(last_bytes)) == 1


def _realigned(dump: Dump, result: Realigned, first: int, gained: int) -> Verdict:
    shape = SHAPES[dump.kind]
    count = len(result.data) // shape.size
    change = "has lost or gained bytes"
    if count == RECORDS and gained:
        change = f"has {'gained' if gained > 0 else 'lost'} {counted(abs(gained), 'byte')}"
    if first - 1 in result.doubtful:
        first -= 1
    sure = sum(at not in result.doubtful for at in range(first, count))
    problem = f"{change}, and goes wrong at {shape.noun} {min(first + 1, RECORDS)}"
    problem += f"; {counted(sure, shape.noun)} after that could be realigned" * bool(sure)
    missing = RECORDS - count
    problem += f"; {counted(missing, shape.noun)} could not be found" * bool(missing)
    faults = dump.faults - {Fault.CHECKSUM} | {Fault.OUT_OF_STEP}
    doubts = dict.fromkeys(sorted(result.doubtful), _NEAR_SLIP)
    problem += f"; {_numbers(shape.noun, doubts)}" * bool(doubts)
    return Verdict(replace(dump, data=result.data, faults=faults), [problem], doubts)


def _doubtful(dump: Dump, doubts: Mapping[int, str]) -> Iterator[str]:
    if doubts and Fault.CUT_OFF in dump.faults:
        yield f"may have lost bytes in the middle: {_numbers(SHAPES[dump.kind].noun, doubts)}"


def _numbers(noun: str, doubts: Mapping[int, str]) -> str:
    """Such as "voices 2-4, 9 are doubtful"."""
    firsts = [at + 1 for at in doubts if at - 1 not in doubts]
    lasts = [at + 1 for at in doubts if at + 1 not in doubts]
    runs = [f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    if len(runs) > _MOST_RUNS_LISTED:
        return f"{counted(len(doubts), noun)} are doubtful"
    listed = ", ".join(runs)
    return f"{noun}s {listed} are doubtful" if len(doubts) > 1 else f"{noun} {listed} is doubtful"


def _faults(dump: Dump) -> Iterator[str]:
    # A wrong count is the manual's own mistake, and costs nothing.
    for fault in sorted(dump.faults - {Fault.COUNT}, key=list(Fault).index):
        yield fault.value + _consequence(dump, fault)


def _consequence(dump: Dump, fault: Fault) -> str:
    if fault in (Fault.CHECKSUM, Fault.TOO_LONG):
        return ", so some values may be wrong"
    if fault is not Fault.CUT_OFF:
        return ""
    missing = dump.kind.size - len(dump.data)
    if not missing:
        return " just before its checksum"
    if not (shape := SHAPES.get(dump.kind)):
        return f", {counted(missing, 'byte')} short"
    whole, noun = len(dump.data) // shape.size, shape.noun
    lost = f"{noun}s {whole + 1}-{RECORDS} are" if whole + 1 < RECORDS else f"the last {noun} is"
    return f" after {counted(whole, f'whole {noun}')}, so {lost} missing"
