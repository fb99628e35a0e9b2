"""`fourop [FILE|FOLDER]`: the editor."""

import gc
import sys
from pathlib import Path

import click

from fourop.cli.midi_options import midi_options
from fourop.cli.options import PATH
from fourop.cli.output import fail, fail_with_report
from fourop.storage.files import container_holding
from fourop.storage.settings import load_settings
from fourop.transfers.connection import Connection


@click.command("edit")
@click.argument("path", required=False, type=PATH)
@click.option("--ascii", "ascii_only", is_flag=True, help="Draw with ASCII characters alone.")
@midi_options
def edit_command(path: Path | None, ascii_only: bool, connection: Connection, yes: bool) -> None:
    """Open the editor, on a file or folder if one is given."""
    if path and not (path.exists() or container_holding(path)):
        fail(f"There is no file or folder called '{path}': check its name.")
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        fail("The editor needs a terminal: over SSH, use ssh -t.")
    gc.disable()  # until the first paint: loading makes next to no garbage
    from fourop.ui.shell.shell import Shell
    from fourop.ui.terminal.start import run_editor

    settings = load_settings()
    if ascii_only:
        settings.ascii = True
    status, fault = run_editor(Shell(settings, connection, path))
    if fault:
        fail_with_report(fault, "Unsaved work will be offered at the next start.")
    sys.exit(status)
