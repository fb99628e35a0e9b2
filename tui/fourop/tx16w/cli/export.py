"""`fourop tx16w export`."""

from pathlib import Path

import click

from fourop.cli.exporting import listed_numbers, write_export
from fourop.cli.options import LOOP_ALL_OPTION, PATH, output_option, pick_option
from fourop.cli.output import confirm, confirm_replacing, note, say, warn, watched
from fourop.cli.picking import one_voice
from fourop.storage.files import safe_name
from fourop.transfers.connection import Connection
from fourop.tx16w.capacity import KEYS, WAVES, nominal
from fourop.tx16w.cli.midi_options import sampler_connected, sampler_options
from fourop.tx16w.transfers.connection import remembered_sampler
from fourop.tx16w.transfers.wave_sets import (
    check_image_path,
    cost_of_sending,
    folder_warnings,
    names_image,
    send_set,
    write_image,
)
from fourop.tx16w.waves.from_voice import Recipe, sample_voice


@click.command("export")
@click.argument("file", type=PATH)
@pick_option()
@output_option(
    "DIR",
    "The folder to write to, which is made if need be, or a 720 KB disk image: NAME.img. "
    "Without it, the waves are sent.",
    name="folder",
    required=False,
)
@click.option(
    "--notes",
    default="36-96/6",
    metavar="LIST",
    help="The MIDI notes to sample, such as 48,60,72; by default 36-96/6, every sixth.",
)
@click.option(
    "--number",
    type=click.IntRange(0, WAVES - 1),
    default=0,
    metavar="N",
    help="The first wave's sample number; by default 0, which is .W01.",
)
@click.option(
    "--rate",
    type=click.Choice([16667, 33333, 50000]),
    default=33333,
    metavar="HZ",
    help="16667, 33333 or 50000; by default 33333.",
)
@click.option(
    "--longest",
    type=float,
    metavar="SECONDS",
    help="The most that a wave may last; by default as long as lets the set fit a disk.",
)
@LOOP_ALL_OPTION
@sampler_options
def export_command(
    file: Path,
    pick: str | None,
    folder: Path | None,
    notes: str,
    number: int,
    rate: int,
    longest: float | None,
    loop_all: bool,
    connection: Connection,
    yes: bool,
) -> None:
    """Sample a TX81Z voice as looped TX16W waves, for a disk or over MIDI.

    It prints each wave's original key and key range, which you set on the sampler. Over MIDI,
    the numbering is experimental: sample 0 is taken to be the sampler's wave 1.
    """
    if folder and connection.wants_port:
        raise click.UsageError("-o cannot be used with a port: choose one.")
    if not (folder or connection.wants_port or remembered_sampler().wants_port):
        raise click.UsageError("Name a folder with -o, or the sampler's MIDI port with --port.")

    keys = listed_numbers(notes, "--notes", KEYS[0], KEYS[-1])
    voice = one_voice(file, pick, yes)
    if folder and names_image(folder):
        check_image_path(folder)
        confirm_replacing(folder, yes)
    with watched() as progress:
        recipe = Recipe(keys, nominal(rate), longest, number, loop_all)
        wave_set = sample_voice(voice, safe_name(voice.name), recipe, progress)
        progress.check()
    if folder and names_image(folder):
        warnings = write_image(wave_set, folder)
    elif folder:
        write_export(folder, wave_set.files(), yes)
        warnings = folder_warnings(wave_set, folder)
    else:
        with sampler_connected(connection) as link:
            confirm(cost_of_sending(wave_set), yes)
            with watched(any_signal=True) as progress:
                warnings = send_set(link, wave_set, link.channel, progress)
    for line in wave_set.key_map():
        say(line)
    note(f"Wrote {wave_set.summary}, to {folder}." if folder else f"Sent {wave_set.summary}.")
    warn(*warnings)
