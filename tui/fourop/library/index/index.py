"""The voices under one folder, kept up to date and ready to search."""

from collections.abc import Sequence
from pathlib import Path

from fourop.core.progress import Progress
from fourop.core.text import printable
from fourop.library.files import reason
from fourop.library.index.cache import Cache
from fourop.library.index.catalogue import Catalogue, Hit
from fourop.library.index.reading import Reading, read
from fourop.library.index.searching import Searcher
from fourop.library.index.walking import Skipped, walk
from fourop.tx81z.voice import Voice

_REPORTS = 100


class Index:
    """Empty until it is refreshed. Other threads see the old voices until a refresh ends."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.skipped: list[Skipped] = []
        self._cache = Cache(root)
        self._searcher = Searcher(Catalogue(root, []))

    @property
    def count(self) -> int:
        return self._searcher.catalogue.voices.count

    def refresh(self, progress: Progress, prepare: bool = True) -> None:
        """Read the files that have changed. For just one search, there is no need to `prepare`."""
        progress.report(0, "Looking for voices")
        stamps, skipped = walk(self.root, progress)
        known = self._cache.load()
        readings = {file: each for file, each in known.items() if each.stamp == stamps.get(file)}
        changed = [file for file in stamps if file not in readings]
        fresh: dict[str, Reading] = {}
        try:
            for done, file in enumerate(changed):
                if done % (len(changed) // _REPORTS + 1) == 0:
                    progress.report(done / len(changed), "Reading voices")
                try:
                    fresh[file] = read(self.root, file, stamps[file], progress)
                except OSError as error:
                    skipped.append((file, reason(error)))
        finally:
            # Even when cancelled, so that the next refresh carries on from here.
            gone = known.keys() - stamps.keys()
            if fresh or gone:
                self._cache.store(fresh, gone)

        readings |= fresh
        in_order = [readings[file] for file in stamps if file in readings]
        sources = [source for reading in in_order for source in reading.sources]
        skipped += [each for reading in in_order for each in reading.skipped]
        searcher = self._searcher
        if sources != searcher.catalogue.sources:
            searcher = Searcher(Catalogue(self.root, sources))
        if prepare:
            searcher.prepare()
        self._searcher = searcher
        self.skipped = sorted((printable(file), printable(why)) for file, why in skipped)
        progress.report(1)

    def search(self, query: str, like: Voice | None = None, group: bool = True) -> Sequence[Hit]:
        """Best first, or nearest to `like` first. `group` keeps the best voice of each sound."""
        return self._searcher.search(query, like, group)

    def copies(self, hit: Hit) -> list[Hit]:
        """Every voice that sounds the same, itself included."""
        originals = hit.catalogue.originals
        own = originals[hit.row]
        rows = (row for row, original in enumerate(originals) if original == own)
        return [Hit(hit.catalogue, row, hit.distance) for row in rows]
