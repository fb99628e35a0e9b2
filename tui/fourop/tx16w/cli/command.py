"""`fourop tx16w`: the Yamaha TX16W sampler."""

import click

from fourop.tx16w.cli.dumps import request_command
from fourop.tx16w.cli.export import export_command
from fourop.tx16w.cli.transfer import receive_command, send_command


@click.group("tx16w")
def tx16w_command() -> None:
    """Exchange waves and dumps with a Yamaha TX16W sampler."""


tx16w_command.add_command(send_command)
tx16w_command.add_command(receive_command)
tx16w_command.add_command(request_command)
tx16w_command.add_command(export_command)
