"""`fourop backup` and `fourop restore`."""

from pathlib import Path

import click

from fourop.cli.dumping import check_output, whole_dumps, write_dumps
from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import output_option
from fourop.cli.output import note, say, watched
from fourop.cli.picking import open_with_warnings
from fourop.core.errors import FileError
from fourop.formats.saving import encode_dumps
from fourop.storage.replaced import save_file
from fourop.transfers import fetching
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
@midi_options
def restore_command(name: str | None, connection: Connection, yes: bool) -> None:
    """Put a backup or a snapshot back into the unit.

    FILE may also be part of a snapshot's name, or 'last'. With none, it lists the snapshots, the
    newest first.
    """
    if name is None:
        kept = snapshots()
        for path in kept:
            say(str(path))
        if not kept:
            note("There are no snapshots: one is saved whenever memory is overwritten.")
        return
    dumps = whole_dumps(open_with_warnings(_file_or_snapshot(name)))
    with connected(connection) as link:
        write_dumps(link, dumps, yes)


def _file_or_snapshot(name: str) -> Path:
    if Path(name).exists():
        return Path(name)
    kept = snapshots()
    matches = [path for path in kept if name in (path.name, path.stem)]
    matches = matches or (kept[:1] if name == "last" else [p for p in kept if name in p.stem])
    if len(matches) != 1:
        problem = "could mean several snapshots" if matches else "is no file or snapshot"
        raise FileError(f"'{name}' {problem}: 'fourop restore' alone lists the snapshots.")
    return matches[0]
