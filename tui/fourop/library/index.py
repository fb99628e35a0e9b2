"""The voices under one folder, kept up to date and ready to search."""

import gc
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.progress import Progress
from fourop.core.text import printable
from fourop.library.cache import Cache
from fourop.library.catalogue import Catalogue, Hit
from fourop.library.reading import Reading, read
from fourop.library.searching import Ranking, Searcher
from fourop.library.walking import Skipped, walk
from fourop.storage.files import reason
from fourop.tx81z.categories import Category
from fourop.tx81z.voice import Voice

if TYPE_CHECKING:
    from fourop.library.timbre_search import Timbres
    from fourop.sound.timbre import Example

_REPORTS = 100


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading an archive makes many objects but no cycles, so collecting only wastes time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


class Index:
    """Empty until it is refreshed. Other threads see the old voices until a refresh ends."""

    def __init__(self, root: Path, dx7: bool = False) -> None:
        self.root = root
        self.dx7 = dx7
        """Whether the next refresh takes in DX7 voices. They are found by name, unconverted."""
        self.skipped: list[Skipped] = []
        self.passed_over = 0
        """How many files hold nothing to search."""
        self.dx7_left_out = 0
        """How many of those are a DX7's."""
        self._cache = Cache(root)
        self._searcher = Searcher(Catalogue(root, []))
        self._timbres: Timbres | None = None

    @property
    def count(self) -> int:
        catalogue = self._searcher.catalogue
        return catalogue.voices.count + catalogue.dx7_count

    def refresh(self, progress: Progress, prepare: bool = True) -> None:
        """Read the files that have changed. For just one search, there is no need to `prepare`."""
        progress.report(0, "Looking for voices")
        stamps, skipped = walk(self.root, progress)
        known, dx7 = self._cache.load(), self.dx7
        readings = {
            file: each
            for file, each in known.items()
            if each.stamp == stamps.get(file) and not (dx7 and each.lacks_dx7)
        }
        changed = [file for file in stamps if file not in readings]
        fresh: dict[str, Reading] = {}
        try:
            for done, file in enumerate(changed):
                if done % (len(changed) // _REPORTS + 1) == 0:
                    progress.report(done / len(changed), "Reading voices")
                try:
                    with _collector_paused():
                        fresh[file] = read(self.root, file, stamps[file], progress, dx7)
                except OSError as error:
                    skipped.append(Skipped(file, reason(error)))
        finally:
            # Even when cancelled, so that the next refresh carries on from here.
            gone = known.keys() - stamps.keys()
            if fresh or gone:
                self._cache.store(fresh, gone)

        readings |= fresh
        in_order = [readings[file] for file in stamps if file in readings]
        sources = [source for reading in in_order for source in reading.sources]
        dx7_sources = [each for reading in in_order for each in reading.dx7_sources if dx7]
        sources += dx7_sources
        skipped += [each for reading in in_order for each in reading.skipped]
        searcher = self._searcher
        if sources != searcher.catalogue.sources:
            self._timbres = None  # Their memory is free before the new catalogue needs any.
            searcher = Searcher(Catalogue(self.root, sources))
        if prepare:
            searcher.prepare()
        self._searcher = searcher
        self.passed_over = sum(reading.passed_over for reading in in_order) - len(dx7_sources)
        self.dx7_left_out = sum(reading.dx7_files for reading in in_order) - len(dx7_sources)
        skipped.sort(key=lambda each: each.file)
        self.skipped = [Skipped(*map(printable, each)) for each in skipped]
        progress.report(1)

    def rankings(self, example: "Example", progress: Progress) -> Iterator[Ranking]:
        """By timbre: first from the cache, then as voices are rendered. The last is complete."""
        from fourop.library.timbre_search import Timbres

        timbres = self._timbres
        if not (timbres and timbres.searcher is self._searcher):
            timbres = self._timbres = Timbres(self._searcher)
        return timbres.rankings(example, progress)

    def search(
        self,
        query: str,
        like: Voice | Ranking | None = None,
        group: bool = True,
        performances: bool = False,
    ) -> Sequence[Hit]:
        """Best first; or in a ranking's order; or with parameters nearest to a voice's first.

        `group` keeps the best voice of each sound. `performances` lets words find those too.
        """
        # A ranking that a refresh has overtaken still gives the voices that it ranked.
        searcher = like.searcher if isinstance(like, Ranking) else self._searcher
        return searcher.search(query, like, group, performances)

    def categories(self) -> Counter[Category]:
        """How many voices each has."""
        sizes: Counter[Category] = Counter()
        for category, count in self._searcher.catalogue.category_runs:
            sizes[category] += count
        return sizes

    def find_again(self, hit: Hit) -> Hit | None:
        """The same sound, after a refresh."""
        if performance := hit.performance:
            alike = self.search("is:performance")
            return next((each for each in alike if each.performance == performance), None)
        if hit.dx7:
            catalogue = self._searcher.catalogue
            row = catalogue.dx7_row(hit.dx7.record)
            return None if row is None else Hit(catalogue, row)
        nearest = self.search("", hit.voice)
        return nearest[0] if nearest and not nearest[0].distance else None

    def copies(self, hit: Hit) -> list[Hit]:
        """Every voice that sounds the same, itself included."""
        originals = hit.catalogue.originals
        own = originals[hit.row]
        rows = (row for row, original in enumerate(originals) if original == own)
        return [Hit(hit.catalogue, row, hit.distance) for row in rows]
