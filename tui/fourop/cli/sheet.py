"""A whole voice as plain text for 80 columns, in the names and values that `fourop set` takes."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import groupby

from fourop.library.contents import Entry
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VOICE

_WIDTH = 79
_OPERATOR_COLUMNS = (
    "ratio", "detune", "wave", "out", "ar", "d1r", "d1l", "d2r", "rr", "shift",
    "rs", "ls", "kvs", "ebs", "ame",
)  # fmt: skip


def voice_sheet(entry: Entry) -> Iterator[str]:
    for section in (_notes(entry.notes), _operators(entry.voice), _settings(entry.voice)):
        if lines := list(section):
            yield from ("", *lines)


def _notes(notes: Notes) -> Iterator[str]:
    paragraphs = [f"{name}: {text}" for name, text in notes.fields]
    for paragraph in (*paragraphs, *(f"* {comment}" for comment in notes.comments)):
        yield from textwrap.wrap(paragraph, _WIDTH, subsequent_indent="  ")


def _operators(voice: Voice) -> Iterator[str]:
    rows = [["", *_OPERATOR_COLUMNS, ""]]
    for number in OPERATORS:
        targets = ",".join(map(str, voice.algorithm.targets_of(number)))
        values = (voice.get(f"op{number}.{column}") for column in _OPERATOR_COLUMNS)
        rows.append([f"op{number}", *values, f" > {targets or 'out'}"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, route in rows:
        yield " ".join(map(str.rjust, cells, widths)) + route


def _settings(voice: Voice) -> Iterator[str]:
    """Those for other models are left out until they are used."""
    idle = {p.name for p in UNUSED if p.stored(voice.data) == p.default}
    names = [name for name in VOICE.parameters if not name.startswith("op") and name not in idle]
    ordered = sorted(names, key=lambda name: "." in name)
    for group, members in groupby(ordered, lambda name: name.rpartition(".")[0]):
        yield _settings_row(voice, group, members)


def _settings_row(voice: Voice, group: str, names: Iterable[str]) -> str:
    values = "  ".join(f"{name.rpartition('.')[2]} {voice.get(name)}" for name in names)
    return f"{group or 'voice':7}{values}"
