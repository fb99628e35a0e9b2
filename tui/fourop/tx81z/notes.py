"""What an archive says about a voice: `** Field: text`, its continuations, and `* comments`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from fourop.core.text import LINE_END
from fourop.tx81z.voice import Voice

FIELDS = ("Name", "Long_name", "Description", "Controls", "Usage", "Source")
"""The fields that the archive format defines, in the order that it suggests."""

_RANKS = {name.casefold(): rank for rank, name in enumerate(FIELDS)}
_FIELD = re.compile(r"\*\* ([^\s:*][^:]{0,39}):(.*)")
_CONTINUATION = re.compile(r"\*\*(?!\*| \S)(.*)")
_ONE_LINE_FIELDS = ("name", "long_name", "source")
_WIDTH = 72
_ARROWS_AS_ASCII = str.maketrans("→←", "~ ")


def rank(name: str) -> int:
    """A field's place in the suggested order. Unknown fields come last."""
    return _RANKS.get(name.casefold(), len(FIELDS))


@dataclass(frozen=True)
class Notes:
    fields: tuple[tuple[str, str], ...] = ()
    """Pairs of name and text. Name is here only if it differs from the name in the voice."""
    comments: tuple[str, ...] = ()
    written_for: str | None = field(default=None, compare=False)
    """The voice's own name when these were read: renaming the voice makes Name stale."""

    def __bool__(self) -> bool:
        return bool(self.fields or self.comments)

    def get(self, name: str) -> str:
        """A field's text, or nothing. The texts of a repeated field are joined."""
        return " ".join(text for known, text in self.fields if known.casefold() == name.casefold())

    def with_field(self, name: str, text: str) -> Self:
        """A copy with one field set, in its old place if it had one. Empty text removes it."""
        same = [known.casefold() == name.casefold() for known, _ in self.fields]
        later = [rank(known) > rank(name) for known, _ in self.fields]
        place = [*(same if any(same) else later), True].index(True)
        fields = [pair for pair, replaced in zip(self.fields, same, strict=True) if not replaced]
        if text.strip():
            fields.insert(place, (name, text.strip()))
        return replace(self, fields=tuple(fields))


class Remark(NamedTuple):
    field: str
    """Empty for a plain comment."""
    text: str

    @property
    def is_name(self) -> bool:
        return self.field.casefold() == "name"

    @property
    def is_source(self) -> bool:
        return self.field.casefold() == "source"

    def lines(self) -> list[str]:
        parts = [part.strip() if self.field else part for part in LINE_END.split(self.text)]
        if not self.field:
            return [f"* {part}".rstrip() for part in parts]
        label = f"** {self.field}:"
        if self.field.casefold() in _ONE_LINE_FIELDS:
            return [f"{label} {' '.join(parts)}".rstrip()]
        first, *rest = (row for part in parts for row in _wrap(part, _WIDTH - len(label) - 1))
        return [f"{label} {first}".rstrip(), *(f"{'**':{len(label)}} {row}" for row in rest if row)]


NO_SOURCE = Remark("Source", "Not recorded")
"""Written for programs that need a Source on every voice. It is not read back as a note."""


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
    fields = tuple((each.field, each.text) for each in kept if each.field and each != NO_SOURCE)
    return Notes(fields, tuple(text for field, text in kept if not field), voice.name)


def remarks_for(voice: Voice, notes: Notes) -> list[Remark]:
    """Everything to write above a voice, its name first."""
    renamed = notes.written_for not in (None, voice.name)
    name = Remark("Name", ("" if renamed else notes.get("Name")) or _ascii_name(voice))
    fields = [Remark(field, text) for field, text in notes.fields if rank(field) != rank("Name")]
    return [name, *fields, *(Remark("", comment) for comment in notes.comments)]
