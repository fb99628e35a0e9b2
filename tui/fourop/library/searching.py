"""Answering queries about one catalogue."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from heapq import nsmallest
from itertools import chain, compress, repeat
from operator import contains
from typing import overload

from fourop.library.catalogue import NAME_BYTES, Catalogue, Hit
from fourop.library.filters import passing, split_query
from fourop.library.words import corrections, fold
from fourop.tx81z.columns import Lanes, either, lanes, look_up, rows_from
from fourop.tx81z.voice import Voice

_FOLDED = bytes(code if 32 < code < 127 else 32 for code in range(256)).lower()
# A word scores up to 5, and a voice's score has to fit in a byte.
_MOST_WORDS_SCORED = 50
# Picking out this many of the nearest voices is far quicker than sorting them all.
_FIRST_PAGES = 200


@dataclass(frozen=True)
class Ranking:
    """How like something each row of a searcher's catalogue is."""

    searcher: "Searcher"
    order: Sequence[int]
    """A number for each row: the lowest goes first."""
    distance: Callable[[int], int | None]


@dataclass(frozen=True)
class Hits(Sequence[Hit]):
    catalogue: Catalogue
    rows: Sequence[int]
    ranking: Ranking | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if self.ranking is None:
            return Hit(self.catalogue, self.rows[index])
        row = (self._nearest if 0 <= index < _FIRST_PAGES else self._all_by_distance)[index]
        return Hit(self.catalogue, row, self.ranking.distance(row))

    @cached_property
    def _nearest(self) -> list[int]:
        return self._by_distance(_FIRST_PAGES)

    @cached_property
    def _all_by_distance(self) -> list[int]:
        return self._by_distance(len(self))

    def _by_distance(self, count: int) -> list[int]:
        assert self.ranking is not None
        return nsmallest(count, self.rows, key=self.ranking.order.__getitem__)


class _Texts:
    """One field of every voice."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self.words = "\n".join(dict.fromkeys(chain.from_iterable(map(str.split, lines))))
        """Each word once: far less to look through than the lines."""

    def holding(self, word: str) -> Lanes:
        return lanes(map(contains, self._lines, repeat(word))) if word in self.words else 0


class Searcher:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._voices = catalogue.voices
        # A key changes only the last term of a query.
        self._matching = lru_cache(16)(self._match)
        self._passing = lru_cache(16)(partial(passing, voices=self._voices))
        self._distances = lru_cache(1)(lambda like: catalogue.sounds.distances(like))

    def prepare(self) -> None:
        """Do now what the first keys would otherwise wait for."""
        _ = self.catalogue.copies, self._vocabulary, self._distinct_rows

    def search(self, query: str, like: Voice | Ranking | None, group: bool) -> Hits:
        words, filters = split_query(fold(query))
        mask, score = self._voices.everything, 0
        for term in filters:
            mask &= self._passing(term)
        for number, word in enumerate(words):
            if mask:
                found, points = self._matching(word)
                mask, score = mask & found, score + points * (number < _MOST_WORDS_SCORED)

        if like is None and score:
            scores = self._voices.column(score & mask * 255)
            rows = sorted(compress(self._rows, scores), key=scores.__getitem__, reverse=True)
            rows = self._one_of_each(rows) if group else rows
        elif mask == self._voices.everything:
            rows = self._distinct_rows if group else self._rows
        else:
            rows = list(compress(self._rows, self._voices.column(mask)))
            rows = self._one_of_each(rows) if group else rows
        if isinstance(like, Voice):
            distances = self._distances(like)
            like = Ranking(self, distances, distances.__getitem__)
        return Hits(self.catalogue, rows, like)

    def _one_of_each(self, rows: Iterable[int]) -> list[int]:
        originals, seen, kept = self.catalogue.originals, bytearray(self._voices.count), []
        for row in rows:
            if not seen[original := originals[row]]:
                seen[original] = 1
                kept.append(row)
        return kept

    def _match(self, word: str) -> tuple[Lanes, Lanes]:
        """The voices that have a word, and the points that it earns each."""
        places = self._places(word)
        if not places[-1] and (meant := corrections(word, self._vocabulary)):
            places = list(map(either, zip(*map(self._places, meant), strict=True)))
        return places[-1], sum(places)

    def _places(self, word: str) -> list[Lanes]:
        """Where a word is, from the best place to the worst. Each includes those before it."""
        start = self._names_starting(word)
        whole = self._names_starting(word.ljust(len(NAME_BYTES))) if start else 0
        in_name = self._names.holding(word) | self._titles.holding(word)
        in_notes = in_name | self._remarks.holding(word)
        in_file = b"".join(bytes([word in label]) * count for label, count in self._files)
        return [whole, start, in_name, in_notes, in_notes | lanes(in_file)]

    def _names_starting(self, word: str) -> Lanes:
        if len(word) > len(NAME_BYTES) or not word.isascii():
            return 0
        mask = self._voices.everything
        for code, column in zip(word.encode(), self._name_columns, strict=False):
            mask = mask and mask & look_up(column, bytes(code) + b"\1")
        return mask

    @cached_property
    def _rows(self) -> list[int]:
        return list(range(self._voices.count))

    @cached_property
    def _distinct_rows(self) -> list[int]:
        return self._one_of_each(self._rows)

    @cached_property
    def _name_columns(self) -> list[bytes]:
        return [self._voices.byte(place).translate(_FOLDED) for place in NAME_BYTES]

    @cached_property
    def _names(self) -> _Texts:
        names = rows_from([*self._name_columns, b"\n" * self._voices.count])
        return _Texts(names.decode().splitlines())

    @cached_property
    def _titles(self) -> _Texts:
        return self._lines([source.titles for source in self.catalogue.sources])

    @cached_property
    def _remarks(self) -> _Texts:
        return self._lines([source.remarks for source in self.catalogue.sources])

    def _lines(self, texts: list[str]) -> _Texts:
        """A line for each voice from a text for each source; none if they are all empty."""
        lines: list[str] = []
        for start, text in zip(self.catalogue.starts, texts, strict=False):
            if text:
                lines += [""] * (start - len(lines)) + text.split("\n")
        return _Texts(lines)

    @cached_property
    def _files(self) -> list[tuple[str, int]]:
        return [(fold(source.label), source.count) for source in self.catalogue.sources]

    @cached_property
    def _vocabulary(self) -> str:
        words = [texts.words for texts in (self._names, self._titles, self._remarks)]
        return "\n".join(words + [label for label, _ in self._files])
