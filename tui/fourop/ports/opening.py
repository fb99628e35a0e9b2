"""Real MIDI ports, on whichever MIDI system has them: listing, finding and opening."""

import sys
from typing import NamedTuple

from fourop.core.errors import LinkError
from fourop.ports import alsa, raw, rtmidi_ports
from fourop.ports.names import PortInfo, choose
from fourop.ports.port import PortPair, Sink, Source

_SYSTEMS = {"darwin": ["coremidi", "jack"], "win32": ["windows"]}.get(
    sys.platform, [alsa.API, "jack"]
)

_last_opened: dict[tuple[str, bool], PortInfo] = {}
"""What each name has led to, as an output or as an input."""


class PortList(NamedTuple):
    api: str
    inputs: list[PortInfo]
    outputs: list[PortInfo]


class PortListing(NamedTuple):
    lists: list[PortList]
    advice: str
    """What keeps ports that are plugged in from being used, if anything does."""


def survey(api: str | None = None) -> PortListing:
    """The ports of each MIDI system that works. If none does, the error says why."""
    lists, reasons, problems = [], {}, []
    for name in _systems(api):
        try:
            found = alsa.list_ports() if name == alsa.API else rtmidi_ports.list_ports(name)
        except LinkError as error:
            reasons[name] = str(error)
        else:
            lists.append(PortList(name, *found))
    if alsa.API in _systems(api) and any(devices := raw.list_ports()):
        lists.append(PortList(raw.API, *devices))
        problems = [reasons[alsa.API]] if alsa.API in reasons else []
        if raw.denied() and not any("permission" in problem for problem in problems):
            problems.append(f"for raw devices, {raw.DENIED}")
    if not lists:
        raise LinkError(f"No MIDI system is available: {'; '.join(reasons.values())}.")
    return PortListing(
        lists, f"Some ports cannot be used: {'; '.join(problems)}." if problems else ""
    )


def open_port(
    output: str,
    input: str | None,
    api: str | None = None,
    input_optional: bool = False,
    whole: bool = False,
) -> PortPair:
    """Names that are known to be `whole` are never taken for part of another."""
    sink = _find(output, True, api, whole)
    if sink is None:
        raise _missing("output", output, api)
    source = _find(input, False, sink.api, whole) if input else None
    if input and not source and not input_optional:
        raise _missing("input", input, api)
    opened = open_sink(sink)
    try:
        cables = PortPair(opened, open_source(source) if source else None)
    except LinkError:
        opened.close()
        raise
    _last_opened[output, True] = sink
    if input and source:
        _last_opened[input, False] = source
    elif input:
        _last_opened.pop((input, False), None)
    return cables


def open_input(name: str, api: str | None = None) -> Source:
    if found := _find(name, False, api, whole=False):
        return open_source(found)
    raise _missing("input", name, api)


def last_opened(name: str, output: bool) -> PortInfo | None:
    """The port that `open_port` took a name to mean."""
    return _last_opened.get((name, output))


def open_sink(port: PortInfo) -> Sink:
    if port.api == raw.API:
        return raw.RawOutput(port)
    return alsa.Output(port) if port.api == alsa.API else rtmidi_ports.Output(port)


def open_source(port: PortInfo) -> Source:
    if port.api == raw.API:
        return raw.RawInput(port)
    return alsa.Input(port) if port.api == alsa.API else rtmidi_ports.Input(port)


def _find(wanted: str, output: bool, api: str | None, whole: bool) -> PortInfo | None:
    if raw.names_device(wanted):
        return raw.find(wanted, output)
    for ports in survey(api).lists:
        if port := choose(wanted, ports.outputs if output else ports.inputs, whole):
            return port
    return None


def _missing(direction: str, name: str, api: str | None) -> LinkError:
    advice = "" if raw.names_device(name) else survey(api).advice
    remedy = "plug it in, choose one that 'fourop ports' lists, or use --virtual"
    return LinkError(f"There is no MIDI {direction} called '{name}': {remedy}. {advice}".strip())


def _systems(api: str | None) -> list[str]:
    if api in (None, raw.API):
        return _SYSTEMS
    if api not in _SYSTEMS:
        raise LinkError(
            f"There is no MIDI system called '{api}' here: use {' or '.join(_SYSTEMS)}."
        )
    return [api]
