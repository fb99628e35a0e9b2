"""One field of every row, such as its name, and which rows have a word in it."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fourop.tx81z.columns import Lanes, lanes

if TYPE_CHECKING:
    from fourop.library.word_index import WordIndex

# Digits and signs end a word: "bass2" and "e.bass" both have the whole word "bass".
_LETTER = r"[^\0-`{-\x7f]"


class Found(NamedTuple):
    """Each includes the next."""

    anywhere: Lanes = 0
    starting_a_word: Lanes = 0
    whole: Lanes = 0


class Texts:
    def __init__(self, chunks: Callable[[], Iterable[str]]) -> None:
        """`chunks` gives folded text, with one ended line for each row."""
        self._chunks = chunks
        self._index: WordIndex | None = None

    def prepare(self) -> None:
        """An index makes each search instant, but takes far longer than one search does."""
        from fourop.library.word_index import WordIndex

        self._index = self._index or WordIndex(self._chunks())

    @cached_property
    def words(self) -> str:
        """A line for each word: far less to look through than the lines."""
        if self._index:
            return self._index.words
        return "\n".join(dict.fromkeys(word for chunk in self._chunks() for word in chunk.split()))

    def find(self, *words: str) -> Found:
        """The rows that have any of these."""
        if self._index:
            return Found(*self._index.find(words))
        pieces = list(map(re.escape, words))
        start = "|".join(rf"{piece}(?<!{_LETTER}{piece})" for piece in pieces)
        patterns = [re.compile(p) for p in ("|".join(pieces), start, rf"(?:{start})(?!{_LETTER})")]
        columns = [bytearray() for _ in patterns]
        for chunk in self._chunks():
            lines = chunk.split("\n")[:-1] if any(word in chunk for word in words) else []
            for column, pattern in zip(columns, patterns, strict=True):
                column += bytes(map(bool, map(pattern.search, lines))) or bytes(chunk.count("\n"))
        return Found(*map(lanes, columns))
