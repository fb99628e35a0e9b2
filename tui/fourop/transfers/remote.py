"""What is asked of the far end of `--ssh`, and what its answers mean."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from fourop.core.errors import LinkError
from fourop.core.text import printable
from fourop.ports import cards
from fourop.ports.cards import Card, Socket
from fourop.ports.names import PortInfo
from fourop.ports.opening import PortList, PortListing
from fourop.ports.ssh.dialling import dial
from fourop.ports.ssh.line import Line
from fourop.ports.ssh.port import RemotePort
from fourop.storage.settings import load_settings

_MOST_INPUTS = 200
_callers: dict[object, str] = {}
"""What tells the far end that a new line takes the place of one that dropped."""


class FarPorts(NamedTuple):
    """The names that lead to the same ports again."""

    input: str | None
    output: str | None
    whole: bool
    channel: int | None


def call(host: str, want: str, **request: object) -> tuple[Line, dict[str, Any]]:
    return dial(host, load_settings().ssh_fourop, want=want, **request)


def open_remote(host: str, role: str, **request: object) -> tuple[RemotePort, FarPorts]:
    caller = _callers.setdefault((host, role), os.urandom(16).hex())
    line, opened = call(host, "midi", caller=caller, **request)
    input, output = (str(opened[way]) if opened.get(way) else None for way in ("input", "output"))
    channel = opened["channel"] if opened.get("channel") in range(16) else None
    kept = FarPorts(input, output, opened.get("whole") is True, channel)
    return RemotePort(host, line, opened), kept


def list_remote(host: str, api: str | None) -> PortListing:
    with _answer(host, "list", api=api) as answer:
        lists = [
            PortList(printable(name), [*map(_port, inputs)], [*map(_port, outputs)])
            for name, inputs, outputs in answer["lists"]
        ]
        cards.duplicates.update(map(str, answer["duplicates"]))
        return PortListing(lists, printable(answer["advice"]))


def list_remote_inputs(host: str) -> list[str]:
    """The names of its audio inputs."""
    with _answer(host, "inputs") as answer:
        return [str(name) for name in answer["inputs"][:_MOST_INPUTS]]


def search_remote(
    host: str, outputs: Sequence[PortInfo], inputs: Sequence[PortInfo]
) -> dict[PortInfo, list[PortInfo] | None]:
    names = {"outputs": [port[:2] for port in outputs], "inputs": [port[:2] for port in inputs]}
    with _answer(host, "search", **names) as answer:
        return {_port(port): heard and [*map(_port, heard)] for port, heard in answer["answers"]}


@contextmanager
def _answer(host: str, want: str, **request: object) -> Iterator[dict[str, Any]]:
    line, answer = call(host, want, **request)
    line.close()
    try:
        yield answer
    except (LookupError, TypeError, ValueError, AttributeError):
        raise LinkError(f"The fourop on {host} gave an answer that makes no sense.") from None


def _port(plain: list[Any]) -> PortInfo:
    api, name, card, socket = plain
    card, socket = card and Card(*map(printable, card)), socket and Socket(*map(int, socket))
    return PortInfo(printable(api), printable(name), card, socket)
