"""`fourop simulate`."""

import signal
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import click

from fourop.cli.options import PATH, api_option, channel_option
from fourop.cli.output import note, say
from fourop.cli.press import lcd_line
from fourop.ports.simulator import NAME, Simulator, simulating
from fourop.sound.audio.speaker import Speaker
from fourop.storage.settings import load_settings
from fourop.transfers.remembered import SavedUnit


@click.command("simulate")
@api_option()
@click.option("--memory", type=PATH, metavar="FILE", help="Keep its memory in this file.")
@channel_option("Its receive and transmit channel.")
def simulate_command(api: str | None, memory: Path | None, channel: int | None) -> None:
    """Offer the virtual TX81Z on MIDI ports named "fourop TX81Z", until Ctrl-C."""
    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: stops.append(number))
    saved_unit = SavedUnit(memory, None if channel is None else channel - 1)
    saved_unit.save_on_change()
    notices: list[str] = []
    speaker = Speaker(notices.append, load_settings().audio)
    with (
        closing(saved_unit),
        closing(speaker),
        simulating(saved_unit.unit, api, speaker) as simulator,
    ):
        say(f"The virtual TX81Z is on the {simulator.api} ports '{NAME}'. Ctrl-C stops it.")
        while not stops:
            _serve(simulator, lambda: stops or notices)
            while notices:
                note(notices.pop())


def _serve(simulator: Simulator, interrupted: Callable[[], object]) -> None:
    """On a terminal, the unit's display has a line to itself meanwhile."""
    shown, watched = ("", ""), sys.stdout.isatty()
    try:
        while not interrupted():
            if watched and shown != (shown := simulator.unit.lcd):
                click.echo(f"\r{lcd_line(shown)}", nl=False)
            simulator.serve_briefly()
    finally:
        if watched:
            say()
