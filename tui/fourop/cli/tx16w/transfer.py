"""`fourop tx16w send` and `receive`, and the options that every command for the sampler shares."""

import functools
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import click

from fourop.cli.midi_options import API_OPTION, PORT_OPTIONS, YES_OPTION
from fourop.cli.options import PATH
from fourop.cli.output import confirm, note, warn
from fourop.cli.progress import watched
from fourop.library.connection import Connection
from fourop.library.files import read_file, write_file
from fourop.library.settings import load_settings
from fourop.library.tx16w.connection import (
    LAST_NUMBER,
    check_destination,
    listen_to_sampler,
    open_sampler,
    resolved_sampler,
    usual_number,
)
from fourop.library.tx16w.dumps import is_tx16w_dump
from fourop.library.waves import decode_wave, encode_wave
from fourop.link.conversations import finish
from fourop.link.link import Link

_NUMBER = click.IntRange(0, LAST_NUMBER)
_DEVICE_OPTION = click.option(
    "--device", type=click.IntRange(1, 16), metavar="N", help="The sampler's device number."
)


def sampler_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes them to the command as `connection` and `yes`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, device: int | None, **options: Any) -> None:
        ports = {name: options.pop(name) for name in ("port", "input", "output", "api")}
        connection = Connection(channel=None if device is None else device - 1, **ports)
        command(*arguments, connection=connection, **options)

    for option in reversed((*PORT_OPTIONS, _DEVICE_OPTION, API_OPTION, YES_OPTION)):
        option(gathered)
    return gathered


@contextmanager
def sampler_connected(connection: Connection, listening: bool = False) -> Iterator[Link]:
    """A link for one command, whose `channel` is the device number, 0-15.

    Everything queued in the block has left when it ends. An input alone will do for `listening`.
    """
    opener = listen_to_sampler if listening else open_sampler
    with closing(opener(resolved_sampler(connection, load_settings().api))) as link:
        yield link
        finish(link)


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

    FILE is WAV, AIFF, .sds or .W01 to .W64, and is made to fit the TX16W. A .syx file of bulk
    dumps is sent unchanged instead (experimental).
    """
    data = read_file(file)
    if is_tx16w_dump(data):
        from fourop.cli.tx16w.dumps import send_dump_file

        if number is not None or rate is not None:
            raise click.UsageError("--number and --rate go with a wave, not with bulk dumps.")
        send_dump_file(data, str(file), connection, yes)
        return

    from fourop.link.tx16w.samples import UNCONFIRMED, send_sample
    from fourop.tx16w.wave_file import fitted

    wave = fitted(decode_wave(data, str(file)), rate)
    for warning in wave.warnings:
        warn(warning)
    number = usual_number(file) if number is None else number
    with sampler_connected(connection) as link:
        confirm(f"This replaces sample {number} in the sampler.", yes)
        with watched(any_signal=True) as progress:
            confirmed = send_sample(link, wave, number, link.channel, progress)
    note(f"Sent {file} as sample {number}{', and the sampler confirmed it' * confirmed}.")
    if not confirmed:
        warn(UNCONFIRMED)


@click.command("receive")
@click.argument("number", type=_NUMBER, required=False)
@click.option(
    "-o",
    "--output",
    "file",
    required=True,
    type=PATH,
    metavar="FILE",
    help="Its ending picks the format: .wav, .aiff, .sds or .W01 to .W64.",
)
@sampler_options
def receive_command(number: int | None, file: Path, connection: Connection, yes: bool) -> None:
    """Save one of the sampler's waves, from a MIDI sample dump.

    NUMBER counts from 0. Without it, this waits for a dump that is started on the sampler, and
    --in alone will do.
    """
    from fourop.link.tx16w.samples import receive_sample

    check_destination(file)
    if file.is_file():
        confirm(f"This replaces {file}.", yes)
    with sampler_connected(connection, listening=number is None) as link:
        if number is None:
            note(f"Listening to {link.name}: start the dump on the sampler, or press Ctrl-C.")
        with watched(any_signal=True) as progress:
            wave = receive_sample(link, number, link.channel, progress)
    encoded = encode_wave(wave, file.suffix)
    for warning in encoded.warnings:
        warn(warning)
    write_file(file, encoded.data)
    note(f"Saved {wave.seconds:.2f} s at {wave.rate:,.0f} Hz to {file}.")
