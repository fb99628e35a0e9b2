"""`fourop nitro check` and `build`."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fourop.cli.options import PATH, output_option, yes_option
from fourop.cli.output import confirm, note, say, warn
from fourop.cli.progress import watched
from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.nitro.files.banks import fault_line
from fourop.storage.files import read_file

if TYPE_CHECKING:
    from fourop.nitro.banks.bank import Fault


@click.command("check")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
def check_command(files: Sequence[Path]) -> None:
    """List every fault in a .bnk and its waves. Warnings alone are not a failure."""
    passed = [_passes(path) for path in files]
    if not all(passed):
        sys.exit(1)


def _passes(path: Path) -> bool:
    from fourop.nitro.files.banks import read_text
    from fourop.nitro.files.building import check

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


@click.command("build")
@click.argument("file", type=PATH)
@output_option(
    "DIR", "The folder to write to, which is made if need be; else the bank's own.", required=False
)
@yes_option("Replace files that no earlier build made, unasked.")
def build_command(file: Path, output: Path | None, yes: bool) -> None:
    """Compile a .bnk and its waves to .sbnk, .swar and .spdl files."""
    from fourop.nitro.files.banks import read_text
    from fourop.nitro.files.building import BuildError, build, in_the_way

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
    for warning in built.warnings:
        warn(warning)


def _list_faults(path: Path, faults: Sequence["Fault"], write: Callable[[str], None]) -> None:
    for fault in faults:
        write(fault_line(path, fault))
