"""`fourop send` and `fourop receive`: voices and banks between files and the unit."""

from pathlib import Path

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.output import confirm, note, warn
from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.library.connection import Connection
from fourop.library.contents import Contents, Entry, open_contents
from fourop.library.files import write_file
from fourop.library.saving import encode_entries, list_dumps
from fourop.link.conversations import fetch, fetch_voice, write_bank, write_voice
from fourop.link.link import Link
from fourop.tx81z.dumps import Kind
from fourop.tx81z.voice import BANK_SIZE, Voice, unpack_bank


@click.command("send")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--pick", metavar="X", help="One voice, by its number (from 1) or name.")
@midi_options
def send_command(file: Path, pick: str | None, connection: Connection, yes: bool) -> None:
    """Send a voice to the edit buffer, or a whole bank to memory."""
    contents = open_contents(file)
    for problem in (*contents.warnings, *contents.errors):
        warn(problem)
    is_single = len(contents.entries) == 1 and not contents.cut_off
    if pick is None and not is_single:
        _send_bank(contents, connection, yes)
        return
    entry = contents.entries[0 if pick is None else contents.pick(pick)]
    with connected(connection) as link:
        write_voice(link, entry.voice)
    _report(link, f"{entry.title} to the edit buffer")


def _send_bank(contents: Contents, connection: Connection, yes: bool) -> None:
    name, count = contents.name, len(contents.entries)
    if not count:
        raise FormatError(f"There are no voices in {name}: choose another file.")
    if contents.cut_off or not all(dump.whole for dump in contents.dumps):
        raise FormatError(
            f"{name} is cut off or damaged, so it cannot go as a bank: choose a voice with --pick."
        )
    if count != BANK_SIZE:
        raise FormatError(
            f"{name} has {count} voices and a bank has {BANK_SIZE}: choose one with --pick, "
            "or make a bank with 'fourop convert --as bank'."
        )
    if contents.other_dumps:
        warn(f"Only the voices are sent, not {list_dumps(contents.other_dumps)}.")
    confirm(f"This replaces all {BANK_SIZE} voices in bank I, and the edit buffer.", yes)
    with connected(connection) as link:
        write_bank(link, [entry.voice for entry in contents.entries])
    _report(link, f"{BANK_SIZE} voices to bank I")


def _report(link: Link, what: str) -> None:
    unchecked = "" if link.two_way else "; a one-way cable cannot confirm it"
    note(f"Sent {what} ({link.name}, channel {link.channel + 1}){unchecked}.")


@click.command("receive")
@click.argument("what", type=click.Choice(["voice", "bank"], case_sensitive=False))
@click.option(
    "-o",
    "--output",
    "file",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Its ending picks the format: .syx, .txt or .mid.",
)
@midi_options
def receive_command(what: str, file: Path, connection: Connection, yes: bool) -> None:
    """Save the unit's edit buffer, or its bank I, to a file."""
    encode_entries([Entry(Voice.initial())], file.suffix)  # Refuse a bad ending straight away.
    if file.is_file():
        confirm(f"This replaces {file}.", yes)
    with connected(connection) as link:
        voices = unpack_bank(fetch(link, Kind.VMEM).data) if what == "bank" else [fetch_voice(link)]
    encoded = encode_entries([Entry(voice) for voice in voices], file.suffix)
    for warning in encoded.warnings:
        warn(warning)
    write_file(file, encoded.data)
    note(f"Saved {counted(len(voices), 'voice')} to {file}.")
