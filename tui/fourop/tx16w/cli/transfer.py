"""`fourop tx16w send`, `receive` and `request`."""

from pathlib import Path

import click

from fourop.cli.options import PATH, output_option
from fourop.cli.output import confirm, confirm_replacing, note, warn, watched
from fourop.formats.waves import check_wave_path, decode_wave, encode_wave
from fourop.storage.files import write_file
from fourop.storage.settings import is_model, load_settings
from fourop.transfers.connection import Connection
from fourop.transfers.conversations import require_two_way
from fourop.tx16w.cli.midi_options import sampler_connected, sampler_options
from fourop.tx16w.dumps.bulk import Kind
from fourop.tx16w.dumps.dump_file import DumpFile, summary
from fourop.tx16w.files.dumps import check_dump_path, dump_warnings, read_dump_file
from fourop.tx16w.files.sendable import read_sendable
from fourop.tx16w.transfers.connection import LAST_NUMBER, number_warning, usual_number
from fourop.tx16w.transfers.dumps import (
    UNANSWERED,
    UNPAUSED,
    goes_unpaused,
    request_dumps,
    send_dumps,
)
from fourop.tx16w.transfers.samples import UNCONFIRMED, receive_sample, send_sample
from fourop.tx16w.waves.wave_file import fitted

_NUMBER = click.IntRange(0, LAST_NUMBER)


@click.command("send")
@click.argument("file", type=PATH)
@click.option(
    "--number",
    type=_NUMBER,
    metavar="N",
    help="The sample to replace, from 0. Without it: 0, or 4 for a .W05 file.",
)
@click.option("--rate", type=int, metavar="HZ", help="16667, 33333 or 50000.")
@sampler_options
def send_command(
    file: Path, number: int | None, rate: int | None, connection: Connection, yes: bool
) -> None:
    """Send a wave to the sampler, as a MIDI sample dump.

    FILE is WAV, AIFF, .sds, .W01 to .W64 or Typhoon's, and is made to fit the TX16W. A file of
    bulk dumps is sent unchanged instead (experimental).
    """
    data, holds_dumps = read_sendable(file)
    if holds_dumps:
        if number is not None or rate is not None:
            raise click.UsageError("--number and --rate go with a wave, not with bulk dumps.")
        _send_dump_file(data, str(file), connection, yes)
        return

    wave = fitted(decode_wave(data, str(file)), rate)
    warn(*wave.warnings)
    number = usual_number(file) if number is None else number
    _warn_of_number(number)
    with sampler_connected(connection) as link:
        confirm(f"This replaces sample {number} in the sampler.", yes)
        with watched(any_signal=True) as progress:
            confirmed = send_sample(link, wave, number, link.channel, progress)
    note(f"Sent {file} as sample {number}{', and the sampler confirmed it' * confirmed}.")
    if not confirmed:
        warn(UNCONFIRMED)


@click.command("receive")
@click.argument("number", type=_NUMBER, required=False)
@output_option(
    "FILE", "Its ending picks the format: .wav, .aiff, .sds, .W01 to .W64 or .A01.", name="file"
)
@sampler_options
def receive_command(number: int | None, file: Path, connection: Connection, yes: bool) -> None:
    """Save one of the sampler's waves, from a MIDI sample dump.

    NUMBER counts from 0. Without it, this waits for a dump that is started on the sampler, and
    --in alone will do.
    """
    check_wave_path(file)
    _warn_of_number(number)
    confirm_replacing(file, yes)
    with sampler_connected(connection, listening=number is None) as link:
        require_two_way(link)
        if number is None:
            note(f"Listening to {link.name}: start the dump on the sampler, or press Ctrl-C.")
        with watched(any_signal=True) as progress:
            wave = receive_sample(link, number, link.channel, progress)
    encoded = encode_wave(wave, file.suffix)
    warn(*encoded.warnings)
    write_file(file, encoded.data)
    note(f"Saved {wave.seconds:.2f} s at {wave.rate:,.0f} Hz to {file}.")


def _warn_of_number(number: int | None) -> None:
    if warning := number_warning(number):
        warn(warning)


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
    warn(*dump_warnings(received, str(file)))
    note(f"Saved {summary(dumps)} to {file}.")


def _send_dump_file(data: bytes, name: str, connection: Connection, yes: bool) -> None:
    """Unchanged, unless --device addresses them to another sampler."""
    file = read_dump_file(data, name)
    for dump in file.dumps:
        dump.require_sound()
    warn(*dump_warnings(file, name))
    if goes_unpaused(file.dumps):
        warn(UNPAUSED)
    with sampler_connected(connection) as link:
        confirm(f"This replaces the sampler's {summary(file.dumps)}.", yes)
        with watched(any_signal=True) as progress:
            send_dumps(link, file.dumps, connection.channel, progress)
    note(f"Sent {summary(file.dumps)}. {UNANSWERED}")
