"""Looking for a TX81Z on every port. A system request changes nothing on the unit."""

import time
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from queue import SimpleQueue

from fourop.core.errors import LinkError
from fourop.core.midi import Splitter
from fourop.core.progress import Progress
from fourop.ports.names import PortInfo
from fourop.ports.opening import open_sink, open_source
from fourop.tx81z.dumps import Kind, read_dump, request

_CHANNEL_SECONDS, _LAST_SECONDS = 0.06, 0.4


def search_ports(
    outputs: Sequence[PortInfo], inputs: Sequence[PortInfo], progress: Progress
) -> dict[PortInfo, list[PortInfo] | None]:
    """The inputs on which a unit answers each output. None for an output that could not be used."""
    answers: SimpleQueue[PortInfo] = SimpleQueue()
    found: dict[PortInfo, list[PortInfo] | None] = {}
    with ExitStack() as stack:
        for port in inputs:
            with suppress(LinkError):
                source = stack.enter_context(closing(open_source(port)))
                source.listen(partial(_hear, port, Splitter(), answers))
        for done, port in enumerate(outputs):
            progress.check()
            progress.report(done / len(outputs), port.title)
            try:
                found[port] = [each for each in _ask(port, answers) if each.api == port.api]
            except LinkError:
                found[port] = None
    return found


def _hear(port: PortInfo, splitter: Splitter, answers: SimpleQueue[PortInfo], data: bytes) -> None:
    for dump in map(read_dump, splitter.feed(data)):
        if dump and dump.kind is Kind.SYSTEM:
            answers.put(port)


def _ask(port: PortInfo, answers: SimpleQueue[PortInfo]) -> list[PortInfo]:
    _taken(answers)
    with closing(open_sink(port)) as sink:
        for channel in range(16):
            if answers.empty():
                sink.send(request(Kind.SYSTEM, channel))
                time.sleep(_CHANNEL_SECONDS)
        time.sleep(_LAST_SECONDS)  # A late answer must not count for the next output.
    return _taken(answers)


def _taken(answers: SimpleQueue[PortInfo]) -> list[PortInfo]:
    return [answers.get() for _ in range(answers.qsize())]
