"""`fourop ports`."""

import click

from fourop.cli.midi_options import SSH_OPTION
from fourop.cli.options import api_option
from fourop.cli.output import say, warn
from fourop.storage.settings import load_settings
from fourop.transfers.connection import list_ports


@click.command("ports")
@api_option("Only this MIDI system.")
@SSH_OPTION
def ports_command(api: str | None, ssh: str | None) -> None:
    """List the MIDI ports."""
    lists, advice = list_ports(api, load_settings().ssh if ssh is None else ssh)
    for ports in lists:
        for heading, listed in (("Inputs", ports.inputs), ("Outputs", ports.outputs)):
            say(f"{heading} ({ports.api}):")
            for name in [port.full_name for port in listed] or ["(none)"]:
                say(f"  {name}")
    if advice:
        warn(advice)
