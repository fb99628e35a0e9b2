"""Opening a file's voices or performances as a list, and working out what saving would write."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from fourop.core.errors import FileError, FormatError
from fourop.core.text import counted
from fourop.editing.banks import Bank
from fourop.editing.document import Document, Source
from fourop.editing.repairs import Repairs, plan_program_repairs, plan_repairs
from fourop.formats.contents import Contents, read_contents
from fourop.formats.performances import encode_performances, rewrite_performances
from fourop.formats.picking import Sound, performance_entries, select
from fourop.formats.saving import encode_entries, list_dumps, replace_dump, rewrite_entries
from fourop.formats.write_back import check_write_back, fault_in
from fourop.storage.files import read_file
from fourop.storage.locks import updating
from fourop.storage.replaced import save_file
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance
from fourop.tx81z.voice import BANK_SIZE


def fingerprint(data: bytes) -> str:
    return sha256(data).hexdigest()


def open_bank(path: Path, performances: bool = False) -> tuple[Source[Bank], Contents]:
    """Its voices, unless it has none or `performances` are wanted."""
    data = read_file(path)
    contents = read_contents(data, path.name)
    if not (sounds := _sounds(contents, performances or not contents.entries)):
        wanted = "performances" if performances else "voices"
        raise FormatError(f"There are no {wanted} in {path.name}: choose another file.")
    return Source(Bank.of(sounds, fingerprint(data)), path.name, path), contents


def _sounds(contents: Contents, performances: bool) -> Sequence[Sound]:
    return performance_entries(contents, select(contents)) if performances else contents.entries


def _is_as_saved(data: bytes, saved: Bank) -> bool:
    """The other pane may have saved the same file's performances, or its voices."""
    if fingerprint(data) == saved.fingerprint:
        return True
    with suppress(FormatError):
        contents = read_contents(data, "The file")
        held = _sounds(contents, bool(saved.performances))
        return bool(contents.dumps and saved.rows) and list(held) == saved.sounds
    return False


@dataclass
class Plan:
    """Nothing is written until `carry_out`."""

    path: Path
    found: bytes | None
    """What the file held when this was worked out."""
    data: bytes = b""
    overflow: dict[Path, bytes] = field(default_factory=dict)
    """A file for each further bank, since the unit takes one at a time."""
    doubts: list[str] = field(default_factory=list)
    """What would be lost, for the user to agree to."""
    repairs: Repairs = field(default_factory=Repairs)

    def repair(self) -> None:
        for index, dump in self.repairs.dumps.items():
            self.data = replace_dump(self.data, index, dump.data)

    def carry_out(self, document: Document[Bank]) -> bool:
        """Returns whether anything was replaced."""
        with updating(self.path):
            if _held_by(self.path) != self.found:
                raise FileError(f"{self.path.name} has just been changed by someone else.")
            # The first file goes last: it may hold the only other copy of the overflow.
            files = (*self.overflow.items(), (self.path, self.data))
            copies = [save_file(path, data) for path, data in files]
        mark_stored(document, self.path, self.path.name, self.data)
        return any(copies)


def _held_by(path: Path) -> bytes | None:
    return read_file(path) if path.is_file() else None


def mark_stored(document: Document[Bank], path: Path | None, label: str, data: bytes) -> None:
    """With no path, it is the unit that now holds `data`."""
    document.mark_saved(path, label)
    document.source.saved = replace(document.value, on_unit=not path, fingerprint=fingerprint(data))


def plan_save(document: Document[Bank], path: Path) -> Plan:
    """An existing file keeps all but the list; a new one starts as a copy of the list's own."""
    bank, source, plan = document.value, document.source, Plan(path, _held_by(path))
    if not bank.rows:
        raise FormatError("There is nothing to save: add some voices or performances first.")
    model = _model(source, plan, bank.noun)
    own = source.saved if model is not None and _is_as_saved(model, source.saved) else None
    ending = ".mid" if path.suffix.lower() == ".mid" else ".syx"
    fill = _fill_with_performances if bank.performances else _fill_with_voices
    for number, data in enumerate(fill(plan, bank, model, own, ending), 2):
        plan.overflow[path.with_name(f"{path.stem}-{number}{ending}")] = data
    if taken := [
        each for each, data in plan.overflow.items() if _held_by(each) not in (None, data)
    ]:
        exist = (
            f" and {counted(len(taken) - 1, 'other')} already exist"
            if taken[1:]
            else " already exists"
        )
        plan.doubts.insert(0, f"{taken[0].name}{exist}, and would be replaced.")
    return plan


def _fill_with_voices(
    plan: Plan, bank: Bank, model: bytes | None, own: Bank | None, ending: str
) -> list[bytes]:
    """Returns the further banks. `own` is the list that `model` holds, if that is known."""
    entries, suffix = bank.entries, plan.path.suffix.lower()
    if model is None:
        room = len(entries) if suffix == ".txt" else BANK_SIZE
        plan.data, warnings = encode_entries(entries[:room], suffix, "bank")
    else:
        origins = bank.places_in(own) if own else [None] * len(entries)
        (plan.data, warnings), room = rewrite_entries(model, entries, origins)
        dumps = read_contents(plan.data, plan.path.name).dumps
        if own and sum(dump.kind is Kind.VMEM for dump in dumps) == 1:
            plan.repairs = plan_repairs(dumps, own.places_in(bank))
    # What several files would lose is said once, of them all.
    plan.doubts += encode_entries(entries, ".syx", "bank").warnings if entries[room:] else warnings
    starts = range(room, len(entries), BANK_SIZE)
    return [encode_entries(entries[at : at + BANK_SIZE], ending, "bank").data for at in starts]


def _fill_with_performances(
    plan: Plan, bank: Bank, model: bytes | None, own: Bank | None, ending: str
) -> list[bytes]:
    performances, size = bank.performances, STORED_PERFORMANCES
    if model is None:
        plan.data, room = encode_performances(performances[:size], plan.path.suffix), size
    else:
        plan.data, room = rewrite_performances(model, performances)
        dumps = read_contents(plan.data, plan.path.name).dumps
        if own and [d.kind for d in dumps if d.kind in (Kind.PMEM, Kind.PCED)] == [Kind.PMEM]:
            plan.repairs = plan_program_repairs(dumps, own.places_in(bank))
    starts = range(room, len(performances), size)
    return [encode_performances(performances[at : at + size], ending) for at in starts]


def _model(source: Source[Bank], plan: Plan, noun: str) -> bytes | None:
    """The file to put the list into, if there is one. Adds to the plan's doubts."""
    path = plan.path
    if (data := plan.found) is not None:
        check_write_back(path)
        if path != source.path:
            plan.doubts.append(f"{path.name} already exists: what it holds would be replaced.")
        elif not _is_as_saved(data, source.saved):
            plan.doubts.append(
                f"{path.name} has changed since it was opened here: its {noun}s would be replaced."
            )
        with suppress(FormatError):
            read_contents(data, path.name)
            return data
    elif source.path and source.path.is_file():
        with suppress(FormatError):
            data = read_file(source.path)
            old = read_contents(data, source.path.name)
            one_bank = len(old.entries) == BANK_SIZE and not old.cut_off
            if noun == Performance.noun:
                one_bank = [dump.kind for dump in old.dumps].count(Kind.PMEM) == 1
            alike = source.path.suffix.lower() == path.suffix.lower()
            if alike and (one_bank or not old.dumps) and not fault_in(data):
                return data
            others = old.other_dumps
            if noun == Performance.noun:
                others = [dump for dump in old.dumps if dump.kind not in (Kind.PMEM, Kind.PCED)]
            if others:
                plan.doubts.append(f"The new file leaves out {list_dumps(others)}.")
    return None
