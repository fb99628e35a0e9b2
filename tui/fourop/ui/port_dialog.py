"""Asking which ports lead to an instrument."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fourop.core.errors import LinkError
from fourop.library.connection import Connection
from fourop.link.ports import every_port_list, lasting_name
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.work import Work

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


async def ask_ports(shell: "Shell", noun: str, *others: Option[Connection]) -> Connection:
    """The cables to and from the instrument that `noun` names, or else one of `others`."""
    api = shell.connecting.connection.api
    try:
        found = await Work("Listing ports", partial(every_port_list, api))
    except LinkError as error:
        if not others:
            raise
        shell.complain(error)
        found = []
    outputs = [
        Option(Connection(output=name, api=ports.api), name, ports.api)
        for ports in found
        for name in ports.outputs
    ]
    if not outputs and not others:
        raise LinkError(f"There is no MIDI output: plug in the {noun}'s interface.")
    chosen = await Picker(f"Which port goes to the {noun}'s MIDI IN?", [*outputs, *others])
    if chosen.output is None:
        return chosen
    names = next(ports.inputs for ports in found if ports.api == chosen.api)
    # An interface's input usually shares its output's name, or at least its start.
    device = lasting_name(chosen.output).partition(":")[0]
    names = sorted(names, key=lambda name: (name != chosen.output, device not in name))
    inputs = [Option(replace(chosen, input=name), name) for name in names]
    inputs.append(Option(chosen, "None: a one-way cable"))
    return await Picker(f"Which port comes from the {noun}'s MIDI OUT?", inputs)


async def ask_keyboard(api: str | None) -> tuple[str | None, str | None]:
    """A keyboard's port and its MIDI system; None for both if no keyboard is wanted."""
    found = await Work("Listing ports", partial(every_port_list, api))
    options: list[Option[tuple[str | None, str | None]]] = [
        Option((name, ports.api), name, ports.api) for ports in found for name in ports.inputs
    ]
    options.append(Option((None, None), "None"))
    return await Picker("Which port is the keyboard on?", options)
