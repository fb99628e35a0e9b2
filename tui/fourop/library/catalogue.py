"""A row for every indexed voice, in file order, then for every performance and DX7 voice.

A catalogue never changes: a refresh makes another.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, count
from pathlib import Path

from fourop.core.fields import show_name
from fourop.core.text import printable
from fourop.dx7.dumps import Dx7Entry
from fourop.formats.contents import Entry
from fourop.library.sources import Source, StoredPerformance
from fourop.tx81z.categories import NO_CATEGORY, Category
from fourop.tx81z.columns import Columns
from fourop.tx81z.identity import Sounds
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

NAME_BYTES = range(57, 67)
DX7_NAME_AT = 118


class Catalogue:
    def __init__(self, root: Path, sources: Sequence[Source]) -> None:
        self.root = root
        self.sources = sources
        self.voices = Columns(b"".join(source.records for source in sources))
        self.performances = [each for source in sources for each in source.performances]
        sizes = [each.count for each in sources] + [len(each.performances) for each in sources]
        sizes += [each.dx7_count for each in sources]
        self.starts = [0, *accumulate(sizes)]
        """The first row of each source's voices, then of its performances, then its DX7 voices."""
        self.row_count = self.starts[-1]
        self.first_dx7 = self.voices.count + len(self.performances)
        self.dx7_count = self.row_count - self.first_dx7

    def record(self, row: int) -> bytes:
        return self.voices.records[row * PACKED_SIZE : (row + 1) * PACKED_SIZE]

    def dx7_row(self, record: bytes) -> int | None:
        """The first DX7 voice that differs from this one in name at most."""
        rows = enumerate(self._dx7_sounds(), self.first_dx7)
        return next((row for row, sound in rows if sound == record[:DX7_NAME_AT]), None)

    def _dx7_sounds(self) -> Iterator[bytes]:
        for source in self.sources:
            records = source.dx7_records
            yield from (
                records[at : at + DX7_NAME_AT] for at in range(0, len(records), PACKED_SIZE)
            )

    @cached_property
    def category_runs(self) -> list[tuple[Category, int]]:
        """Each voice's category, as each in turn with how many voices it has."""
        return [run for s in self.sources for run in s.categories or [(NO_CATEGORY, s.count)]]

    @cached_property
    def sounds(self) -> Sounds:
        return Sounds(self.voices)

    @cached_property
    def originals(self) -> list[int]:
        """For each row, the first row that sounds the same."""
        first: dict[bytes, int] = {}
        performances = (each.data for each in self.performances)
        keys = chain(self.sounds.keys(), performances, self._dx7_sounds())
        return list(map(first.setdefault, keys, count()))

    @cached_property
    def copies(self) -> Counter[int]:
        return Counter(self.originals)

    @cached_property
    def intact_copies(self) -> dict[int, list[int]]:
        """For each doubtful row, the rows that sound the same and are not in doubt."""
        doubtful = {
            row for row, each in enumerate(self.performances, self.voices.count) if each.doubt
        }
        for number, source in enumerate(self.sources):
            start = self.starts[number + 2 * len(self.sources) * bool(source.dx7_count)]
            doubtful.update(start + index for index in source.doubts)
        intact: dict[int, list[int]] = {self.originals[row]: [] for row in doubtful}
        for row, original in enumerate(self.originals if doubtful else ()):
            if original in intact and row not in doubtful:
                intact[original].append(row)
        return {row: intact[self.originals[row]] for row in doubtful}


@dataclass(frozen=True)
class Hit:
    catalogue: Catalogue = field(repr=False)
    row: int
    distance: int | None = None
    """From what the search was for voices like; 0 is a copy. None if it is not yet rendered."""

    @cached_property
    def _place(self) -> int:
        return bisect_right(self.catalogue.starts, self.row) - 1

    @property
    def source(self) -> Source:
        return self.catalogue.sources[self._place % len(self.catalogue.sources)]

    @property
    def index(self) -> int:
        """Its place among its file's voices, or its performances, from 0."""
        return self.row - self.catalogue.starts[self._place]

    @property
    def file(self) -> str:
        """For showing: the way from the folder searched, and on through any zip."""
        return printable(self.source.label)

    @property
    def path(self) -> Path:
        return self.catalogue.root / self.source.file

    @property
    def member(self) -> str | None:
        return self.source.member

    @property
    def number(self) -> str:
        """As `--pick` takes it."""
        return f"PF{self.index + 1:02}" if self._stored else str(self.index + 1)

    @property
    def performance(self) -> Performance | None:
        """None for a voice. A performance has no `voice` or `entry`."""
        return Performance(stored.data) if (stored := self._stored) else None

    @property
    def dx7(self) -> Dx7Entry | None:
        """A DX7 voice has no `voice` or `entry` either, until it is converted."""
        if self.row < self.catalogue.first_dx7:
            return None
        return Dx7Entry(self.source.dx7_record(self.index), self.doubt)

    @property
    def name(self) -> str:
        if dx7 := self.dx7:
            return show_name(dx7.record[DX7_NAME_AT:]).rstrip()
        if stored := self._stored:
            return show_name(stored.name_bytes).rstrip()
        return show_name(self._record[NAME_BYTES.start : NAME_BYTES.stop]).rstrip()

    @property
    def category(self) -> Category:
        return NO_CATEGORY if self._stored else self.source.category_of(self.index)

    @property
    def doubt(self) -> str:
        return stored.doubt if (stored := self._stored) else self.source.doubts.get(self.index, "")

    @property
    def title(self) -> str:
        names = self.source.long_names
        return printable(names[self.index] if names else "") or self.name

    @property
    def copies(self) -> int:
        """How many voices have this sound, itself included."""
        return self.catalogue.copies[self.catalogue.originals[self.row]]

    @property
    def voice(self) -> Voice:
        return Voice.from_packed(self._record)

    def entry(self) -> Entry:
        return Entry(self.voice, self.source.notes_of(self.index), self.doubt, self.category)

    @property
    def _record(self) -> bytes:
        return self.catalogue.record(self.row)

    @property
    def _stored(self) -> StoredPerformance | None:
        place, performances = self.row - self.catalogue.voices.count, self.catalogue.performances
        return performances[place] if 0 <= place < len(performances) else None
