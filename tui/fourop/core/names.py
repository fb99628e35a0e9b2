"""The other names of fields: whatever the screen calls one can be typed in place of its name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

from fourop.core.errors import ParameterError
from fourop.core.fields import Field

# A minus before a digit counts, since C-2 is not C2.
_IGNORED = re.compile(r"[^a-z0-9#-]|-(?!\d)")
_MEMBER = re.compile(r"(?<=[a-z.])\d+(?=\.|$)|(?<=\.)[a-g]#?(?=\.|$)")


class OtherNames:
    """Finds fields by label, title or word, whatever the case, spaces and punctuation."""

    def __init__(self, fields: Mapping[str, Field], words: Mapping[str, Sequence[str]]) -> None:
        self._called: dict[str, dict[str, Field]] = defaultdict(dict)
        self._ending: dict[str, dict[str, Field]] = defaultdict(dict)
        for name, field in fields.items():
            group, _, ending = name.rpartition(".")
            own = [field.label, field.title, *words.get(name, ())]
            groups = [group]
            if key := fields.get(group):  # A tuning's keyboard.60.fine is C3's FINE.
                groups += [key.label, f"{group_of(key)}.{key.label}"]
            for word in (*own, *(f"{g}.{word}" for g in groups for word in (*own, ending))):
                if not word.isdecimal():
                    self._called[_plain(word)][name] = field
            if ending.isidentifier():
                self._ending[_plain(ending)][name] = field

    def called(self, word: str) -> list[Field]:
        """Every field that the screen calls `word`, as `fb`, `op1.attack` or `ar`."""
        return list(self._called.get(_plain(word), {}).values()) if not _wild(word) else []

    def ending(self, word: str) -> list[Field]:
        """Every field whose name ends in `word`, as `d1r` or `low`."""
        return list(self._ending.get(_plain(word), {}).values()) if not _wild(word) else []

    def matching(self, pattern: str) -> list[Field]:
        """The fields that a pattern such as `op*.attack` means."""
        group, _, word = pattern.strip().lower().rpartition(".")
        if not _wild(group):
            return []
        return [field for field in self.called(word) if fnmatchcase(group_of(field), group)]


def group_of(field: Field) -> str:
    return field.name.rpartition(".")[0]


def only(word: str, fields: Sequence[Field], cursor: str = "") -> Field:
    """The one of `fields` that is meant: of several, that in the same group as the cursor."""
    near = [field for field in fields if f"{cursor}.".startswith(f"{field.name}.")]
    near = near or [field for field in fields if cursor.startswith(f"{group_of(field)}.")]
    for found in (fields, near):
        if len(found) == 1:
            return found[0]
    *others, last = _shortened(field.name for field in fields)
    choices = f"{', '.join(others)} or {last}" if others else last
    raise ParameterError(f"'{word.strip()}' could mean {choices}: say which.")


def _shortened(names: Iterable[str]) -> list[str]:
    """A large family is given by its ends, as `inst1.low to inst8.low`."""
    families = defaultdict(list)
    for name in names:
        families[_MEMBER.sub("*", name)].append(name)
    return [
        choice
        for family in families.values()
        for choice in (family if len(family) <= 4 else [f"{family[0]} to {family[-1]}"])
    ]


def _plain(word: str) -> str:
    return _IGNORED.sub("", word.lower())


def _wild(word: str) -> bool:
    return any(sign in word for sign in "*?[")
