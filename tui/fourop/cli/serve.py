"""`fourop serve`."""

import os
import signal
import sys
from functools import partial

import click

from fourop.cli.output import fail
from fourop.ports.ssh.line import GREETING, VERSION, Line
from fourop.transfers.far_end import serve

_STDIN, _STDOUT, _STDERR = 0, 1, 2


@click.command("serve")
def serve_command() -> None:
    """Be the far end of --ssh. The other machine starts this."""
    if sys.stdin.isatty():
        fail("This is started by 'fourop --ssh HOST', on the machine where you sit.")
    # The end of its input stops it, once it has finished what it had begun.
    for name in ("SIGHUP", "SIGINT"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    # Whatever a MIDI library prints must stay off the line.
    output = os.fdopen(os.dup(_STDOUT), "wb", buffering=0)
    os.dup2(_STDERR, _STDOUT)

    def write(data: bytes) -> None:
        while data:
            data = data[output.write(data) :]

    write(GREETING + f"{VERSION}\n".encode())
    line = Line(partial(os.read, _STDIN), write)
    signal.signal(signal.SIGTERM, lambda *_: line.drop())
    serve(line)
    line.close()
