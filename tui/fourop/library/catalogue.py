"""Every indexed voice, in file order. A catalogue never changes: a refresh makes another."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate, count
from pathlib import Path

from fourop.core.fields import show_name
from fourop.core.text import printable
from fourop.formats.contents import Entry
from fourop.library.reading import Source, unpack_notes
from fourop.tx81z.columns import Columns
from fourop.tx81z.identity import Sounds
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

NAME_BYTES = range(57, 67)


class Catalogue:
    def __init__(self, root: Path, sources: Sequence[Source]) -> None:
        self.root = root
        self.sources = sources
        self.starts = [0, *accumulate(source.count for source in sources)]
        self.voices = Columns(b"".join(source.records for source in sources))
        self.notes_in = lru_cache(64)(unpack_notes)

    def record(self, row: int) -> bytes:
        return self.voices.records[row * PACKED_SIZE : (row + 1) * PACKED_SIZE]

    @cached_property
    def sounds(self) -> Sounds:
        return Sounds(self.voices)

    @cached_property
    def originals(self) -> list[int]:
        """For each row, the first row that sounds the same."""
        first: dict[bytes, int] = {}
        return list(map(first.setdefault, self.sounds.keys(), count()))

    @cached_property
    def copies(self) -> Counter[int]:
        return Counter(self.originals)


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
        return self.catalogue.sources[self._place]

    @property
    def index(self) -> int:
        """Its place in its file, from 0."""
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
    def name(self) -> str:
        return show_name(self._record[NAME_BYTES.start : NAME_BYTES.stop]).rstrip()

    @property
    def title(self) -> str:
        return printable(self._notes.get("Long_name")) or self.name

    @property
    def copies(self) -> int:
        """How many voices have this sound, itself included."""
        return self.catalogue.copies[self.catalogue.originals[self.row]]

    @property
    def voice(self) -> Voice:
        return Voice.from_packed(self._record)

    @property
    def doubt(self) -> str:
        return self.source.doubts.get(self.index, "")

    def entry(self) -> Entry:
        return Entry(self.voice, self._notes, doubt=self.doubt)

    @property
    def _record(self) -> bytes:
        return self.catalogue.record(self.row)

    @property
    def _notes(self) -> Notes:
        packed = self.source.packed_notes
        return self.catalogue.notes_in(packed)[self.index] if packed else Notes()
