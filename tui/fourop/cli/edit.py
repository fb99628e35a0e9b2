"""`fourop [FILE|FOLDER]`: the editor."""

import gc
import sys
from pathlib import Path

import click

from fourop.cli.midi_options import midi_options
from fourop.cli.options import PATH
from fourop.cli.output import fail, fail_with_report
from fourop.storage.files import zip_holding
from fourop.storage.settings import load_settings
from fourop.transfers.connection import Connection


@click.command("edit")
@click.argument("path", required=False, type=PATH)
@click.option("--ascii", "ascii_only", is_flag=True, help="Draw with ASCII characters alone.")
@midi_options
def edit_command(path: Path | None, ascii_only: bool, connection: Connection, yes: bool) -> None:
    """Open the editor, on a file or folder if one is given."""
    if path and not (path.exists() or zip_holding(path)):
        fail(f"There is no file or folder called '{path}': check its name.")
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        fail("The editor needs a terminal: over SSH, use ssh -t.")
    gc.disable()  # until the first paint: loading makes next to no garbage
    from fourop.ui.app import Editor
    from fourop.ui.hang_up import HangUpGuard
    from fourop.ui.shell import Shell
    from fourop.ui.stray_bytes import ignore_stray_bytes, libraries_silenced

    settings = load_settings()
    if ascii_only:
        settings.ascii = True
    ignore_stray_bytes()
    shell = Shell(settings, connection, path)
    editor = Editor(shell)
    guard = HangUpGuard(shell.close, lambda: editor.post(editor.leave))
    guard.arm()
    try:
        with libraries_silenced():
            editor.run()
    finally:
        shell.close()
    if editor.fault:
        fail_with_report(editor.fault, "Unsaved work will be offered at the next start.")
    sys.exit(guard.exit_status or editor.return_code)
