"""The `fourop` command. Each subcommand's module loads only when it is used."""

import gc
import os
import sys
from difflib import get_close_matches
from pathlib import Path

import click

from fourop.cli.output import fail
from fourop.core.addons import addons, load
from fourop.core.errors import FouropError
from fourop.core.text import printable

# These load numpy, so their help is here, where `fourop --help` can have it without them.
_HEAVY = {
    "render": (
        "cli.render:render_command",
        "Write the sound of a voice, a performance or a song as a WAV.",
    ),
    "multisample": (
        "cli.multisample:multisample_command",
        "Sample a voice across keys and velocities, as looped WAV files with an SFZ.",
    ),
    "match": ("cli.match:match_command", "Design a voice that sounds like one recorded note."),
    **{name: command for addon in addons() for name, command in addon.commands.items()},
}
_COMMANDS = {
    "edit": "cli.edit:edit_command",
    "ports": "cli.ports:ports_command",
    "show": "cli.show:show_command",
    "convert": "cli.convert:convert_command",
    "find": "cli.find:find_command",
    "get": "cli.parameters:get_command",
    "set": "cli.parameters:set_command",
    "press": "cli.press:press_command",
    "simulate": "cli.simulate:simulate_command",
    "serve": "cli.serve:serve_command",
    "play": "cli.play:play_command",
    "render": _HEAVY["render"][0],
    "multisample": _HEAVY["multisample"][0],
    "match": _HEAVY["match"][0],
    "send": "cli.send:send_command",
    "receive": "cli.transfer:receive_command",
    "backup": "cli.backup:backup_command",
    "restore": "cli.backup:restore_command",
    **{name: code for name, (code, _) in _HEAVY.items()},
}
_OWN_OPTIONS = ("--help", "-h", "--version")


def _refuse_misspelt_command(word: str) -> None:
    if word.isalnum() and not os.path.lexists(word):
        close = get_close_matches(word.lower(), _COMMANDS, n=1)
        advice = f"did you mean {close[0]}?" if close else "try fourop --help."
        fail(f"There is no file, folder or command called '{word}': {advice}")


class _Listing(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)


class _Commands(_Listing):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        gc.disable()  # Importing makes many objects and next to no garbage.
        try:
            command: click.Command = load(_COMMANDS[cmd_name])
        finally:
            gc.enable()
        if cmd_name in _HEAVY:
            command.help = _HEAVY[cmd_name][1]
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        listed = _Listing()
        for name, code in _COMMANDS.items():
            heavy = _HEAVY.get(name)
            listed.add_command(click.Command(name, help=heavy[1]) if heavy else load(code))
        listed.format_commands(ctx, formatter)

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
