"""A list of voices or performances being arranged, and two such lists with one undo history."""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self
from uuid import uuid4

from fourop.editing.document import Document, Step, redo_earliest, undo_latest
from fourop.editing.drafts import Draft
from fourop.formats.contents import Entry
from fourop.formats.picking import PerformanceEntry, Sound, record_of
from fourop.tx81z.categories import Category
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.notes import Notes
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice


@dataclass(frozen=True)
class Row:
    entry: Sound
    tag: str = field(default_factory=lambda: uuid4().hex)
    """Follows the voice as it moves or is edited, so that what points to it can follow too."""


@dataclass(frozen=True)
class Bank:
    """Any number of voices, or of performances: only saving pads or splits them."""

    rows: tuple[Row, ...] = ()
    on_unit: bool = field(default=False, compare=False)
    fingerprint: str = field(default="", compare=False)
    """Of the file or the unit's bank, as last read or written."""

    @classmethod
    def of(cls, entries: Iterable[Sound], fingerprint: str = "", on_unit: bool = False) -> Self:
        return cls(tuple(map(Row, entries)), on_unit, fingerprint)

    @property
    def sounds(self) -> list[Sound]:
        return [row.entry for row in self.rows]

    @property
    def entries(self) -> list[Entry]:
        return [each for each in self.sounds if isinstance(each, Entry)]

    @property
    def performances(self) -> list[Performance]:
        return [each.performance for each in self.sounds if not isinstance(each, Entry)]

    @property
    def noun(self) -> str:
        """What it is a list of. An empty one could become either."""
        return record_of(self.rows[0].entry).noun if self.rows else ""

    def places_in(self, other: "Bank") -> list[int | None]:
        """Where each of these voices is in another state of the list, if it is there."""
        places = {row.tag: index for index, row in enumerate(other.rows)}
        return [places.get(row.tag) for row in self.rows]

    def inserted(self, at: int, rows: Iterable[Row]) -> Self:
        return replace(self, rows=(*self.rows[:at], *rows, *self.rows[at:]))

    def without(self, indexes: Iterable[int]) -> Self:
        gone = set(indexes)
        return replace(self, rows=tuple(r for at, r in enumerate(self.rows) if at not in gone))

    def overwritten(self, at: int, entries: Sequence[Sound]) -> Self:
        """What pointed to those slots still does. The list grows if it must."""
        rows = list(self.rows)
        for index, entry in enumerate(entries, at):
            rows[index : index + 1] = [Row(entry, rows[index].tag) if rows[index:] else Row(entry)]
        return replace(self, rows=tuple(rows))

    def swapped(self, first: int, second: int) -> Self:
        rows = list(self.rows)
        rows[first], rows[second] = rows[second], rows[first]
        return replace(self, rows=tuple(rows))

    def shifted(self, indexes: Collection[int], by: int) -> Self:
        """Some voices one place up (-1) or down (1), unless one of them is already at that end."""
        if not all(0 <= index + by < len(self.rows) for index in indexes):
            return self
        bank = self
        for index in sorted(indexes, reverse=by > 0):
            bank = bank.swapped(index, index + by)
        return bank

    def ordered(self, indexes: Sequence[int], key: Callable[[Sound], Any]) -> Self:
        """The voices in some slots, sorted among those slots."""
        rows = list(self.rows)
        in_order = sorted((rows[index] for index in indexes), key=lambda row: key(row.entry))
        for index, row in zip(indexes, in_order, strict=True):
            rows[index] = row
        return replace(self, rows=tuple(rows))


class BankPair:
    """A change to both lists, such as a move, is undone and redone as one."""

    def __init__(self) -> None:
        self.documents = [Document(Bank()), Document(Bank())]
        self._partners: dict[int, int] = {}

    def change_both(self, changes: dict[Document[Bank], Bank], label: str) -> None:
        changed = [document for document, bank in changes.items() if bank != document.value]
        for document in changed:
            document.change(changes[document], label)
        if len(changed) == 2:
            first, second = (document.step.serial for document in changed)
            self._partners |= {first: second, second: first}

    def undo(self) -> str | None:
        steps = [document.next_undo for document in self.documents]
        if self._are_partners(*steps):
            undo_latest(self.documents)
        return undo_latest(self.documents)

    def redo(self) -> str | None:
        steps = [document.next_redo for document in self.documents]
        if self._are_partners(*steps):
            redo_earliest(self.documents)
        elif min((step.serial for step in steps if step), default=None) in self._partners:
            return None  # A later edit has dropped the other half, and half a move loses voices.
        return redo_earliest(self.documents)

    def _are_partners(self, first: Step[Bank] | None, second: Step[Bank] | None) -> bool:
        return bool(first and second and self._partners.get(first.serial) == second.serial)


def bank_draft(side: str, document: Document[Bank]) -> Draft[Bank]:
    return Draft(f"{side}-bank", "banks", document, lambda _: f"the {side} bank", _encode, _decode)


def _encode(bank: Bank) -> bytes:
    rows: list[list[object]] = []
    for row in bank.rows:
        if not isinstance(row.entry, Entry):
            rows.append([row.tag, row.entry.performance.data.hex(), row.entry.doubt])
            continue
        voice, notes = row.entry.voice, row.entry.notes
        extras = [(dump.kind.name, dump.data.hex()) for dump in voice.extras]
        forms = voice.data.hex(), voice.packed.hex()
        rows.append([row.tag, *forms, extras, notes.fields, notes.comments, notes.written_for])
        rows[-1] += [row.entry.doubt, *row.entry.category]
    return json.dumps([bank.on_unit, bank.fingerprint, rows]).encode()


def _decode(encoded: bytes) -> Bank:
    on_unit, fingerprint, stored = json.loads(encoded)
    return Bank(
        tuple(Row(_decode_sound(*rest), tag) for tag, *rest in stored), on_unit, fingerprint
    )


def _decode_sound(data: str, *rest: Any) -> Sound:
    if len(rest) == 1:
        return PerformanceEntry(Performance(bytes.fromhex(data)), *rest)
    packed, extras, fields, comments, written_for, *later = rest
    doubt, *category = later or [""]  # The first release wrote neither.
    dumps = tuple(Dump(Kind[kind], bytes.fromhex(digits)) for kind, digits in extras)
    voice = Voice(bytes.fromhex(data), bytes.fromhex(packed), dumps)
    notes = Notes(tuple((name, text) for name, text in fields), tuple(comments), written_for)
    return Entry(voice, notes, doubt, Category(*category))
