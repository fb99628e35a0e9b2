"""Showing how far a long command has got."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from fourop.core.progress import Progress


@contextmanager
def watched() -> Iterator[Progress]:
    """Progress on a terminal's last line. Ctrl-C cancels at the next safe point."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r\x1b[K{text}", nl=False, err=True)

    progress = Progress(lambda now: show(f"{now.share or 0:4.0%} {now.text}"))
    usual = signal.signal(signal.SIGINT, lambda *_: progress.cancel())
    try:
        yield progress
    finally:
        signal.signal(signal.SIGINT, usual)
        show("")
