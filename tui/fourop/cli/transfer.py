"""`fourop send` and `fourop receive`: anything that the unit holds, to and from files."""

from dataclasses import replace
from pathlib import Path

import click

from fourop.cli.dumping import check_output, confirm_risks, report, whole_dumps, write_dumps
from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import PATH, output_option, pick_option
from fourop.cli.output import confirm, note, warn, watched
from fourop.cli.picking import open_with_warnings
from fourop.core.errors import FormatError, ParameterError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.formats.contents import Contents, Entry
from fourop.formats.kinds import ask
from fourop.formats.picking import one_record, select
from fourop.formats.saving import encode_entries, list_dumps
from fourop.link.link import Link
from fourop.storage.replaced import save_file
from fourop.transfers import fetching, storing
from fourop.transfers.connection import Connection
from fourop.transfers.writing import write_buffer
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE, slot_name, slot_named
from fourop.tx81z.voice import Voice, unpack_bank

_DUMPS = {
    "performances": Kind.PMEM,
    "system": Kind.SYSTEM,
    "programs": Kind.PROGRAMS,
    "effects": Kind.EFFECTS,
    "octave": Kind.OCTAVE,
    "keyboard": Kind.KEYBOARD,
}
_BANKS = {"bank": "I"} | {f"bank-{letter.lower()}": letter for letter in BANKS}
_WORDS = ("voice", "performance", *_BANKS, "presets", *_DUMPS)


@click.command("send")
@click.argument("file", type=PATH)
@pick_option("One voice or performance: a number from 1, a name, or PF01-PF24.")
@click.option("--store", metavar="SLOT", help="Store it in I01-I32 or PF01-PF24.")
@midi_options
def send_command(
    file: Path, pick: str | None, store: str | None, connection: Connection, yes: bool
) -> None:
    """Send a voice or performance to the edit buffer, or banks, setups and tunings to memory."""
    slot = None if store is None else slot_named(store)
    contents = _open(file)
    if slot is not None:
        _store(contents, pick, slot, connection, yes)
    elif pick is not None:
        record = one_record(contents, pick)
        with connected(connection) as link:
            write_buffer(link, record)
        report(link, f"Sent {record.name} to the edit buffer")
    else:
        dumps = whole_dumps(contents)
        _confirm_banks(dumps, yes)
        with connected(connection) as link:
            write_dumps(link, dumps, yes)


def _open(file: Path) -> Contents:
    try:
        return open_with_warnings(file)
    except FormatError:
        if advice := ask("how_to_send", file):
            raise FormatError(advice) from None
        raise


def _confirm_banks(dumps: list[Dump], yes: bool) -> None:
    if banks := [dump for dump in dumps if dump.kind in (Kind.VMEM, Kind.PMEM)]:
        confirm(f"This replaces all of {list_dumps(banks)} in the unit.", yes)


def _store(
    contents: Contents, pick: str | None, slot: int, connection: Connection, yes: bool
) -> None:
    record = one_record(_suited_to(slot, contents, pick), pick)
    storing.check_slot(slot, record)
    # A performance that was saved with its voices needs them back.
    alone = isinstance(record, Performance) and len(select(contents, None).performances) == 1
    needed = storing.memory_dumps(contents.dumps) if alone else []
    _confirm_banks(needed, yes)
    with connected(connection) as link:
        confirm_risks(link, record.dumps(), yes)
        if needed:
            write_dumps(link, needed, yes)
        with watched() as progress:
            snapshot = storing.store(link, slot, record, progress)
    report(link, f"Stored {record.name} in {slot_name(slot)}", snapshot)


def _suited_to(slot: int, contents: Contents, pick: str | None) -> Contents:
    """In a file of both voices and performances, the slot settles what `pick` leaves open."""
    if slot >= FIRST_PERFORMANCE and select(contents, None).performances:
        return replace(contents, entries=[])
    return replace(contents, dumps=()) if contents.entries and pick is None else contents


@click.command("receive")
@click.argument("what")
@output_option(
    "FILE",
    "Its ending picks the format: .syx, .mid or, for voices, .txt.",
    name="file",
    required=False,
)
@click.option("--with-voices", is_flag=True, help="With a performance, all that it depends on.")
@midi_options
def receive_command(
    what: str, file: Path | None, with_voices: bool, connection: Connection, yes: bool
) -> None:
    """Save part of the unit to a file.

    WHAT is voice or performance (the edit buffers), bank, bank-a to bank-d, performances, system,
    programs, effects, octave, keyboard, or a slot such as I07, C15 or PF03.

    WHAT may also be presets, which keeps banks A to D for fourop's own use and needs no file.
    """
    what = _understood(what)
    performing = what == "performance" or what.startswith("PF")
    if with_voices and not performing:
        raise click.UsageError("--with-voices goes with 'performance' or a PF slot.")
    if file:
        check_output(file, yes, holds_voices=not performing and what not in _DUMPS)
    elif what != "presets":
        raise click.UsageError("Name the file to write with -o.")
    with connected(connection) as link, watched() as progress:
        voices, dumps = _fetch(link, what, progress)
        if with_voices:
            dumps = fetching.performance_with_voices(link, Performance(dumps[0].data), progress)
    if file is None:
        note("Fetched banks A to D. They are kept for later runs.")
        return
    if any(map(fetching.is_stand_in, voices)):
        warn("The virtual TX81Z knows the presets by name only, so these are not their sounds.")
    encoded = encode_entries([Entry(voice) for voice in voices], file.suffix, dumps=dumps)
    warn(*encoded.warnings)
    save_file(file, encoded.data)
    note(f"Saved {list_dumps(dumps) or counted(len(voices), 'voice')} to {file}.")


def _understood(what: str) -> str:
    if what.lower() in _WORDS:
        return what.lower()
    try:
        return slot_name(slot_named(what))
    except ParameterError:
        raise ParameterError(
            f"The unit has no '{what}': use {', '.join(_WORDS)}, or a slot such as I07 or PF03."
        ) from None


def _fetch(link: Link, what: str, progress: Progress) -> tuple[list[Voice], list[Dump]]:
    if what in _DUMPS:
        return [], fetching.fetch_dumps(link, [_DUMPS[what]], progress)
    if what in _BANKS:
        return unpack_bank(fetching.fetch_bank(link, _BANKS[what], progress).data), []
    if what == "presets":
        banks = fetching.fetch_presets(link, progress)
        return [voice for data in banks.values() for voice in unpack_bank(data)], []
    if what == "voice":
        return [fetching.fetch_record(link, Voice, progress)], []
    if what == "performance":
        return [], fetching.fetch_record(link, Performance, progress).dumps()
    record = fetching.fetch_slot(link, slot_named(what), progress)
    return ([record], []) if isinstance(record, Voice) else ([], record.dumps())
