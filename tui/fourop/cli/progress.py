"""Showing how far a long command has got."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from fourop.core.progress import Progress


@contextmanager
def watched(any_signal: bool = False) -> Iterator[Progress]:
    """Progress on a terminal's last line. Ctrl-C cancels at the next safe point.

    With `any_signal`, so does being killed or losing the terminal.
    """

    def show(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r\x1b[K{text}", nl=False, err=True)

    progress = Progress(lambda now: show(f"{now.share or 0:4.0%} {now.text}"))
    names = ("SIGINT", "SIGTERM", "SIGHUP") if any_signal else ("SIGINT",)
    numbers = [number for number in signal.Signals if number.name in names]
    usual = {number: signal.signal(number, lambda *_: progress.cancel()) for number in numbers}
    try:
        yield progress
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        show("")
