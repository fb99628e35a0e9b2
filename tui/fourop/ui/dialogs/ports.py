"""Asking which ports lead to an instrument."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from fourop.core.errors import FileError, LinkError
from fourop.ports.names import PortInfo
from fourop.ports.opening import PortListing
from fourop.ports.ssh.dialling import check_host
from fourop.storage.settings import recall, remember
from fourop.transfers.connection import Connection, list_ports
from fourop.transfers.discovery import search_ports
from fourop.transfers.remote import search_remote
from fourop.ui.context import Context
from fourop.ui.kit.dialogs import Option, Picker, Prompt
from fourop.ui.kit.work import Job, Work

T = TypeVar("T")
_Answers = dict[PortInfo, list[PortInfo] | None]
_BRIDGES = ("a2j:", "Midi-Bridge:")  # Those of a2jmidid and PipeWire.
_LOOK = "Look for the unit on every port"
_ELSEWHERE, _HERE = "Ports on another machine, over SSH…", "Ports on this machine"


async def ask_ports(
    context: Context, noun: str, *others: Option[Connection], host: str = ""
) -> Connection:
    """The cables to and from the instrument that `noun` names, or else one of `others`."""
    host = host or context.connection.ssh or ""
    while isinstance(chosen := await _ask_on(context, host, noun, others), str):
        host = await _ask_host(host or recall("host", "")) if chosen == _ELSEWHERE else ""
    return chosen


async def _ask_host(offer: str) -> str:
    label = "Which machine (as you would name it to ssh)? "
    host = await Prompt(label, lambda text: check_host(text.strip()), offer)
    with suppress(FileError):
        remember("host", host)
    return host


async def _ask_on(
    context: Context, host: str, noun: str, others: Sequence[Option[Connection]]
) -> Connection | str:
    """Or else one of the choices that lead to another machine."""
    api = context.connection.api if host == (context.connection.ssh or "") else None
    try:
        found = await Work(
            f"Listing ports{f' on {host}' * bool(host)}", partial(list_ports, api, host)
        )
    except LinkError as error:
        context.complain(error)
        found = PortListing([], "")
    if found.advice:
        context.warn(found.advice)
    outputs = _each_once(port for ports in found.lists for port in ports.outputs)
    inputs = [port for ports in found.lists for port in ports.inputs]
    if not outputs and not others:
        context.warn(f"There is no MIDI output: plug in the {noun}'s interface.")
    extras: list[Option[Connection | str]] = [Option(*other) for other in others]
    if noun == "unit" and any(not port.loops_back for port in outputs):
        extras.append(Option(_LOOK, _LOOK, "safe: it only asks"))
    extras.append(Option(_ELSEWHERE, _ELSEWHERE))
    extras += [Option(_HERE, _HERE)] if host else []
    title = f"Which port{f' on {host}' * bool(host)} goes to the {noun}'s MIDI IN?"
    answers = _Answers()
    while True:
        marks = {port: _mark(heard) for port, heard in answers.items()}
        outputs.sort(key=lambda port: not answers.get(port))
        chosen = await Picker(title, _options(outputs, extras, marks))
        if isinstance(chosen, PortInfo):
            ports = await _ask_input(noun, chosen, inputs, answers.get(chosen) or [])
            return replace(ports, ssh=host or None)
        if chosen != _LOOK:
            return chosen
        answers = await _look(context, host, outputs, _each_once(inputs))


async def ask_keyboard(api: str | None) -> tuple[str | None, str | None]:
    """A keyboard's port and its MIDI system; None for both if no keyboard is wanted."""
    found = await Work("Listing ports", partial(list_ports, api))
    inputs = _each_once(port for ports in found.lists for port in ports.inputs)
    options = _options(inputs, [Option(None, "None")], {})
    port = await Picker("Which port is the keyboard on?", options)
    return (port.full_name, port.api) if port else (None, None)


async def _look(
    context: Context, host: str, outputs: list[PortInfo], inputs: list[PortInfo]
) -> _Answers:
    real = [port for port in outputs if not port.loops_back]
    if host:
        answers = await Work("Looking for the unit", partial(search_remote, host, real, inputs))
    else:
        answers = await Job("Looking for the unit", partial(search_ports, real, inputs))
    if not any(answers.values()):
        context.warn("No TX81Z answered: check its power, both cables and that Exclusive is on.")
    return answers


async def _ask_input(
    noun: str, output: PortInfo, inputs: list[PortInfo], answering: list[PortInfo]
) -> Connection:
    def unlikeliness(port: PortInfo) -> tuple[bool, ...]:
        # An interface's input usually shares its output's name, or at least its start.
        device = output.title.partition(":")[0]
        same = port.name == output.name, port.card == output.card, device in port.name
        return port not in answering, *(not each for each in same)

    ports = sorted((port for port in inputs if port.api == output.api), key=unlikeliness)
    marks = dict.fromkeys(answering, _mark(answering))
    options = _options(ports, [Option(None, "None: a one-way cable")], marks)
    input = await Picker(f"Which port comes from the {noun}'s MIDI OUT?", options)
    chosen = Connection(output=output.name_to_keep, api=output.api, whole=True)
    return replace(chosen, input=input.name_to_keep) if input else chosen


def _each_once(listed: Iterable[PortInfo]) -> list[PortInfo]:
    """Without the raw devices and JACK ports that repeat the sequencer's."""
    ports = list(listed)
    sockets = {port.socket for port in ports if port.api == "alsa"}
    return [
        port
        for port in ports
        if not (port.api == "raw" and port.socket in sockets)
        and not (port.api == "jack" and port.name.startswith(_BRIDGES) and sockets)
    ]


def _options(
    ports: Sequence[PortInfo], extras: Sequence[Option[T]], marks: dict[PortInfo, str]
) -> list[Option[PortInfo | T]]:
    """Midi Through is nobody's synthesizer, so it comes last."""

    def option(port: PortInfo) -> Option[PortInfo | T]:
        # The end of a USB path is what tells twins apart.
        where = f"USB {port.place.rpartition('-')[2]}" if port.has_duplicate else port.api
        return Option(port, port.name, "  ".join(filter(None, (marks.get(port), where))))

    options = [option(port) for port in ports if not port.loops_back]
    options += [Option(extra.value, extra.text, extra.aside) for extra in extras]
    return options + [option(port) for port in ports if port.loops_back]


def _mark(heard: list[PortInfo] | None) -> str:
    return "in use" if heard is None else "● TX81Z answers" if heard else ""
