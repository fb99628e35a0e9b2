"""Results go to standard output and everything else to standard error, always as plain text."""

import json
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click

from fourop.core.errors import FileError
from fourop.core.progress import Progress
from fourop.core.text import printable
from fourop.storage.files import write_file
from fourop.storage.locations import fault_report


def say(line: str = "") -> None:
    click.echo(printable(line))


def say_json(value: object) -> None:
    """An iterator among an object's values is printed an item at a time, as a list."""
    for piece in _json_pieces(value, ""):
        click.echo(piece, nl=False)
    click.echo()


def _json_pieces(value: object, indent: str) -> Iterator[str]:
    inner = f"{indent}  "
    if isinstance(value, Iterator):
        opening = "["
        for item in value:
            yield f"{opening}\n{inner}" + "".join(_json_pieces(item, inner))
            opening = ","
        yield "[]" if opening == "[" else f"\n{indent}]"
    elif isinstance(value, dict) and any(isinstance(each, Iterator) for each in value.values()):
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else '{'}\n{inner}{json.dumps(key)}: "
            yield from _json_pieces(item, inner)
        yield f"\n{indent}}}"
    else:
        yield json.dumps(value, indent=2).replace("\n", f"\n{indent}")


def note(line: str) -> None:
    click.echo(printable(line), err=True)


def warn(*lines: str) -> None:
    for line in lines:
        note(f"Warning: {line}")


def fail(sentence: str) -> NoReturn:
    note(f"Error: {sentence}")
    sys.exit(1)


def fail_with_report(error: Exception, comfort: str = "") -> NoReturn:
    """For a fault in fourop itself, whose details help a developer more than a musician."""
    try:
        report = "".join(traceback.format_exception(error)).encode(errors="replace")
        write_file(fault_report(), report, make_folder=True)
        advice = f"Please report it, with {fault_report()}."
    except FileError:
        advice = "Please report it."
    fail(f"fourop has hit a bug ({type(error).__name__}: {error}). {advice} {comfort}".strip())


def confirm(question: str, yes: bool) -> None:
    """Return only if the user agrees, now or beforehand with --yes."""
    if yes:
        return
    if not sys.stdin.isatty():
        fail(f"{question} Add --yes to go ahead.")
    if not click.confirm(printable(f"{question} Go ahead?"), err=True):
        fail("Cancelled.")


def confirm_replacing(file: Path, yes: bool) -> None:
    if file.is_file():
        confirm(f"This replaces {file}.", yes)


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
