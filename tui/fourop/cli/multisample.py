"""`fourop multisample`."""

from pathlib import Path

import click

from fourop.cli.exporting import listed_numbers, write_export
from fourop.cli.options import (
    LOOP_ALL_OPTION,
    PATH,
    output_option,
    pick_option,
    rate_option,
    yes_option,
)
from fourop.cli.output import note, watched
from fourop.cli.picking import one_voice
from fourop.core.text import counted
from fourop.sound.multisample import multisample
from fourop.sound.sfz import sfz_files
from fourop.storage.files import safe_name


@click.command("multisample")
@click.argument("file", type=PATH)
@output_option("DIR", "The folder to write to. It is made if need be.")
@pick_option()
@click.option(
    "--notes",
    default="24-96/6",
    metavar="LIST",
    help="The MIDI notes to sample, such as 48,60,72; by default 24-96/6, every sixth.",
)
@click.option(
    "--velocities",
    default="48,88,127",
    metavar="LIST",
    help="The top of each velocity layer; by default 48,88,127.",
)
@click.option(
    "--longest", default=4.0, metavar="SECONDS", help="The most that a wave may last; by default 4."
)
@LOOP_ALL_OPTION
@rate_option()
@click.option(
    "--bits", type=click.Choice([16, 24]), default=16, help="The bits in a sample; by default 16."
)
@yes_option("Replace files in DIR without asking.")
def multisample_command(
    file: Path,
    output: Path,
    pick: str | None,
    notes: str,
    velocities: str,
    longest: float,
    loop_all: bool,
    rate: int,
    bits: int,
    yes: bool,
) -> None:
    keys = listed_numbers(notes, "--notes", 0)
    layers = listed_numbers(velocities, "--velocities", 1)
    voice = one_voice(file, pick, yes)
    with watched() as progress:
        zones = multisample(voice, keys, layers, rate, longest, 1, progress, loop_all)
        files = sfz_files(zones, safe_name(voice.name), voice.name, bits)
        progress.check()
    write_export(output, files, yes)
    looped = sum(zone.wave.loop is not None for zone in zones)
    note(f"Wrote {output / list(files)[-1]} and {counted(len(zones), 'wave')}, {looped} looped.")
