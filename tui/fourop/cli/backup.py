"""`fourop backup` and `fourop restore`."""

from collections.abc import Sequence
from pathlib import Path

import click

from fourop.cli.dumping import check_output, confirm_sounds, whole_dumps, write_dumps, write_slots
from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import output_option
from fourop.cli.output import note, say, watched
from fourop.cli.picking import open_with_warnings
from fourop.core.errors import FileError
from fourop.formats.parts import PARTS, Taken, parts_named, take_parts
from fourop.formats.picking import select, sounds_in
from fourop.formats.saving import encode_dumps
from fourop.storage.replaced import save_file
from fourop.transfers import fetching, storing
from fourop.transfers.connection import Connection
from fourop.transfers.snapshots import snapshots


@click.command("backup")
@output_option("FILE", "A .syx or .mid file.", name="file")
@midi_options
def backup_command(file: Path, connection: Connection, yes: bool) -> None:
    """Save all of the unit's memory to a file."""
    check_output(file, yes, holds_voices=False)
    with connected(connection) as link, watched() as progress:
        dumps = fetching.back_up(link, progress)
    save_file(file, encode_dumps(dumps, file.suffix))
    note(f"Backed up {link.name} to {file}.")


@click.command("restore")
@click.argument("name", metavar="[FILE]", required=False)
@click.option(
    "--only",
    metavar="PART",
    multiple=True,
    help=f"Put back just this: {', '.join(PARTS)}, or slots such as I07 or PF01-PF04. "
    "Repeat it for more.",
)
@midi_options
def restore_command(
    name: str | None, only: Sequence[str], connection: Connection, yes: bool
) -> None:
    """Put a backup or a snapshot back into the unit.

    FILE may also be part of a snapshot's name, or 'last'. With none, it lists the snapshots, the
    newest first.
    """
    parts = [part for text in only for part in parts_named(text)]
    if name is None and parts:
        raise click.UsageError("Name the backup or snapshot to take that part from.")
    if name is None:
        kept = snapshots()
        for path in kept:
            say(str(path))
        if not kept:
            note("There are no snapshots: one is saved whenever memory is overwritten.")
        return
    contents = open_with_warnings(_file_or_snapshot(name))
    if parts:
        taken = take_parts(contents, parts)
        storing.memory_dumps(taken.dumps)
    else:
        taken = Taken(whole_dumps(contents), sounds=sounds_in(contents, select(contents)))
    confirm_sounds(taken.sounds, yes)
    with connected(connection) as link:
        if taken.slots:
            write_slots(link, taken.slots, taken.dumps, yes, "restore")
        else:
            write_dumps(link, taken.dumps, yes, "restore")


def _file_or_snapshot(name: str) -> Path:
    if Path(name).exists():
        return Path(name)
    kept = snapshots()
    matches = [path for path in kept if name in (path.name, path.stem)]
    matches = matches or (kept[:1] if name == "last" else [p for p in kept if name in p.stem])
    if len(matches) != 1:
        problem = "could mean several snapshots" if matches else "is not a file or a snapshot"
        raise FileError(f"'{name}' {problem}: 'fourop restore' alone lists the snapshots.")
    return matches[0]
