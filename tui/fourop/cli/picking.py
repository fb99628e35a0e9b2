"""Opening a file of TX81Z data for a command, with a warning for any damage."""

from collections.abc import Iterable
from pathlib import Path

from fourop.cli.output import confirm, warn
from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.formats.contents import Contents, Entry, doubt_about, open_contents
from fourop.formats.picking import picked_voices
from fourop.tx81z.voice import Voice


def warn_of_damage(contents: Contents) -> None:
    warn(*contents.warnings, *contents.errors)


def confirm_doubtful(entries: Iterable[Entry], yes: bool) -> None:
    """Return only if all are clean, or the user agrees to use them anyway."""
    if doubt := doubt_about(entries):
        confirm(doubt, yes)


def open_with_warnings(path: Path) -> Contents:
    contents = open_contents(path)
    warn_of_damage(contents)
    return contents


def one_voice(file: Path, pick: str | None, yes: bool) -> Voice:
    contents = open_with_warnings(file)
    entries = picked_voices(contents, ["1" if pick is None else pick])
    if pick is None and len(contents.entries) > 1:
        held = counted(len(contents.entries), "voice")
        raise FouropError(f"{file} holds {held}: choose one with --pick.")
    if entries[1:]:
        raise FouropError(f"'{pick}' means {len(entries)} voices, and this takes one: pick one.")
    confirm_doubtful(entries, yes)
    return entries[0].voice
