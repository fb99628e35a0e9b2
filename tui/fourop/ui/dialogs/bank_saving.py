"""The questions that reading and writing a list of voices or performances may need."""

from functools import partial
from pathlib import Path

from fourop.core.errors import FormatError, LinkError
from fourop.core.text import counted
from fourop.editing.bank_files import fingerprint, mark_stored, plan_save
from fourop.editing.banks import Bank
from fourop.editing.document import Document, Source
from fourop.editing.repairs import Repairs, plan_program_repairs, plan_repairs
from fourop.editing.voice_files import can_save_back
from fourop.formats.contents import Entry
from fourop.formats.picking import PerformanceEntry
from fourop.storage.files import safe_name
from fourop.storage.locations import working_folder
from fourop.transfers.fetching import fetch_dumps
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import (
    STORED_PERFORMANCES,
    Performance,
    performance_bank,
    unpack_performances,
)
from fourop.tx81z.voice import BANK_SIZE, Voice, bank_dump, unpack_bank
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.saving import offer_for, path_to_save
from fourop.ui.kit.dialogs import Question, confirm
from fourop.ui.kit.work import Job

UNIT_BANK = "the unit's bank I"
UNIT_PERFORMANCES = "the unit's performances"


async def read_unit_bank(context: Context) -> Source[Bank]:
    [dump] = await _fetch(context, Kind.VMEM)
    bank = Bank.of(map(Entry, unpack_bank(dump.data)), fingerprint(dump.data), on_unit=True)
    return Source(bank, UNIT_BANK)


async def read_unit_performances(context: Context) -> Source[Bank]:
    [dump] = await _fetch(context, Kind.PMEM)
    stored = map(PerformanceEntry, unpack_performances(dump.data)[:STORED_PERFORMANCES])
    return Source(Bank.of(stored, fingerprint(dump.data), on_unit=True), UNIT_PERFORMANCES)


async def save_bank(context: Context, document: Document[Bank]) -> None:
    source = document.source
    if source.saved.on_unit:
        await send_bank(context, document)
    else:
        await save_bank_as(context, document, source.path if can_save_back(source) else None)


async def save_bank_as(
    context: Context, document: Document[Bank], path: Path | None = None
) -> None:
    source, bank, entries = document.source, document.value, document.value.entries
    await unit_memory.confirm_sounds(bank.sounds, "Save")
    own = source.path if can_save_back(source) else None
    stem = (
        safe_name(source.path.stem)
        if source.path
        else "performances"
        if bank.performances
        else "bank"
    )
    suffix = ".txt" if any(entry.notes for entry in entries) else ".syx"
    offer = (own.parent if own else working_folder()) / f"{stem}{suffix}"
    if offer == source.path and not own:
        offer = offer.with_stem(f"{stem}-copy")
    label = "Save as (.syx or .mid):" if bank.performances else "Save as (.syx, .txt or .mid):"
    path = await path_to_save(source, path, offer_for(offer), suffix, label)
    plan = plan_save(document, path)
    if doubts := [*plan.doubts, *plan.repairs.warnings]:
        await confirm("Save anyway?", "\n".join(doubts), surprise=path == own)
    if await _wants(plan.repairs, bank):
        plan.repair()
    replaced = plan.carry_out(document)
    names = [each.name for each in (path, *plan.overflow)]
    files = f"{len(names)} files, {names[0]} to {names[-1]}" if names[3:] else ", ".join(names)
    context.say_saved(f"Saved {counted(len(bank.rows), bank.noun)} in {files}.", replaced)


async def send_bank(context: Context, document: Document[Bank]) -> None:
    bank, saved = document.value, document.source.saved
    if performing := Performance.noun in (bank.noun, saved.noun):
        title, room, filler = (
            "The performance bank",
            STORED_PERFORMANCES,
            Performance.initial().name,
        )
    else:
        title, room, filler = "Bank I", BANK_SIZE, Voice.initial().name
    noun = Performance.noun if performing else Voice.noun
    if not bank.rows:
        raise FormatError(
            f"There is nothing to send: this bank is empty. {title} takes 1 to {room} {noun}s."
        )
    if len(bank.rows) > room:
        raise FormatError(
            f"{title} takes 1 to {room} {noun}s and this has {len(bank.rows)}: "
            "delete some, or save it to files."
        )
    await unit_memory.confirm_sounds(bank.sounds)
    voices = (entry.voice for entry in bank.entries)
    dump = performance_bank(bank.performances) if performing else bank_dump(voices)
    dumps, doubts = [dump], []
    if spare := room - len(bank.rows):
        doubts.append(f"{filler.strip()} fills the last {counted(spare, 'slot')}.")
    if saved.on_unit and context.session.link.two_way:
        pointing = [Kind.PROGRAMS] if performing else [Kind.PMEM, Kind.PROGRAMS]
        held, *pointers = await _fetch(context, dump.kind, *pointing)
        if fingerprint(held.data) != saved.fingerprint:
            doubts.append(f"{title} has changed since it was opened here.")
        plan = plan_program_repairs if performing else plan_repairs
        repairs = plan(pointers, saved.places_in(bank))
        doubts += repairs.warnings
        if await _wants(repairs, bank):
            dumps += repairs.dumps.values()
    await unit_memory.write(context, dumps, counted(len(bank.rows), noun), doubts)
    if saved.on_unit:
        stored = context.session.twin.memory.get(dump.kind, dump.data)
        mark_stored(document, None, UNIT_PERFORMANCES if performing else UNIT_BANK, stored)


async def _fetch(context: Context, *kinds: Kind) -> list[Dump]:
    if not context.session.link.two_way:
        raise LinkError("Reading the unit needs a cable from its MIDI OUT, and a port for it.")
    return await Job("Reading the unit", partial(fetch_dumps, context.session.link, kinds))


async def _wants(repairs: Repairs, bank: Bank) -> bool:
    if not repairs.dumps:
        return False
    moved = f"{bank.noun}s"
    text = (
        f"{moved.title()} have moved. Update {repairs.summary} to play the same {moved} as before?"
    )
    return (
        await Question("Update what plays them?", text, {"y": "update", "n": "leave as they are"})
        == "y"
    )
