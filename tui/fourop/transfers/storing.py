"""Writing the unit's memory. These block, so call them from a worker or a command.

Each stops for a cancel only where that does no harm: once writing has begun, it is finished.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from fourop.core.errors import FormatError, LinkError, ParameterError
from fourop.core.midi import seven_bit
from fourop.core.progress import Progress
from fourop.formats.parts import bank_of
from fourop.link.link import Link
from fourop.transfers.borrowing import BorrowedUnit, borrow_unit
from fourop.transfers.conversations import (
    fetch,
    fetch_voice,
    finish,
    perform,
    require_tx81z,
)
from fourop.transfers.fetching import read_dumps
from fourop.transfers.readback import differences
from fourop.transfers.snapshots import save_snapshot
from fourop.transfers.writing import store_by_buttons, write_buffer, write_memory, write_system
from fourop.tx81z.dumps import Dump, Fault, Kind
from fourop.tx81z.messages import OMNI, System, system_change
from fourop.tx81z.performance import Performance, with_performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, slot_name
from fourop.tx81z.voice import Voice, bank_dump, unpack_bank
from fourop.unit.memory import MEMORY_KINDS

EXCLUSIVE_OFF = (
    "This turns Exclusive off: the unit then ignores fourop until it is turned on again "
    "with the unit's own buttons."
)


def risks(link: Link, dumps: Iterable[Dump]) -> list[str]:
    """What to agree to before `restore` sends these, or `store` the record that they make up."""
    by_kind, found = {dump.kind: dump for dump in dumps}, []
    if not link.two_way:
        found.append(
            "On a one-way cable no snapshot can be saved first, and nothing can be read back "
            "to check the write."
        )
        if by_kind.keys().isdisjoint(MEMORY_KINDS):
            found.append(
                "Program 128 in the program change table, P.Change, Combine and memory protect "
                "cannot be read either, so they may be left as on a new unit."
            )
        elif Kind.SYSTEM not in by_kind:
            found.append("Memory protect may be left on.")
    if (system := by_kind.get(Kind.SYSTEM)) and system.whole:
        receives = system.data[System.RECEIVE_CHANNEL]
        if not link.two_way and receives < OMNI and receives != link.channel:
            found.append(f"The unit's receive channel becomes {receives + 1}.")
        if not system.data[System.EXCLUSIVE]:
            found.append(EXCLUSIVE_OFF)
    found += [
        f"The {dump.kind.title} has a bad checksum, so some values may be wrong."
        for dump in by_kind.values()
        if Fault.CHECKSUM in dump.faults
    ]
    return found


def memory_dumps(dumps: Iterable[Dump]) -> list[Dump]:
    """Those that `restore` writes to memory, in order. Raises if it would refuse them."""
    chosen: dict[Kind, Dump] = {}
    for dump in dumps:
        if not dump.whole:
            raise FormatError(
                f"The {dump.kind.title} is cut off or damaged, so nothing is sent: "
                "find a whole copy."
            )
        if dump.kind in MEMORY_KINDS and chosen.setdefault(dump.kind, dump) != dump:
            raise FormatError(
                f"There is more than one {dump.kind.title} and the unit has room for one: "
                "split the file."
            )
    # A file may hold eight-bit junk, which would end a dump early.
    return [
        replace(chosen[kind], data=seven_bit(chosen[kind].data))
        for kind in MEMORY_KINDS
        if kind in chosen
    ]


def restore(
    link: Link,
    dumps: Iterable[Dump],
    progress: Progress,
    held: Mapping[Kind, Dump] | None = None,
    verb: str = "restore",
) -> Path | None:
    """Write memory, then load any lone voice or performance. Returns the snapshot.

    `held` is what these replace, if that has only just been read. `verb` is what the user did,
    and names the snapshot.
    """
    dumps = list(dumps)
    memory, buffers, snapshot = memory_dumps(dumps), _lone_buffers(dumps), None
    if not memory and not buffers:
        raise FormatError(
            "There is no bank, setup or tuning to write: pick one voice or performance to send."
        )
    for dump in memory:
        if dump.kind is not Kind.VMEM:
            require_tx81z(link, f"take the {dump.kind.title}")
    if memory:
        if link.two_way:
            kinds = [dump.kind for dump in memory]
            old = [held[k] for k in kinds] if held else read_dumps(link, kinds, progress, share=0.3)
            what = "" if held or kinds[1:] else f" {kinds[0].title}"
            snapshot = save_snapshot(old, f"before {verb}{what}")
        _write(link, memory, snapshot, progress)
    for record in buffers:
        with _at_risk(f"The {record.noun} in the edit buffer", snapshot):
            write_buffer(link, record)
    if any(dump.kind is Kind.SYSTEM and not dump.data[System.EXCLUSIVE] for dump in memory):
        link.send_changes(system_change(System.EXCLUSIVE, 0))
    finish(link)
    return snapshot


def check_slot(slot: int, record: Voice | Performance) -> None:
    if isinstance(record, Voice) and slot >= FIRST_PRESET:
        raise ParameterError(f"A voice cannot be stored in {slot_name(slot)}: use I01-I32.")
    if isinstance(record, Performance) and slot < FIRST_PERFORMANCE:
        raise ParameterError(f"A performance cannot be stored in {slot_name(slot)}: use PF01-PF24.")


def store(
    link: Link, slot: int, record: Voice | Performance, progress: Progress, verb: str = "store"
) -> Path | None:
    """Put a voice or a performance in one slot. Returns the snapshot."""
    check_slot(slot, record)
    name = slot_name(slot)
    if not link.two_way:
        progress.check()
        progress.report(0, f"Storing in {name}")
        with _at_risk(name, None), borrow_unit(link) as borrowed:
            borrowed.store_one_way(slot, record)
        return None
    with link.conversing():
        [old] = read_dumps(
            link, [Kind.VMEM if isinstance(record, Voice) else Kind.PMEM], progress, 0.5
        )
        snapshot = save_snapshot([old], f"before {verb} {name}")
        if isinstance(record, Voice):
            _store_voice(link, slot, record, old, snapshot, progress)
        else:
            new = with_performance(old, slot - FIRST_PERFORMANCE, record)
            _write(link, memory_dumps([new]), snapshot, progress)
    return snapshot


def store_several(
    link: Link,
    records: Mapping[int, Voice | Performance],
    dumps: Sequence[Dump],
    progress: Progress,
    expected: Dump | None = None,
    verb: str = "store",
) -> Path | None:
    """Fill some slots and `restore` some dumps, under one snapshot, which is returned.

    `expected` is bank I as it was when the slots were chosen.
    """
    for slot, record in records.items():
        check_slot(slot, record)
    given = {dump.kind for dump in memory_dumps(dumps)}
    if not link.two_way:
        for slot, record in records.items():
            store(link, slot, record, progress)
        return restore(link, dumps, progress) if dumps else None
    kinds = {*map(bank_of, records)}
    if Kind.PMEM in kinds:
        require_tx81z(link, "store a performance")
    with link.conversing():
        wanted = [k for k in MEMORY_KINDS if k in kinds | given or (expected and k is Kind.VMEM)]
        old = {dump.kind: dump for dump in read_dumps(link, wanted, progress, share=0.3)}
        if expected and old[Kind.VMEM] != expected:
            raise LinkError("Bank I has just changed on the unit, so nothing is sent: try again.")
        banks = [_filled(old[kind], records) for kind in kinds]
        slots = " ".join(map(slot_name, records)) if len(records) <= 4 else f"{len(records)} slots"
        return restore(link, [*banks, *dumps], progress, old, f"{verb} {slots}")


def _filled(bank: Dump, records: Mapping[int, Voice | Performance]) -> Dump:
    for slot, record in records.items():
        if isinstance(record, Performance) and bank.kind is Kind.PMEM:
            bank = with_performance(bank, slot - FIRST_PERFORMANCE, record)
        elif isinstance(record, Voice) and bank.kind is Kind.VMEM:
            voices = unpack_bank(bank.data)
            bank = bank_dump([*voices[:slot], record, *voices[slot + 1 :]])
    return bank


def _store_voice(
    link: Link, slot: int, voice: Voice, old: Dump, snapshot: Path, progress: Progress
) -> None:
    voices = unpack_bank(old.data)
    [new] = memory_dumps([_filled(old, {slot: voice})])
    if link.voices_only or link.early_firmware:
        _write(link, [new], snapshot, progress)
        return
    progress.report(0.6, f"Storing in {slot_name(slot)}")
    with _at_risk("The voice bank", snapshot), borrow_unit(link) as borrowed:
        if not store_by_buttons(borrowed, slot, voice, voices[slot]):
            # Rewriting the bank depends on nothing that the panel does, and repairs a stray store.
            borrowed.take_panel_back()
            if differences(new, fetch(link, Kind.VMEM)):
                _write_all(borrowed, [new], progress)
    progress.report(1)


def _lone_buffers(dumps: list[Dump]) -> list[Voice | Performance]:
    kinds, lone = [dump.kind for dump in dumps], list[Voice | Performance]()
    if kinds.count(Kind.VCED) == 1:
        lone.append(Voice.from_dumps(d for d in dumps if d.kind in (Kind.ACED, Kind.VCED)))
    if kinds.count(Kind.PCED) == 1:
        lone.append(Performance(dumps[kinds.index(Kind.PCED)].data))
    return lone


def _write(link: Link, dumps: list[Dump], snapshot: Path | None, progress: Progress) -> None:
    progress.check()
    if link.voices_only:
        with _at_risk("The voice bank", snapshot):
            _write_dx_bank(link, dumps[0])
    else:
        titles = ", ".join(dump.kind.title for dump in dumps)
        with _at_risk(f"The {titles}", snapshot), borrow_unit(link) as borrowed:
            progress.check()
            _write_all(borrowed, dumps, progress)
    progress.report(1)


def _write_all(borrowed: BorrowedUnit, dumps: list[Dump], progress: Progress) -> None:
    start, total, done = progress.share or 0, sum(dump.kind.size for dump in dumps), 0
    perform(borrowed.link, borrowed.override(System.PROTECT, 0))
    for dump in dumps:
        progress.report(start + (1 - start) * done / total, f"Writing the {dump.kind.title}")
        borrowed.voice_replaced |= dump.kind is Kind.VMEM  # A bank reloads the edit buffer.
        if dump.kind is Kind.SYSTEM:
            write_system(borrowed, dump)
        else:
            write_memory(borrowed.link, dump)
        done += dump.kind.size


def _write_dx_bank(link: Link, bank: Dump) -> None:
    with link.conversing():
        editing = fetch_voice(link)
        write_memory(link, bank)
        if fetch_voice(link) != editing:
            write_buffer(link, editing)


@contextmanager
def _at_risk(what: str, snapshot: Path | None) -> Iterator[None]:
    """A failure inside the block says what it may have left half written."""
    try:
        yield
    except LinkError as error:
        kept = f" What the unit held before is in {snapshot}." if snapshot else ""
        raise LinkError(f"{error} {what} may be half written.{kept}") from error
