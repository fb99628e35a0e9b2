"""Opening a list of voices from a file, and working out what saving it would write."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from fourop.core.errors import FileError, FormatError
from fourop.editing.banks import Bank
from fourop.editing.document import Document, Source
from fourop.editing.repairs import Repairs, plan_repairs
from fourop.formats.contents import Contents, read_contents
from fourop.formats.saving import encode_entries, list_dumps, replace_dump, rewrite_entries
from fourop.formats.write_back import check_write_back, fault_in
from fourop.storage.files import read_file
from fourop.storage.locks import updating
from fourop.storage.replaced import save_file
from fourop.tx81z.dumps import Kind
from fourop.tx81z.voice import BANK_SIZE


def fingerprint(data: bytes) -> str:
    return sha256(data).hexdigest()


def open_bank(path: Path) -> tuple[Source[Bank], Contents]:
    data = read_file(path)
    contents = read_contents(data, path.name)
    if not contents.entries:
        raise FormatError(f"There are no voices in {path.name}: choose another file.")
    return Source(Bank.of(contents.entries, fingerprint(data)), path.name, path), contents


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
    """An existing file keeps all but its voices; a new one starts as a copy of the list's own."""
    bank, source, plan = document.value, document.source, Plan(path, _held_by(path))
    entries, suffix = bank.entries, path.suffix.lower()
    if not entries:
        raise FormatError("There are no voices to save: add some first.")
    model = _model(source, plan)
    own = model is not None and fingerprint(model) == source.saved.fingerprint
    if model is None:
        room = len(entries) if suffix == ".txt" else BANK_SIZE
        plan.data, warnings = encode_entries(entries[:room], suffix, "bank")
    else:
        origins = bank.places_in(source.saved) if own else [None] * len(entries)
        (plan.data, warnings), room = rewrite_entries(model, entries, origins)
        dumps = read_contents(plan.data, path.name).dumps
        if own and sum(dump.kind is Kind.VMEM for dump in dumps) == 1:
            plan.repairs = plan_repairs(dumps, source.saved.places_in(bank))
    plan.doubts += warnings
    for number, start in enumerate(range(room, len(entries), BANK_SIZE), 2):
        further = path.with_name(f"{path.stem}-{number}{'.mid' if suffix == '.mid' else '.syx'}")
        data, warnings = encode_entries(entries[start : start + BANK_SIZE], further.suffix, "bank")
        plan.overflow[further] = data
        plan.doubts += [f"{further.name}: {warning}" for warning in warnings]
        if further.is_file() and read_file(further) != data:
            plan.doubts.insert(0, f"{further.name} already exists, and would be replaced.")
    return plan


def _model(source: Source[Bank], plan: Plan) -> bytes | None:
    """The file to put the voices into, if there is one. Adds to the plan's doubts."""
    path = plan.path
    if (data := plan.found) is not None:
        check_write_back(path)
        if path != source.path:
            plan.doubts.append(f"{path.name} already exists: what it holds would be replaced.")
        elif fingerprint(data) != source.saved.fingerprint:
            plan.doubts.append(
                f"{path.name} has changed since it was opened here: its voices would be replaced."
            )
        with suppress(FormatError):
            read_contents(data, path.name)
            return data
    elif source.path and source.path.is_file():
        with suppress(FormatError):
            data = read_file(source.path)
            old = read_contents(data, source.path.name)
            one_bank = len(old.entries) == BANK_SIZE and not old.cut_off
            alike = source.path.suffix.lower() == path.suffix.lower()
            if alike and (one_bank or not old.dumps) and not fault_in(data):
                return data
            if old.other_dumps:
                plan.doubts.append(f"The new file leaves out {list_dumps(old.other_dumps)}.")
    return None
