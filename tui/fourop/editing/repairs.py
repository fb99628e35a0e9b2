"""Keeping performances and the program change table on their sounds when a bank is reordered."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from fourop.core.record import Record
from fourop.core.text import counted
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import (
    INSTRUMENTS,
    PACKED_SIZE,
    PERFORMANCE,
    STORED_PERFORMANCES,
    Performance,
    unpack_performances,
)
from fourop.tx81z.setup import PROGRAMS, Programs
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import BANK_SIZE

_Record = TypeVar("_Record", bound=Record)
_VOICES = [f"inst{number}.voice" for number in INSTRUMENTS]


@dataclass
class Repairs:
    dumps: dict[int, Dump] = field(default_factory=dict)
    """Those that change, by their index among the dumps given."""
    performances: int = 0
    programs: int = 0
    orphaned: set[int] = field(default_factory=set)
    """Slots that a performance plays, whose voices have left the bank."""

    @property
    def summary(self) -> str:
        counts = {"performance": self.performances, "program number": self.programs}
        return " and ".join(counted(count, noun) for noun, count in counts.items() if count)

    @property
    def warnings(self) -> list[str]:
        slots = ", ".join(map(slot_name, sorted(self.orphaned)))
        text = f"Performances that played what was in {slots} get whatever is there now."
        return [text] if slots else []


def plan_repairs(dumps: Sequence[Dump], places: Sequence[int | None]) -> Repairs:
    """`places` says where the voice in each slot has gone, if anywhere."""
    slots = dict(enumerate(places[:BANK_SIZE]))
    moves = {old: new for old, new in slots.items() if new is not None and new < BANK_SIZE}
    repairs = Repairs()

    def mend(performance: Performance) -> Performance:
        played = {performance[f"inst{number}.voice"] for number in performance.sounding}
        repairs.orphaned |= played & (slots.keys() - moves.keys())
        mended = _repointed(performance, _VOICES, moves)
        repairs.performances += mended != performance
        return mended

    for index, dump in enumerate(dumps):
        data = dump.data
        if not dump.whole:
            continue
        if dump.kind is Kind.PCED:
            data = mend(Performance(data)).data
        elif dump.kind is Kind.PMEM:
            for number, old in enumerate(unpack_performances(data)[:STORED_PERFORMANCES]):
                start, end = number * PACKED_SIZE, (number + 1) * PACKED_SIZE
                record = PERFORMANCE.pack_into(data[start:end], old.changes_to(mend(old)))
                data = data[:start] + record + data[end:]
        elif dump.kind is Kind.PROGRAMS:
            data = _mend_programs(dump, moves, repairs)
        if data != dump.data:
            repairs.dumps[index] = replace(dump, data=data)
    return repairs


def plan_program_repairs(dumps: Sequence[Dump], places: Sequence[int | None]) -> Repairs:
    """The same when it is the performances that have moved."""
    slots = enumerate(places[:STORED_PERFORMANCES], FIRST_PERFORMANCE)
    moves = {
        old: FIRST_PERFORMANCE + new
        for old, new in slots
        if new is not None and new < STORED_PERFORMANCES
    }
    repairs = Repairs()
    for index, dump in enumerate(dumps):
        if dump.whole and dump.kind is Kind.PROGRAMS:
            data = _mend_programs(dump, moves, repairs)
            repairs.dumps |= {index: replace(dump, data=data)} if data != dump.data else {}
    return repairs


def _mend_programs(dump: Dump, moves: Mapping[int, int], repairs: Repairs) -> bytes:
    before = Programs(dump.data)
    after = _repointed(before, PROGRAMS.parameters, moves)
    repairs.programs += sum(before[name] != after[name] for name in PROGRAMS.parameters)
    return after.data


def _repointed(record: _Record, names: Iterable[str], moves: Mapping[int, int]) -> _Record:
    slots = {name: record[name] for name in names}
    return record.with_numbers(
        {name: moves[slot] for name, slot in slots.items() if moves.get(slot, slot) != slot}
    )
