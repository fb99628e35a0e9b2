"""`fourop tx16w request`, and the part of `fourop tx16w send` that sends bulk dumps."""

from pathlib import Path

import click

from fourop.cli.options import output_option
from fourop.cli.output import confirm, confirm_replacing, note, warn
from fourop.cli.progress import watched
from fourop.storage.files import write_file
from fourop.storage.settings import is_model, load_settings
from fourop.transfers.connection import Connection
from fourop.tx16w.cli.midi_options import sampler_connected, sampler_options
from fourop.tx16w.files.dumps import check_dump_path, dump_warnings, read_dump_file


@click.command("request")
@click.argument("kind")
@click.argument("number", default="")
@output_option("FILE", "A .syx file.", name="file")
@click.option("--model", metavar="DIGITS", help="The model digits, in place of tx16w.model (8953).")
@sampler_options
def request_command(
    kind: str, number: str, file: Path, model: str | None, connection: Connection, yes: bool
) -> None:
    """Ask the sampler for a bulk dump, and save it (experimental).

    KIND is setup, performance, voice, timbre, wave-name, filter or filter-table.

    NUMBER counts from 1, and the setup has none. It may also be all; or, for an edit buffer, edit
    (performance) or edit1 to edit32 (voice, filter).
    """
    from fourop.tx16w.dumps.bulk import Kind
    from fourop.tx16w.dumps.dump_file import DumpFile, summary
    from fourop.tx16w.transfers.dumps import request_dumps

    items = Kind.called(kind).items_called(number)
    model = load_settings().tx16w_model if model is None else model
    if not is_model(model):
        raise click.UsageError("--model takes four digits, such as 8953.")
    check_dump_path(file)
    confirm_replacing(file, yes)
    with sampler_connected(connection) as link, watched(any_signal=True) as progress:
        dumps = request_dumps(link, items, model, link.channel, progress)
    received = DumpFile.of(dumps)
    write_file(file, received.data)
    for warning in dump_warnings(received, str(file)):
        warn(warning)
    note(f"Saved {summary(dumps)} to {file}.")


def send_dump_file(data: bytes, name: str, connection: Connection, yes: bool) -> None:
    """Unchanged, unless --device addresses them to another sampler."""
    from fourop.tx16w.dumps.dump_file import summary
    from fourop.tx16w.transfers.dumps import UNANSWERED, UNPAUSED, goes_unpaused, send_dumps

    file = read_dump_file(data, name)
    for dump in file.dumps:
        dump.require_sound()
    for warning in dump_warnings(file, name):
        warn(warning)
    if goes_unpaused(file.dumps):
        warn(UNPAUSED)
    with sampler_connected(connection) as link:
        confirm(f"This replaces the sampler's {summary(file.dumps)}.", yes)
        with watched(any_signal=True) as progress:
            send_dumps(link, file.dumps, connection.channel, progress)
    note(f"Sent {summary(file.dumps)}. {UNANSWERED}")
