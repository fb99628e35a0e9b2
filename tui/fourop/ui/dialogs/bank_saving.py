"""The questions that reading and writing a list of voices may need."""

from functools import partial
from pathlib import Path

from fourop.core.errors import FormatError, LinkError
from fourop.core.text import counted
from fourop.editing.bank_files import fingerprint, mark_stored, plan_save
from fourop.editing.banks import Bank
from fourop.editing.document import Document, Source
from fourop.editing.repairs import Repairs, plan_repairs
from fourop.editing.voice_files import can_save_back
from fourop.formats.contents import Entry
from fourop.storage.files import safe_name
from fourop.storage.locations import working_folder
from fourop.transfers.fetching import fetch_dumps
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.voice import BANK_SIZE, bank_dump, unpack_bank
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.doubts import confirm_doubtful
from fourop.ui.dialogs.saving import path_to_save
from fourop.ui.kit.dialogs import Question, confirm
from fourop.ui.kit.paths import short_path
from fourop.ui.kit.work import Job

UNIT_BANK = "the unit's bank I"


async def read_unit_bank(context: Context) -> Source[Bank]:
    [dump] = await _fetch(context, Kind.VMEM)
    bank = Bank.of(map(Entry, unpack_bank(dump.data)), fingerprint(dump.data), on_unit=True)
    return Source(bank, UNIT_BANK)


async def save_bank(context: Context, document: Document[Bank]) -> None:
    source = document.source
    if source.saved.on_unit:
        await send_bank(context, document)
    else:
        await save_bank_as(context, document, source.path if can_save_back(source) else None)


async def save_bank_as(
    context: Context, document: Document[Bank], path: Path | None = None
) -> None:
    source, entries = document.source, document.value.entries
    await confirm_doubtful(entries, "Save")
    own = source.path if can_save_back(source) else None
    stem = safe_name(source.path.stem) if source.path else "bank"
    suffix = ".txt" if any(entry.notes for entry in entries) else ".syx"
    offer = (own.parent if own else working_folder()) / f"{stem}{suffix}"
    if offer == source.path and not own:
        offer = offer.with_stem(f"{stem}-copy")
    label = "Save as (.syx, .txt or .mid):"
    path = await path_to_save(source, path, short_path(offer), suffix, label)
    plan = plan_save(document, path)
    if doubts := [*plan.doubts, *plan.repairs.warnings]:
        await confirm("Save anyway?", "\n".join(doubts), surprise=path == own)
    if await _wants(plan.repairs):
        plan.repair()
    replaced = plan.carry_out(document)
    names = ", ".join(each.name for each in (path, *plan.overflow))
    context.say_saved(f"Saved {counted(len(entries), 'voice')} in {names}.", replaced)


async def send_bank(context: Context, document: Document[Bank]) -> None:
    bank, saved = document.value, document.source.saved
    if not 0 < len(bank.rows) <= BANK_SIZE:
        raise FormatError(
            f"Bank I takes 1 to {BANK_SIZE} voices and this list has {len(bank.rows)}: "
            "add or delete some, or save it to files."
        )
    await confirm_doubtful(bank.entries, "Send")
    dumps, doubts = [bank_dump(entry.voice for entry in bank.entries)], []
    if spare := BANK_SIZE - len(bank.rows):
        doubts.append(f"INIT VOICE fills the last {counted(spare, 'slot')}.")
    if saved.on_unit and context.session.link.two_way:
        held, *pointers = await _fetch(context, Kind.VMEM, Kind.PMEM, Kind.PROGRAMS)
        if fingerprint(held.data) != saved.fingerprint:
            doubts.append("Bank I has changed since it was opened here.")
        repairs = plan_repairs(pointers, saved.places_in(bank))
        doubts += repairs.warnings
        if await _wants(repairs):
            dumps += repairs.dumps.values()
    await unit_memory.write(context, dumps, counted(len(bank.rows), "voice"), doubts)
    if saved.on_unit:
        stored = context.session.twin.memory.get(Kind.VMEM, dumps[0].data)
        mark_stored(document, None, UNIT_BANK, stored)


async def _fetch(context: Context, *kinds: Kind) -> list[Dump]:
    if not context.session.link.two_way:
        raise LinkError("Reading bank I needs a cable from the unit's MIDI OUT, and a port for it.")
    return await Job("Reading the unit", partial(fetch_dumps, context.session.link, kinds))


async def _wants(repairs: Repairs) -> bool:
    if not repairs.dumps:
        return False
    text = f"Voices have moved. Repair {repairs.summary} to play the same voices as before?"
    return await Question("Repair?", text, {"y": "repair", "n": "leave as they are"}) == "y"
