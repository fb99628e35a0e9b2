"""`fourop nitro export`."""

from collections.abc import Sequence
from pathlib import Path

import click

from fourop.cli.exporting import write_export
from fourop.cli.options import PATH, output_option, rate_option, yes_option
from fourop.cli.output import note, warn
from fourop.cli.picking import warn_of_damage
from fourop.cli.progress import watched
from fourop.core.errors import FouropError
from fourop.formats.contents import open_contents, pick_from
from fourop.storage.files import safe_name
from fourop.tx81z.voice import Voice


@click.command("export")
@click.argument("inputs", metavar="FILE...", nargs=-1, required=True, type=PATH)
@output_option(
    "DIR", "The folder to write to, which is made if need be; or DIR/NAME.bnk, to name the bank."
)
@click.option(
    "--pick",
    "picks",
    metavar="X",
    multiple=True,
    help="Take only this voice: a number from 1, or a name. Repeat it for more.",
)
@click.option(
    "--format",
    "kind",
    type=click.Choice(["adpcm", "pcm8", "pcm16"], case_sensitive=False),
    default="adpcm",
    help="How the DS will hold the waves; else adpcm, the smallest.",
)
@rate_option(22050, highest=48000)
@click.option(
    "--zones",
    type=click.IntRange(1, 8),
    default=5,
    metavar="N",
    help="The waves in a voice's key split; else 5, an octave apart.",
)
@click.option(
    "--longest", default=1.0, metavar="SECONDS", help="The most that a wave may last; else 1."
)
@yes_option("Replace files in DIR unasked.")
def export_command(
    inputs: Sequence[Path],
    output: Path,
    picks: Sequence[str],
    kind: str,
    rate: int,
    zones: int,
    longest: float,
    yes: bool,
) -> None:
    """Sample TX81Z voices as a DS bank that is ready to build."""
    from fourop.nitro.banks.bank import Kind
    from fourop.nitro.sound.exporting import Recipe, export

    voices = _voices(inputs, picks)
    if output.suffix.lower() != ".bnk" or output.is_dir():
        output /= f"{safe_name(voices[0].name if len(voices) == 1 else inputs[0].stem)}.bnk"
    with watched() as progress:
        recipe = Recipe(Kind(kind.upper()), rate, zones, longest)
        exported = export(voices, output.name, recipe, progress)
    write_export(output.parent, exported.files, yes)
    for warning in exported.warnings:
        warn(warning)
    note(f"Wrote {output}: {exported.summary}.")


def _voices(inputs: Sequence[Path], picks: Sequence[str]) -> list[Voice]:
    files = [open_contents(path) for path in inputs]
    for file in files:
        warn_of_damage(file)
    entries = [entry for file in files for entry in file.entries]
    source = files[0].name if len(files) == 1 else "these files"
    if not entries:
        raise FouropError(f"There are no voices in {source}: choose another file.")
    picked = [entries[pick_from(entries, pick, source)] for pick in picks]
    return [entry.voice for entry in picked or entries]
