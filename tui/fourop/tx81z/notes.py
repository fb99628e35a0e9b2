"""What an archive says about a voice, beside its data."""

from dataclasses import dataclass, field, replace
from typing import Self

FIELDS = ("Name", "Long_name", "Description", "Controls", "Usage", "Source")
"""The fields that the archive format defines, in the order that it suggests."""

_RANKS = {name.casefold(): rank for rank, name in enumerate(FIELDS)}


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
