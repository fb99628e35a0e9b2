"""`fourop nitro check`, `build`, `unpack`, `insert` and `export`."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from fourop.cli.exporting import write_export
from fourop.cli.options import (
    PATH,
    output_option,
    pick_option,
    picks_option,
    rate_option,
    yes_option,
)
from fourop.cli.output import confirm, note, say, warn, watched
from fourop.cli.picking import confirm_doubtful, open_with_warnings
from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.formats.picking import joined, picked_voices
from fourop.nitro.banks.bank import Fault, Kind
from fourop.nitro.files.archives import NAME
from fourop.nitro.files.banks import fault_line, open_banks, pick_bank, read_text, unpack
from fourop.nitro.files.building import (
    BuildError,
    Built,
    Part,
    build_together,
    check,
    in_the_way,
    left_out,
)
from fourop.nitro.files.inserting import Game, insert
from fourop.nitro.files.kinds import SBNK, SDAT, nitro_kind
from fourop.nitro.files.waves import Folder, WaveFiles
from fourop.nitro.sound.exporting import Recipe, export
from fourop.storage.files import check_writable, read_file, replaced_by, safe_name, write_file
from fourop.storage.replaced import DAYS_KEPT, keep_copy
from fourop.tx81z.voice import Voice

nitro_command = click.Group("nitro")
_PICK_HELP = "The bank of an .sdat: its place from 1, its name, or id=N for the game's number."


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
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
@output_option(
    "DIR",
    "The folder to write to, which is made if need be; by default the first bank's own.",
    required=False,
)
@click.option(
    "--archive",
    "archives",
    metavar="[BANK:]GROUP=NAME",
    multiple=True,
    help="Put a group's waves in NAME.swar, which the banks then share. "
    "With BANK:, it is for that bank alone. Repeat it for other groups.",
)
@yes_option("Replace files that no earlier build made, or that other banks need, without asking.")
def build_command(
    files: Sequence[Path], output: Path | None, archives: Sequence[str], yes: bool
) -> None:
    """Compile .bnk files and their waves to .sbnk, .swar and .spdl files."""
    folder, names = output or files[0].parent, _archive_names(archives, files)
    parts = [Part(path, read_text(read_file(path), path), names[path.stem]) for path in files]
    if others := in_the_way(parts, folder):
        listed = ", ".join(map(str, others))
        confirm(f"{listed} did not come from a build of this, and would be replaced.", yes)
    if banks := left_out(parts, folder):
        confirm(
            f"{', '.join(banks)} would play the wrong waves, unless built along with this.", yes
        )
    with _faults_listed(), watched() as progress:
        builds = build_together(parts, folder, progress)
    for part, built in zip(parts, builds, strict=True):
        _list_faults(part.path, built.faults, note)
        _report(part, built, folder)
    used = {name for part in parts for name in part.archives.values()}
    unused = {name for part in parts for name in part.named.values()} - used
    warn(*(f"No wave is in a group for {name}, so it was not written." for name in sorted(unused)))
    if parts[1:] and not archives:
        note("These banks share no waves. To share a group's, add --archive GROUP=NAME.")


def _archive_names(options: Sequence[str], files: Sequence[Path]) -> dict[str, dict[int, str]]:
    """For each bank, by its stem. What is said of one bank overrules what is said of all."""
    names: dict[str, dict[int, str]] = {"": {}, **{path.stem: {} for path in files}}
    for option in options:
        found = re.fullmatch(rf"(?:(.+?)(?:\.bnk)?:)?([0-3])=({NAME}?)(?i:\.swar)?", option)
        if not found:
            raise FouropError(
                f"--archive cannot be '{option}': give a group from 0 to 3 and a plain name, "
                "as in 1=WAVE_COMMON."
            )
        if (stem := Path(found[1] or "").name) not in names:
            raise FouropError(f"--archive is for '{stem}', which is not one of the banks given.")
        _name_once(names[stem], int(found[2]), f"{found[3]}.swar")
    return {stem: names[""] | own for stem, own in names.items()}


def _name_once(names: dict[int, str], group: int, name: str) -> None:
    if names.setdefault(group, name) != name:
        raise FouropError(f"Group {group} has one archive: choose {names[group]} or {name}.")


def _report(part: Part, built: Built, folder: Path) -> None:
    programs = part.text.bank.programs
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


@nitro_command.command("unpack")
@click.argument("file", type=PATH)
@output_option("OUT", "The .bnk to write, or a folder for it. Its waves go beside it.")
@pick_option(_PICK_HELP)
@click.option(
    "--archive",
    "archives",
    metavar="GROUP=FILE",
    multiple=True,
    help="The .swar that holds a group of a .sbnk. Repeat it for other groups.",
)
@yes_option("Replace files without asking.")
def unpack_command(
    file: Path, output: Path, pick: str | None, archives: Sequence[str], yes: bool
) -> None:
    """Turn a .sbnk, or one bank of an .sdat, into a .bnk and WAVs."""
    if nitro_kind(read_file(file)) not in (SBNK, SDAT):
        raise FouropError(f"{file} is not a compiled bank: choose a .sbnk or .sdat.")
    bank = pick_bank(open_banks(file, _archive_files(archives, file.parent)), pick, file)
    if output.suffix.lower() != ".bnk" or output.is_dir():
        output /= f"{safe_name(bank.name)}.bnk"
    with watched() as progress:
        files = unpack(bank, output.name, progress=progress)
    warn(*bank.warnings)
    write_export(output.parent, files, yes)
    note(f"Wrote {output} and {counted(len(files) - 1, 'wave')}.")


def _archive_files(options: Sequence[str], folder: Path) -> dict[int, Path]:
    """A file may be named from the bank's folder, and without its ending."""
    names: dict[int, str] = {}
    for option in options:
        if not (found := re.fullmatch("([0-3])=(.+)", option)):
            raise FouropError(
                f"--archive cannot be '{option}': give a group from 0 to 3 and a file, "
                "as in 1=WAVE_COMMON.swar."
            )
        _name_once(names, int(found[1]), found[2])
    files = {}
    for group, name in names.items():
        places = (Folder(at).find(name + end) for at in (Path(), folder) for end in ("", ".swar"))
        files[group] = next(filter(None, places), Path(name))
    return files


@nitro_command.command("insert")
@click.argument("file", metavar="BANK", type=PATH)
@click.argument("sdat", type=PATH)
@output_option("OUT", "The copy of SDAT to write.")
@pick_option(f"{_PICK_HELP} By default, the one that is named like BANK.")
@yes_option("Replace OUT without asking.")
def insert_command(file: Path, sdat: Path, output: Path, pick: str | None, yes: bool) -> None:
    """Put a .bnk and its waves into a copy of an .sdat, in place of one of its banks."""
    text, game = read_text(read_file(file), file), Game(sdat)
    if output.suffix.lower() not in (".sdat", sdat.suffix.lower()):
        raise FouropError(f"{output} is to be a copy of {sdat.name}: end its name in .sdat.")
    target = game.bank_called(file.stem) if pick is None else None
    target = target or pick_bank(game.banks, pick, sdat)
    check_writable(output)
    with _faults_listed(), watched() as progress:
        inserted = insert(game, target, str(file), text, WaveFiles(file.parent), progress)
    if replaced_by(output.parent, {output.name: inserted.data}):
        original = ", the original" * output.samefile(sdat)
        confirm(f"This replaces {output}{original}.", yes)
    if copy := keep_copy(output, inserted.data):
        note(f"The old {output.name} is kept for {DAYS_KEPT} days, as {copy}.")
    write_file(output, inserted.data, make_folder=True)
    warn(*inserted.warnings)
    note(f"Wrote {output}: {inserted.summary}.")


@contextmanager
def _faults_listed() -> Iterator[None]:
    try:
        yield
    except BuildError as error:
        _list_faults(Path(error.name), error.faults, note)
        raise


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
