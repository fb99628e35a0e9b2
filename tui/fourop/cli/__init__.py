"""The `fourop` command. Each subcommand's module loads only when it is used."""

import gc
import importlib
import os
import sys
from pathlib import Path

import click

from fourop.cli.output import fail
from fourop.core.errors import FouropError
from fourop.core.text import printable

# Command name, then the module that defines it.
_COMMANDS = {
    "edit": "edit",
    "ports": "ports",
    "show": "show",
    "convert": "convert.command",
    "find": "find",
    "get": "parameters",
    "set": "parameters",
    "press": "press",
    "simulate": "simulate",
    "play": "play",
    "render": "render.command",
    "multisample": "multisample",
    "nitro": "nitro.command",
    "tx16w": "tx16w.command",
    "send": "transfer",
    "receive": "transfer",
    "backup": "backup",
    "restore": "backup",
}
_OWN_OPTIONS = ("--help", "-h", "--version")


def _refuse_misspelt_command(word: str) -> None:
    if word.isalnum() and not os.path.lexists(word):
        from difflib import get_close_matches

        close = get_close_matches(word.lower(), _COMMANDS, n=1)
        advice = f"did you mean {close[0]}?" if close else "try fourop --help."
        fail(f"There is no file, folder or command called '{word}': {advice}")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        gc.disable()  # Importing makes many objects and next to no garbage.
        try:
            module = importlib.import_module(f"fourop.cli.{_COMMANDS[cmd_name]}")
        finally:
            gc.enable()
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        names_command = args and args[0] in (*_COMMANDS, *_OWN_OPTIONS)
        if not names_command and not ctx.resilient_parsing:
            _refuse_misspelt_command(args[0] if args else "")
            args = ["edit", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            Path.cwd()
        except FileNotFoundError:
            fail("The current folder has been deleted: change to another.")
        try:
            return super().invoke(ctx)
        except click.exceptions.NoArgsIsHelpError:
            raise
        except click.UsageError as error:
            # It may quote an argument.
            raise click.UsageError(printable(error.format_message()), error.ctx) from None
        except FouropError as error:
            fail(str(error))
        except BrokenPipeError:
            raise  # Click leaves quietly.
        except OSError as error:
            fail(f"{error.strerror or error}: {error.filename or 'the command has stopped'}.")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fourop")
def fourop() -> None:
    """A patch editor for the Yamaha TX81Z.

    With no command, or with just a file or folder, it opens the editor.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    fourop(prog_name="fourop")
