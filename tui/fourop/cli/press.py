"""`fourop press`."""

from copy import deepcopy

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.output import confirm, note, say, watched
from fourop.link.link import Link
from fourop.transfers.connection import Connection
from fourop.transfers.conversations import finish
from fourop.transfers.sync import synchronise
from fourop.tx81z.messages import Button, System


@click.command("press", epilog=f"Buttons: {' '.join(button.value for button in Button)}")
@click.argument("names", metavar="[BUTTON]...", nargs=-1)
@click.option("--trace", is_flag=True, help="Print the display after every button.")
@click.option("--sync", is_flag=True, help="First bring the unit to Play Single, a known state.")
@midi_options
def press_command(
    names: tuple[str, ...], trace: bool, sync: bool, connection: Connection, yes: bool
) -> None:
    """Press buttons on the front panel, and print its display."""
    buttons = [Button.named(name) for name in names]
    with connected(connection, find=sync) as link:
        if sync:
            with watched() as progress:
                synchronise(link, progress)
        for hazard in _hazards(link, buttons):
            confirm(hazard, yes)
        for count, button in enumerate(buttons, 1):
            link.press(button)
            finish(link)
            if trace and count < len(buttons):
                _show(link)
        _show(link)
        if not link.twin.in_step:
            note("Parts of the unit's display are unknown (shown as ?): --sync puts that right.")


def lcd_line(lcd: tuple[str, str]) -> str:
    return f"|{lcd[0]}|{lcd[1]}|"


def _show(link: Link) -> None:
    if link.two_way and link.twin.owed:
        link.settle()  # The dump that is on its way may say more.
    say(lcd_line(link.twin.lcd))


def _hazards(link: Link, buttons: list[Button]) -> list[str]:
    """Tried on a copy of the twin, so that any question comes before the first press."""
    trial, hazards = deepcopy(link.twin), []
    for button in buttons:
        if button is not Button.RESET or not link.virtual:
            hazards.append(trial.hazard(button))
        for change in button.changes():
            trial.receive(change.message(trial.setting(System.RECEIVE_CHANNEL) & 15))
    return list(dict.fromkeys(filter(None, hazards)))
