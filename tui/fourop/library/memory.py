"""Reading and writing the unit's memory. These block, so call them from a worker or a command.

Each stops for a cancel only where that does no harm: once writing has begun, it is finished.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from fourop.core.errors import FormatError, LinkError, ParameterError
from fourop.core.progress import Progress
from fourop.core.record import Record
from fourop.library import units
from fourop.library.snapshots import save_snapshot
from fourop.link.conversations import (
    fetch,
    fetch_voice,
    finish,
    perform,
    require_two_way,
    require_tx81z,
)
from fourop.link.link import Link
from fourop.link.readback import differences
from fourop.link.visit import Visit, read_voice, visiting
from fourop.link.writing import store_by_buttons, write_buffer, write_memory, write_system
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Fault, Kind
from fourop.tx81z.messages import OMNI, System, system_change
from fourop.tx81z.performance import Performance, unpack_performances, with_performance
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE, FIRST_PRESET, preset_name, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice, bank_dump, unpack_bank
from fourop.unit.memory import MEMORY_KINDS, stand_in_bank

PRESET_BANKS = BANKS[1:]
EXCLUSIVE_OFF = (
    "This turns Exclusive off: the unit then ignores fourop until it is turned on again "
    "with the unit's own buttons."
)
_USER_TUNINGS = {0: Kind.OCTAVE, 1: Kind.KEYBOARD}

_Record = TypeVar("_Record", bound=Record)


def fetch_record(link: Link, cls: type[_Record], progress: Progress) -> _Record:
    """An edit buffer, a setup or a tuning."""
    progress.check()
    progress.report(0, f"Reading the {cls.noun}")
    if issubclass(cls, Block):
        data = fetch(link, cls.kind).data
        # Repeated requests pile up junk beside a performance's voice numbers.
        return cls(data).clamped() if cls.kind is Kind.PCED else cls(data)
    return cls(read_voice(link).data)


def fetch_dumps(link: Link, kinds: Sequence[Kind], progress: Progress) -> list[Dump]:
    dumps = _read(link, kinds, progress, share=1)
    progress.report(1)
    return dumps


def back_up(link: Link, progress: Progress) -> list[Dump]:
    return fetch_dumps(link, [Kind.VMEM] if link.voices_only else MEMORY_KINDS, progress)


def fetch_slot(link: Link, slot: int, progress: Progress) -> Voice | Performance:
    """What a slot holds, without loading it."""
    if slot >= FIRST_PERFORMANCE:
        [bank] = fetch_dumps(link, [Kind.PMEM], progress)
        return unpack_performances(bank.data)[slot - FIRST_PERFORMANCE]
    return unpack_bank(fetch_bank(link, BANKS[slot // BANK_SIZE], progress).data)[slot % BANK_SIZE]


def fetch_bank(link: Link, letter: str, progress: Progress) -> Dump:
    if letter in PRESET_BANKS:
        return _fetch_preset_banks(link, letter, progress)[letter]
    return fetch_dumps(link, [Kind.VMEM], progress)[0]


def fetch_presets(link: Link, progress: Progress) -> dict[str, bytes]:
    """Keep banks A to D, for the virtual unit and the twin."""
    banks = _fetch_preset_banks(link, PRESET_BANKS, progress)
    presets = {letter: bank.data for letter, bank in banks.items()}
    if any(data == stand_in_bank(letter) for letter, data in presets.items()):
        raise LinkError("The virtual TX81Z knows the presets by name only: connect a real one.")
    units.save_presets(presets)
    link.twin.presets |= presets
    return presets


def is_stand_in(voice: Voice) -> bool:
    """Whether it is what the virtual unit has in place of a preset: the name and no more."""
    return any(voice.packed in stand_in_bank(letter) for letter in PRESET_BANKS)


def performance_with_voices(link: Link, performance: Performance, progress: Progress) -> list[Dump]:
    """The performance, after whichever of bank I, the effects and the tunings it depends on."""
    sounding = performance.sounding
    kinds = []
    if any(performance[f"inst{number}.voice"] < FIRST_PRESET for number in sounding):
        kinds.append(Kind.VMEM)
    if performance["effect"]:
        kinds.append(Kind.EFFECTS)
    tuning = _USER_TUNINGS.get(performance["microtune.table"])
    if tuning and any(performance[f"inst{number}.microtune"] for number in sounding):
        kinds.append(tuning)
    return [*fetch_dumps(link, kinds, progress), *performance.dumps()]


def select(link: Link, slot: int, progress: Progress) -> Voice | Performance | None:
    """Load a slot, and return what it holds; None if a one-way cable leaves that unknown."""
    progress.check()
    progress.report(0, f"Selecting {slot_name(slot)}")
    with visiting(link) as visit:
        progress.check()
        visit.choose(slot)
    if slot >= FIRST_PERFORMANCE:
        known = link.twin.record(Performance)
        return fetch_record(link, Performance, progress) if link.two_way else known
    return fetch_voice(link) if link.two_way else link.twin.voice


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
        replace(chosen[kind], data=bytes(byte & 0x7F for byte in chosen[kind].data))
        for kind in MEMORY_KINDS
        if kind in chosen
    ]


def restore(link: Link, dumps: Iterable[Dump], progress: Progress) -> Path | None:
    """Write memory, then load any lone voice or performance. Returns the snapshot."""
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
            old = _read(link, [dump.kind for dump in memory], progress, share=0.3)
            snapshot = save_snapshot(old, "before restore")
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


def store(link: Link, slot: int, record: Voice | Performance, progress: Progress) -> Path | None:
    """Put a voice or a performance in one slot. Returns the snapshot."""
    check_slot(slot, record)
    name = slot_name(slot)
    if not link.two_way:
        progress.check()
        progress.report(0, f"Storing in {name}")
        with _at_risk(name, None), visiting(link) as visit:
            visit.store_unheard(slot, record)
        return None
    with link.conversing():
        [old] = _read(link, [Kind.VMEM if isinstance(record, Voice) else Kind.PMEM], progress, 0.5)
        snapshot = save_snapshot([old], f"before store {name}")
        if isinstance(record, Voice):
            _store_voice(link, slot, record, old, snapshot, progress)
        else:
            new = with_performance(old, slot - FIRST_PERFORMANCE, record)
            _write(link, memory_dumps([new]), snapshot, progress)
    return snapshot


def _store_voice(
    link: Link, slot: int, voice: Voice, old: Dump, snapshot: Path, progress: Progress
) -> None:
    voices = unpack_bank(old.data)
    [new] = memory_dumps([bank_dump([*voices[:slot], voice, *voices[slot + 1 :]])])
    if link.voices_only or link.early_firmware:
        _write(link, [new], snapshot, progress)
        return
    progress.report(0.6, f"Storing in {slot_name(slot)}")
    with _at_risk("The voice bank", snapshot), visiting(link) as visit:
        if not store_by_buttons(visit, slot, voice, voices[slot]):
            # Rewriting the bank depends on nothing that the panel does, and repairs a stray store.
            visit.take_panel_back()
            if differences(new, fetch(link, Kind.VMEM)):
                _write_all(visit, [new], progress)
    progress.report(1)


def _lone_buffers(dumps: list[Dump]) -> list[Voice | Performance]:
    kinds, lone = [dump.kind for dump in dumps], list[Voice | Performance]()
    if kinds.count(Kind.VCED) == 1:
        lone.append(Voice.from_dumps(d for d in dumps if d.kind in (Kind.ACED, Kind.VCED)))
    if kinds.count(Kind.PCED) == 1:
        lone.append(Performance(dumps[kinds.index(Kind.PCED)].data))
    return lone


def _read(link: Link, kinds: Sequence[Kind], progress: Progress, share: float) -> list[Dump]:
    dumps: list[Dump] = []
    for kind in kinds:
        progress.check()
        done = sum(dump.kind.size for dump in dumps) / sum(each.size for each in kinds)
        progress.report(share * done, f"Reading the {kind.title}")
        dumps.append(fetch(link, kind))
    progress.check()
    return dumps


def _write(link: Link, dumps: list[Dump], snapshot: Path | None, progress: Progress) -> None:
    progress.check()
    if link.voices_only:
        with _at_risk("The voice bank", snapshot):
            _write_dx_bank(link, dumps[0])
    else:
        titles = ", ".join(dump.kind.title for dump in dumps)
        with _at_risk(f"The {titles}", snapshot), visiting(link) as visit:
            progress.check()
            _write_all(visit, dumps, progress)
    progress.report(1)


def _write_all(visit: Visit, dumps: list[Dump], progress: Progress) -> None:
    start, total, done = progress.share or 0, sum(dump.kind.size for dump in dumps), 0
    perform(visit.link, visit.borrow(System.PROTECT, 0))
    for dump in dumps:
        progress.report(start + (1 - start) * done / total, f"Writing the {dump.kind.title}")
        visit.voice_replaced |= dump.kind is Kind.VMEM  # A bank reloads the edit buffer.
        if dump.kind is Kind.SYSTEM:
            write_system(visit, dump)
        else:
            write_memory(visit.link, dump)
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


def _fetch_preset_banks(link: Link, letters: str, progress: Progress) -> dict[str, Dump]:
    require_two_way(link)
    banks: dict[str, Dump] = {}
    progress.check()
    with visiting(link) as visit:
        for letter in letters:
            progress.check()
            progress.report(len(banks) / len(letters), f"Reading bank {letter}")
            banks[letter] = visit.preset_bank(letter)
            _check_names(banks[letter], letter)
    progress.report(1)
    return banks


def _check_names(bank: Dump, letter: str) -> None:
    """Nothing else in the dump says which bank it is. Other firmware may spell a few otherwise."""
    voices = enumerate(unpack_bank(bank.data), BANKS.index(letter) * BANK_SIZE)
    if sum(voice.name == preset_name(slot) for slot, voice in voices) < BANK_SIZE / 2:
        raise LinkError(
            f"The unit sent another bank than {letter}: try again without touching its buttons."
        )
