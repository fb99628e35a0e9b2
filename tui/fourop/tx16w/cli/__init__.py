"""`fourop tx16w` and the commands under it."""

import click

from fourop.tx16w.cli.export import export_command
from fourop.tx16w.cli.transfer import receive_command, request_command, send_command

tx16w_command = click.Group(
    "tx16w", [send_command, receive_command, request_command, export_command]
)
