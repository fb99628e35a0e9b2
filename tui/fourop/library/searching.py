"""Answering queries about one catalogue."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, compress
from operator import or_
from string import ascii_lowercase

from fourop.core.errors import ParameterError
from fourop.library.catalogue import DX7_NAME_AT, NAME_BYTES, Catalogue
from fourop.library.filters import category_names, passing, split_query
from fourop.library.hits import Hits
from fourop.library.texts import Texts
from fourop.library.words import Vocabulary, fold
from fourop.tx81z.categories import Category
from fourop.tx81z.columns import Lanes, lanes, look_up, rows_from
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

_PRINTABLE = bytes(code if 32 < code < 127 else 32 for code in range(256))
# Ten letters leave no room for spaces, so a capital begins a word: SynBass, DXBass.
_INNER_WORD = re.compile(r"[A-Z](?:(?<=[a-z].)|(?<=[A-Z].)(?=[a-z]))")
_NOT_A_SPACE = [code != 32 for code in range(256)]
# A word scores up to 10, and a row's score has to fit in a byte.
_MOST_WORDS_SCORED = 25
_ROWS_IN_A_CHUNK = 4096


@dataclass(frozen=True)
class Ranking:
    """How like something each voice of a searcher's catalogue is."""

    searcher: "Searcher"
    rows: Sequence[int]
    """The nearest first."""
    distance: Callable[[int], int | None]


class Searcher:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._voices = catalogue.voices
        dx7 = lanes(b"\1" * catalogue.dx7_count) << 8 * catalogue.first_dx7
        self._kinds = {
            "voice": self._voices.everything | dx7,
            "performance": lanes(b"\1" * len(catalogue.performances)) << 8 * self._voices.count,
            "dx7": dx7,
        }
        self._prepared = False
        sources = catalogue.sources
        self._names = Texts(self._name_lines)
        self._titles = Texts(lambda: (each.titles or "\n" * each.count for each in sources))
        self._remarks = Texts(lambda: (each.remarks or "\n" * each.count for each in sources))
        self._categories = Texts(self._category_lines)
        self._files = Texts(self._file_lines)
        self._fields = (self._names, self._titles, self._categories, self._remarks, self._files)
        # A key changes only the last term of a query.
        self._matching = lru_cache(16)(self._match)
        self._passing = lru_cache(16)(self._pass)
        self._ranking = lru_cache(1)(self._rank)
        self._sound_count = lru_cache(4)(self._count_sounds)
        self._letters: dict[str, tuple[Lanes, Lanes]] = {}

    def prepare(self) -> None:
        """Do now what the first keys would otherwise wait for."""
        # Notes need the most memory while they are indexed, so go before the rest takes any.
        for texts in (self._remarks, *self._fields):
            texts.prepare()
        _ = self._shared, self._name_lengths, self._category_names, self._vocabulary
        _ = self.catalogue.intact_copies
        # Every word starts as one letter, which is in most rows and so the slowest to find.
        self._letters = self._letters or {each: self._match(each) for each in ascii_lowercase}
        self._prepared = True

    def search(
        self, query: str, like: Voice | Ranking | None, group: bool, performances: bool
    ) -> Hits:
        words, filters = split_query(fold(query))
        # Only TX81Z voices are ranked: a DX7's would have to be converted first.
        mask, score = self._kinds["voice"] if like is None else self._voices.everything, 0
        if like is None and ((performances and words) or "is:performance" in filters):
            mask |= self._kinds["performance"]
        for term in filters:
            mask &= self._passing(term)
        for number, word in enumerate(words):
            if mask:
                found, points = self._letters.get(word) or self._matching(word)
                mask, score = mask & found, score + points * (number < _MOST_WORDS_SCORED)

        ranking = self._ranking(like) if isinstance(like, Voice) else like
        rows: Iterable[int]
        if ranking:
            rows = filter(self._column(mask).__getitem__, ranking.rows)
        else:
            rows = _highest_first(self._column(score & mask * 255 if score else mask))
        count = mask.bit_count()
        if group:
            rows, count = self._one_of_each(rows, mask), self._sound_count(mask)
        if ranking:
            return Hits(self.catalogue, count, rows, ranking.distance)
        return Hits(self.catalogue, count, rows)

    def _column(self, numbers: Lanes) -> bytes:
        return numbers.to_bytes(self.catalogue.row_count, "little")

    def _rank(self, like: Voice) -> Ranking:
        if not self._prepared:  # One search takes less time than loading numpy.
            apart = list(map(sum, zip(*self.catalogue.sounds.differences(like), strict=True)))
            return Ranking(
                self, sorted(range(len(apart)), key=apart.__getitem__), apart.__getitem__
            )
        from fourop.library import nearness

        distances = nearness.distances(self.catalogue, like)
        return Ranking(self, nearness.lowest_first(distances), distances.data.__getitem__)

    def _one_of_each(self, rows: Iterable[int], mask: Lanes) -> Iterator[int]:
        """A doubtful row gives way to an intact copy that was also found."""
        originals, seen = self.catalogue.originals, bytearray(self.catalogue.row_count)
        intact, found = self.catalogue.intact_copies, self._column(mask)
        for row in rows:
            if not seen[original := originals[row]]:
                seen[original] = 1
                yield next(filter(found.__getitem__, intact[row]), row) if row in intact else row

    def _count_sounds(self, mask: Lanes) -> int:
        shared = mask & self._shared
        sounds = set(compress(self.catalogue.originals, self._column(shared)))
        return mask.bit_count() - shared.bit_count() + len(sounds)

    @cached_property
    def _shared(self) -> Lanes:
        """The rows that have copies."""
        copies = self.catalogue.copies
        return lanes(copies[original] > 1 for original in self.catalogue.originals)

    def _pass(self, term: str) -> Lanes:
        kind, _, value = term.partition(":")
        if kind == "category":
            return self._in_category(value)
        if kind != "is":
            return passing(term, self._voices)
        if value not in self._kinds:
            raise ParameterError(f"is: cannot be '{value}': it takes {', '.join(self._kinds)}.")
        return self._kinds[value]

    def _in_category(self, value: str) -> Lanes:
        """While a name is being typed, it stands for all that it begins."""
        known = self._category_names
        wanted = {each for each, names in known.items() if value in names} or {
            each for each, names in known.items() if any(n.startswith(value) for n in names)
        }
        runs = self.catalogue.category_runs
        return lanes(b"".join([(b"\1" if each in wanted else b"\0") * size for each, size in runs]))

    @cached_property
    def _category_names(self) -> dict[Category, list[str]]:
        return {each: category_names(each) for each in dict(self.catalogue.category_runs) if each}

    def _match(self, word: str) -> tuple[Lanes, Lanes]:
        """The rows that have a word, and the points that it earns each."""
        places = self._places(word)
        if not any(places) and (meant := self._vocabulary.corrections(word)):
            places = self._places(*meant)
        places = list(accumulate(places, or_))
        return places[-1], sum(places)

    def _places(self, *words: str) -> list[Lanes]:
        """Where any of these is, from the best place to the worst."""
        name, title, category, notes, file = (texts.find(*words) for texts in self._fields)
        same_length = (length in map(len, words) for length in range(len(NAME_BYTES) + 1))
        return [
            name.whole and name.whole & look_up(self._name_lengths, same_length),
            name.whole,
            title.whole,
            category.whole,
            name.starting_a_word,
            name.anywhere | title.anywhere,
            notes.whole,
            notes.anywhere | category.anywhere,
            file.whole,
            file.anywhere,
        ]

    @cached_property
    def _name_columns(self) -> list[bytes]:
        performances = b"".join(each.name_bytes for each in self.catalogue.performances)
        columns = []
        for at, place in enumerate(NAME_BYTES):
            dx7 = (s.dx7_records[DX7_NAME_AT + at :: PACKED_SIZE] for s in self.catalogue.sources)
            parts = (self._voices.byte(place), performances[at :: len(NAME_BYTES)], *dx7)
            columns.append(b"".join(parts).translate(_PRINTABLE))
        return columns

    @cached_property
    def _name_lengths(self) -> bytes:
        """Not counting spaces."""
        return self._column(sum(look_up(column, _NOT_A_SPACE) for column in self._name_columns))

    def _name_lines(self) -> Iterator[str]:
        for start in range(0, self.catalogue.row_count, _ROWS_IN_A_CHUNK):
            columns = [column[start : start + _ROWS_IN_A_CHUNK] for column in self._name_columns]
            names = rows_from([*columns, b"\n" * len(columns[0])]).decode()
            if (spaced := _INNER_WORD.sub(r" \g<0>", names)) != names:
                forms = zip(names.splitlines(), spaced.splitlines(), strict=True)
                names = "".join(f"{a}\n" if a == b else f"{a} {b}\n" for a, b in forms)
            yield names.lower()

    def _category_lines(self) -> Iterator[str]:
        return (f"{fold(' '.join(each))}\n" * size for each, size in self.catalogue.category_runs)

    def _file_lines(self) -> Iterator[str]:
        sources = self.catalogue.sources
        lines = [f"{fold(source.label)}\n" for source in sources]
        for line, source in zip(lines, sources, strict=True):
            yield line * source.count
        for line, source in zip(lines, sources, strict=True):
            yield line * len(source.performances)
        for line, source in zip(lines, sources, strict=True):
            yield line * source.dx7_count

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(texts.words for texts in self._fields)


def _highest_first(scores: bytes) -> Iterator[int]:
    """The rows that have any score."""
    for score in range(255, 0, -1):
        row = -1
        while (row := scores.find(score, row + 1)) >= 0:
            yield row
