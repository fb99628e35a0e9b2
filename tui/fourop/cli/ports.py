"""`fourop ports`."""

import click

from fourop.cli.output import say
from fourop.link.ports import APIS, every_port_list


@click.command("ports")
@click.option(
    "--api", type=click.Choice(list(APIS), case_sensitive=False), help="Only this MIDI system."
)
def ports_command(api: str | None) -> None:
    """List the MIDI ports."""
    for ports in every_port_list(api):
        for heading, names in (("Inputs", ports.inputs), ("Outputs", ports.outputs)):
            say(f"{heading} ({ports.api}):")
            for name in names or ["(none)"]:
                say(f"  {name}")
