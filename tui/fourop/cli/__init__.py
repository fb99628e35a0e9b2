"""The `fourop` command. Each subcommand's module loads only when it is used."""

import importlib
import sys

import click

from fourop.cli.output import fail
from fourop.core.errors import FouropError

# Command name, then the module that defines it.
_COMMANDS = {
    "edit": "edit",
    "ports": "ports",
    "show": "show",
    "convert": "convert",
    "find": "find",
    "get": "parameters",
    "set": "parameters",
    "press": "press",
    "simulate": "simulate",
    "play": "play",
    "send": "transfer",
    "receive": "transfer",
    "backup": "backup",
    "restore": "backup",
}
_OWN_OPTIONS = ("--help", "-h", "--version")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"fourop.cli.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        names_command = args and args[0] in (*_COMMANDS, *_OWN_OPTIONS)
        if not names_command and not ctx.resilient_parsing:
            args = ["edit", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except FouropError as error:
            fail(str(error))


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
