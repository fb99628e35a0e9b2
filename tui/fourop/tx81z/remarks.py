"""An archive's comment lines: `** Field: text`, its continuations, and plain `* comments`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fourop.core.text import LINE_END
from fourop.tx81z.notes import Notes, rank
from fourop.tx81z.voice import Voice

_FIELD = re.compile(r"\*\* ([^\s:*][^:]{0,39}):(.*)")
_CONTINUATION = re.compile(r"\*\*(?!\*| \S)(.*)")
_ONE_LINE_FIELDS = ("name", "long_name")
_WIDTH = 72
_ARROWS_AS_ASCII = str.maketrans("→←", "~ ")


class Remark(NamedTuple):
    field: str
    """Empty for a plain comment."""
    text: str

    @property
    def is_name(self) -> bool:
        return self.field.casefold() == "name"

    def lines(self) -> list[str]:
        parts = [part.strip() if self.field else part for part in LINE_END.split(self.text)]
        if not self.field:
            return [f"* {part}".rstrip() for part in parts]
        label = f"** {self.field}:"
        if self.field.casefold() in _ONE_LINE_FIELDS:
            return [f"{label} {' '.join(parts)}".rstrip()]
        first, *rest = (row for part in parts for row in _wrap(part, _WIDTH - len(label) - 1))
        return [f"{label} {first}".rstrip(), *(f"{'**':{len(label)}} {row}" for row in rest if row)]


def _wrap(text: str, width: int) -> list[str]:
    # Breaking only at single spaces lets the reader put the text back exactly.
    first, *others = re.split(r"(?<=\S) (?=\S)", text)
    rows = [first]
    for word in others:
        if len(rows[-1]) + len(word) < width:
            rows[-1] += f" {word}"
        else:
            rows.append(word)
    return rows


def read_remarks(comments: Iterable[tuple[int, str]]) -> list[tuple[range, Remark]]:
    """Numbered comment lines as remarks, each with the lines that it covers."""
    found: list[tuple[range, Remark]] = []
    for number, comment in comments:
        lines = range(number, number + 1)
        if field := _FIELD.match(comment):
            found.append((lines, Remark(field[1].strip(), field[2].strip())))
        elif (more := _CONTINUATION.match(comment)) and found and _continues(*found[-1], number):
            earlier, remark = found.pop()
            text = f"{remark.text} {more[1].strip()}".strip()
            found.append((range(earlier.start, lines.stop), Remark(remark.field, text)))
        else:
            found.append((lines, Remark("", comment.removeprefix("*").removeprefix(" "))))
    return found


def _continues(lines: range, remark: Remark, number: int) -> bool:
    return bool(remark.field) and lines.stop == number


def _ascii_name(voice: Voice) -> str:
    return voice.name.translate(_ARROWS_AS_ASCII).strip()


def notes_from(remarks: Iterable[Remark], voice: Voice) -> Notes:
    own_names = ("", voice.name.strip(), _ascii_name(voice))
    kept = [remark for remark in remarks if not (remark.is_name and remark.text in own_names)]
    fields = tuple((field, text) for field, text in kept if field)
    return Notes(fields, tuple(text for field, text in kept if not field), voice.name)


def remarks_for(voice: Voice, notes: Notes) -> list[Remark]:
    """Everything to write above a voice, its name first."""
    renamed = notes.written_for not in (None, voice.name)
    name = Remark("Name", ("" if renamed else notes.get("Name")) or _ascii_name(voice))
    fields = [Remark(field, text) for field, text in notes.fields if rank(field) != rank("Name")]
    return [name, *fields, *(Remark("", comment) for comment in notes.comments)]
