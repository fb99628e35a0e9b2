"""Results go to standard output and everything else to standard error, always as plain text."""

import json
import sys
import traceback
from pathlib import Path
from typing import NoReturn

import click

from fourop.core.errors import FileError
from fourop.core.text import printable
from fourop.storage.files import write_file
from fourop.storage.locations import fault_report


def say(line: str = "") -> None:
    click.echo(printable(line))


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def note(line: str) -> None:
    click.echo(printable(line), err=True)


def warn(line: str) -> None:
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
    fail(f"fourop has a fault ({type(error).__name__}: {error}). {advice} {comfort}".strip())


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
