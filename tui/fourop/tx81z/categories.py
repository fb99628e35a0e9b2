"""The `* CATEGORY` and `* SUBCATEGORY` headings that an archive's voices are sorted under."""

import re
from collections.abc import Iterable
from typing import NamedTuple

# Capitals only: "* Category: bass" is someone's comment on one voice.
HEADING = re.compile(r"\*[ \t]*(SUB)?CATEGORY(?:[ \t:]+|$)(.*)")


class Category(NamedTuple):
    name: str = ""
    subcategory: str = ""

    def __bool__(self) -> bool:
        return any(self)

    def __str__(self) -> str:
        return " / ".join(filter(None, self))

    def after(self, lines: Iterable[str]) -> "Category":
        """The category in force below these lines."""
        category = self
        for line in lines:
            if heading := HEADING.match(line.strip()):
                text = heading[2]
                category = Category(category.name, text) if heading[1] else Category(text)
        return category

    def headings(self, previous: "Category") -> list[str]:
        """The lines that change `previous` into this. A bare heading ends a category."""
        lines = []
        if self.name != previous.name or (previous.subcategory and not self.subcategory):
            lines.append(f"* CATEGORY {self.name}".rstrip())
        if self.subcategory and self != previous:
            lines.append(f"* SUBCATEGORY {self.subcategory}")
        return lines


NO_CATEGORY = Category()
