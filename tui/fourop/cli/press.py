"""`fourop press`."""

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.output import confirm
from fourop.library.connection import Connection
from fourop.tx81z.messages import Button


@click.command("press", epilog=f"Buttons: {' '.join(button.value for button in Button)}")
@click.argument("names", metavar="BUTTON...", nargs=-1, required=True)
@midi_options
def press_command(names: tuple[str, ...], connection: Connection, yes: bool) -> None:
    """Press buttons on the front panel."""
    buttons = [Button.named(name) for name in names]
    with connected(connection, find=False) as link:
        if Button.RESET in buttons and not link.virtual:
            confirm("Reset restarts the unit and turns memory protect on.", yes)
        for button in buttons:
            link.press(button)
