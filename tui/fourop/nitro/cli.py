"""`fourop nitro check`, `build` and `export`."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from fourop.cli.exporting import write_export
from fourop.cli.options import PATH, output_option, picks_option, rate_option, yes_option
from fourop.cli.output import confirm, note, say, warn, watched
from fourop.cli.picking import confirm_doubtful, open_with_warnings
from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.formats.picking import joined, picked_voices
from fourop.nitro.banks.bank import Fault, Kind
from fourop.nitro.files.banks import fault_line, read_text
from fourop.nitro.files.building import BuildError, build, check, in_the_way
from fourop.nitro.sound.exporting import Recipe, export
from fourop.storage.files import read_file, safe_name
from fourop.tx81z.voice import Voice

nitro_command = click.Group("nitro")


@nitro_command.command("check")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
def check_command(files: Sequence[Path]) -> None:
    """List every fault in a .bnk and its waves. Warnings alone are not a failure."""
    passed = [_passes(path) for path in files]
    if not all(passed):
        sys.exit(1)


def _passes(path: Path) -> bool:
    try:
        text = read_text(read_file(path), path)
    except FouropError as error:
        note(f"Error: {error}")
        return False
    faults = check(text, path.parent)
    _list_faults(path, faults, say)
    warnings = sum(fault.warning for fault in faults)
    errors, programs = len(faults) - warnings, counted(len(text.bank.programs), "program")
    found = f"{counted(errors, 'error')}, {counted(warnings, 'warning')}" if faults else "no faults"
    note(f"{path} has {programs}, {found}.")
    return not errors


@nitro_command.command("build")
@click.argument("file", type=PATH)
@output_option(
    "DIR",
    "The folder to write to, which is made if need be; by default the bank's own.",
    required=False,
)
@yes_option("Replace files that no earlier build made, without asking.")
def build_command(file: Path, output: Path | None, yes: bool) -> None:
    """Compile a .bnk and its waves to .sbnk, .swar and .spdl files."""
    text, folder = read_text(read_file(file), file), output or file.parent
    if others := in_the_way(file, text, folder):
        names = ", ".join(map(str, others))
        confirm(f"{names} did not come from a build, and would be replaced.", yes)
    try:
        with watched() as progress:
            built = build(file, text, folder, progress)
    except BuildError as error:
        _list_faults(file, error.faults, note)
        raise
    _list_faults(file, built.faults, note)
    programs = text.bank.programs
    rows = [(folder / built.file, counted(len(programs), "program"), built.size)]
    for group in built.groups:
        holds = f"group {group.number}, {counted(group.waves, 'wave')}"
        rows.append((folder / group.file, holds, group.size))
    width = max(len(str(path)) for path, _, _ in rows)
    for path, holds, size in rows:
        say(f"{path!s:{width}}  {holds:20} {size:>10,} bytes")
    labels = counted(sum(bool(program.label) for program in programs), "label")
    say(f"{folder / built.labels!s:{width}}  {labels}")
    say(f"{'Memory in all':{width + 22}} {built.memory:>10,} bytes")
    warn(*built.warnings)


def _list_faults(path: Path, faults: Sequence[Fault], write: Callable[[str], None]) -> None:
    for fault in faults:
        write(fault_line(path, fault))


@nitro_command.command("export")
@click.argument("inputs", metavar="FILE...", nargs=-1, required=True, type=PATH)
@output_option(
    "DIR", "The folder to write to, which is made if need be; or DIR/NAME.bnk, to name the bank."
)
@picks_option("Take only this voice: a number from 1, or a name.")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["adpcm", "pcm8", "pcm16"], case_sensitive=False),
    default="adpcm",
    help="How the DS will hold the waves; by default adpcm, the smallest.",
)
@rate_option(22050, highest=48000)
@click.option(
    "--zones",
    type=click.IntRange(1, 8),
    default=5,
    metavar="N",
    help="The waves in a voice's key split; by default 5, an octave apart.",
)
@click.option(
    "--longest", default=1.0, metavar="SECONDS", help="The most that a wave may last; by default 1."
)
@yes_option("Replace files in DIR without asking.")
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
    voices = _voices(inputs, picks, yes)
    if output.suffix.lower() != ".bnk" or output.is_dir():
        output /= f"{safe_name(voices[0].name if len(voices) == 1 else inputs[0].stem)}.bnk"
    with watched() as progress:
        recipe = Recipe(Kind(kind.upper()), rate, zones, longest)
        exported = export(voices, output.name, recipe, progress)
    write_export(output.parent, exported.files, yes)
    warn(*exported.warnings)
    note(f"Wrote {output}: {exported.summary}.")


def _voices(inputs: Sequence[Path], picks: Sequence[str], yes: bool) -> list[Voice]:
    files = [open_with_warnings(path) for path in inputs]
    contents = joined(files)
    entries = picked_voices(contents, picks) or contents.entries
    confirm_doubtful(entries, yes)
    return [entry.voice for entry in entries]
