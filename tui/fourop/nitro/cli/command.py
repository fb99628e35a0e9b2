"""`fourop nitro`: Nintendo DS sound banks."""

import click

from fourop.nitro.cli.build import build_command, check_command
from fourop.nitro.cli.export import export_command


@click.group("nitro")
def nitro_command() -> None:
    """Check, build and make Nintendo DS sound banks."""


nitro_command.add_command(check_command)
nitro_command.add_command(build_command)
nitro_command.add_command(export_command)
