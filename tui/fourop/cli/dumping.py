"""The steps that `send`, `receive`, `backup` and `restore` share."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fourop.cli.output import confirm, confirm_replacing, note, warn, watched
from fourop.core.errors import FormatError
from fourop.formats.contents import Contents
from fourop.formats.picking import Sound, doubts_about, record_of
from fourop.formats.saving import list_dumps
from fourop.link.link import Link
from fourop.storage.files import check_folder
from fourop.transfers import storing
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.slots import slot_name
from fourop.tx81z.voice import BANK_SIZE, bank_dump


def check_output(file: Path, yes: bool, holds_voices: bool) -> None:
    """Refuse a hopeless file before the unit is asked for anything."""
    endings = (".syx", ".txt", ".mid") if holds_voices else (".syx", ".mid")
    if file.suffix.lower() not in endings:
        raise FormatError(
            f"This cannot be saved with the ending '{file.suffix}': use {' or '.join(endings)}."
        )
    check_folder(file)
    confirm_replacing(file, yes)


def whole_dumps(contents: Contents) -> list[Dump]:
    """All that a file holds, as the unit can take it. Raises if some of it cannot go."""
    name, voices = contents.name, [entry.voice for entry in contents.entries]
    if contents.cut_off or not all(dump.whole for dump in contents.dumps):
        raise FormatError(
            f"{name} is cut off or damaged, so it cannot be sent whole: find a whole copy, "
            "or choose a voice with 'send --pick'."
        )
    if len(voices) > BANK_SIZE:
        raise FormatError(
            f"{name} has {len(voices):,} voices and the unit holds {BANK_SIZE}: choose one with "
            "'send --pick', or open it in the editor's bank builder, where saving under a new "
            ".syx name makes a file of each bank."
        )
    banks = [dump for dump in contents.dumps if dump.kind is Kind.VMEM]
    if 1 < len(voices) < BANK_SIZE and not banks:
        raise FormatError(
            f"{name} has {len(voices)} voices and a bank has {BANK_SIZE}: choose one with "
            "'send --pick', or make a bank with 'fourop convert --as bank'."
        )
    dumps = contents.other_dumps
    if (count := sum(dump.kind is Kind.PCED for dump in dumps)) > 1:
        raise FormatError(f"{name} has {count} single performances: choose one with 'send --pick'.")
    if banks or len(voices) == BANK_SIZE:
        dumps = [*(banks or [bank_dump(voices)]), *dumps]
    elif voices:
        dumps = [*dumps, *voices[0].dumps()]
    storing.memory_dumps(dumps)
    return dumps


def write_dumps(link: Link, dumps: Sequence[Dump], yes: bool, verb: str = "send") -> None:
    if storing.memory_dumps(dumps):
        confirm_risks(link, dumps, yes)
    with watched() as progress:
        snapshot = storing.restore(link, dumps, progress, verb=verb)
    report(link, f"Sent {list_dumps(d for d in dumps if d.kind is not Kind.ACED)}", snapshot)


def write_slots(
    link: Link, slots: Mapping[int, Sound], dumps: Sequence[Dump], yes: bool, verb: str = "store"
) -> None:
    """Fill some slots, and write any whole `dumps` along with them."""
    records = {slot: record_of(sound) for slot, sound in slots.items()}
    (slot, record), *more = records.items()
    confirm_risks(link, [*dumps, *record.dumps()], yes)
    with watched() as progress:
        if more or dumps:
            snapshot = storing.store_several(link, records, dumps, progress, verb=verb)
        else:
            snapshot = storing.store(link, slot, record, progress, verb)
    stored = ", ".join(f"{each.name} in {slot_name(at)}" for at, each in records.items())
    report(link, f"Stored {stored}" + f", and sent {list_dumps(dumps)}" * bool(dumps), snapshot)


def confirm_sounds(sounds: Sequence[Sound], yes: bool) -> None:
    """Return only if all are clean, or the user agrees to send them anyway."""
    if doubt := doubts_about(sounds):
        confirm_or_warn([doubt], yes)


def confirm_risks(link: Link, dumps: Sequence[Dump], yes: bool) -> None:
    confirm_or_warn(storing.risks(link, dumps), yes)


def confirm_or_warn(sentences: Sequence[str], yes: bool) -> None:
    if sentences and yes:
        warn(" ".join(sentences))
    elif sentences:
        confirm(" ".join(sentences), yes)


def report(link: Link, done: str, snapshot: Path | None = None) -> None:
    unchecked = "" if link.two_way else "; a one-way cable cannot confirm it"
    note(f"{done} ({link.name}, channel {link.channel + 1}){unchecked}.")
    if snapshot:
        note(f"To put back what was there: fourop restore {snapshot}")
