"""Edits to a row of a DS bank. Each says where its row is afterwards."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import HIGHEST, LAST_PROGRAM, Layout
from fourop.nitro.banks.edits import NEW_SOUND
from fourop.nitro.banks.source import Change, Source
from fourop.nitro.banks.syntax import FIELDS, KINDS, read_field
from fourop.nitro.banks.text import BankText
from fourop.nitro.ui.rows import BANK_FIELDS, Place, Row, Rows, shown, written_key

SetAside = dict[Place, dict[str, str]]
"""Each row's fields as they were written, kept in case it returns to a kind that has them."""


class Edit(NamedTuple):
    text: BankText
    place: Place

    @property
    def row(self) -> Row:
        rows = Rows(self.text.bank)
        if (index := rows.index_of(self.place)) is None:
            raise ParameterError("That would make another kind of row: add a new one instead.")
        return rows[index]


def with_typed(text: BankText, row: Row, name: str, typed: str, aside: SetAside) -> Edit:
    """`typed` is in the bank's language."""
    if name == "kind":
        return Edit(_with_kind(text, row, typed, aside.setdefault(row.place, {})), row.place)
    edited, place = text.with_value(row.line, name, typed), row.place
    if name in Place._fields:
        value = int(read_field(name, edited.source(row.line, name)))
        place = Place(value) if name == "number" else Place(place.number, value)
        aside[place] = dict(aside.get(row.place, {}))
    return Edit(edited, place)


def _with_kind(text: BankText, row: Row, typed: str, written: dict[str, str]) -> BankText:
    had = FIELDS[row.show("kind")]
    written.update((name, text.source(row.line, name)) for name in had)
    text, keyword = text.with_value(row.line, "kind", typed), typed.strip().upper()
    for name in FIELDS[keyword] if keyword in KINDS else ():
        if name in written and name not in had:
            with suppress(ParameterError):  # A value that had a fault stays at its default.
                text = text.with_value(row.line, name, written[name])
    return text


def stepped(text: BankText, row: Row, name: str, by: int, aside: SetAside) -> Edit:
    """Stops at the limits, and passes over the numbers and keys that are taken."""
    field, old = BANK_FIELDS[name], row.value(name)
    if isinstance(old, str):
        raise ParameterError(f"The {field.title.lower()} has no steps: type it instead.")
    values, taken = field.values, set()
    if name == "number":
        taken = {program.number for program in text.bank.programs}
    elif name == "key":
        taken = {written_key(row.program, zone) for zone in row.program.zones}
        if row.program.layout is Layout.KEY_SPLIT:
            below = max((key for key in taken if key < old), default=-1)
            values = values[below + 1 : min((key for key in taken if key > old), default=None)]
    way = 1 if by > 0 else -1
    wanted = max(values[0], min(values[-1], old + by))
    beyond = range(wanted, values[-1] + 1 if by > 0 else values[0] - 1, way)
    free = (each for each in chain(beyond, range(wanted, old, -way)) if each not in taken)
    new = next(free, old)
    if (new - old) * by <= 0:
        return Edit(text, row.place)
    return with_typed(text, row, name, shown(name, new), aside)


def with_program(text: BankText, near: Row | None, layout: Layout) -> Edit:
    """At the first free number after `near`, starting from a copy of its sound."""
    taken = {program.number for program in text.bank.programs}
    start = near.program.number if near else 0
    numbers = chain(range(start, LAST_PROGRAM + 1), range(start))
    if (number := next((each for each in numbers if each not in taken), None)) is None:
        raise ParameterError("Every program number is taken: delete a program first.")
    sound = (near.zone or near.program.zones[0]).sound if near else NEW_SOUND
    return Edit(text.with_program(number, sound, layout), Place(number))


def with_zone(text: BankText, row: Row, typed: str) -> Edit:
    """A split's zone is cut in two at the typed key. A new drum sounds like the one on `row`."""
    key, program = int(read_field("key", typed.strip().lower())), row.program
    if program.layout is Layout.DRUM_SET:
        model = row.zone or program.zones[0]
        root = max(0, min(HIGHEST, model.sound.root + key - model.low))
        sound = replace(model.sound, root=root)
    else:
        sound = (program.zone_at(key) or program.zones[-1]).sound
    return Edit(text.with_zone(program.number, key, sound), Place(program.number, key))


def lines_of(text: BankText) -> list[str]:
    return [line.rstrip("\r\n") for line in Source(text.data).lines]


def with_line(text: BankText, line: int, typed: str) -> BankText:
    """Any text will do, so that a line with several faults can be mended a little at a time."""
    change = Change(line, 0, len(lines_of(text)[line - 1]), typed)
    return BankText(Source(text.data).changed([change]))
