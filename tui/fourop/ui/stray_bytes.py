"""Stray bytes: input that is not UTF-8, and what libraries print over the screen."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from functools import partial

_STDERR = 2


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """RtMidi prints straight to descriptor 2, where Textual draws. Give Textual a copy of it."""
    usual = sys.__stderr__
    encoding = usual.encoding if usual else None
    screen = os.fdopen(os.dup(_STDERR), "w", encoding=encoding, errors="backslashreplace")
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, _STDERR)
    os.close(nowhere)
    vars(sys)["__stderr__"] = screen
    try:
        with redirect_stderr(screen):
            yield
    finally:
        os.dup2(screen.fileno(), _STDERR)
        vars(sys)["__stderr__"] = usual
        with suppress(OSError):  # The terminal may have gone.
            screen.close()


def ignore_stray_bytes() -> None:
    """Textual's driver decodes strictly, and dies of an accented letter from a Latin-1 terminal."""
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        vars(linux_driver)["getincrementaldecoder"] = lambda encoding: partial(
            codecs.getincrementaldecoder(encoding), "ignore"
        )
