"""The voices that the Search page lists, kept in step with its query and with the index."""

from collections.abc import Sequence
from pathlib import Path

from fourop.core.errors import ParameterError
from fourop.core.text import counted
from fourop.dx7.dumps import Dx7Entry
from fourop.formats.contents import Entry
from fourop.library.catalogue import Hit
from fourop.library.filters import asks_for_dx7
from fourop.library.index import Index
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background
from fourop.ui.kit.line import Line
from fourop.ui.kit.lists import ListView
from fourop.ui.pages.browsing import BrowsingPage
from fourop.ui.pages.search.indexing import Similarity

_NEAR = 100


class ResultsPage(BrowsingPage):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.root = self.browsing.search_folder
        self.indexing: Background | None = None
        self._refresh_again = False
        self.index = Index(self.root)
        self.line = Line(limit=200)
        self._view = ListView(self.hear, self.choose)
        self.hits: Sequence[Hit] = []
        self.like: Similarity | None = None
        self.copies_of: Hit | None = None
        self.grouped = True
        self.trouble = ""

    @property
    def view(self) -> ListView:
        return self._view

    @property
    def busy(self) -> bool:
        return self.reading or (self.like is not None and self.like.busy)

    @property
    def reading(self) -> bool:
        return self.indexing is not None and self.indexing.busy

    @property
    def hit(self) -> Hit | None:
        return self.hits[self.view.index] if self.hits else None

    @property
    def dx7(self) -> Dx7Entry | None:
        return hit.dx7 if (hit := self.hit) else None

    @property
    def entry(self) -> Entry | None:
        if dx7 := self.dx7:
            return self.converting.entry(dx7)
        return hit.entry() if (hit := self.hit) and not hit.performance else None

    @property
    def reference(self) -> Entry:
        return (self.like and self.like.entry) or super().reference

    @property
    def skipped_summary(self) -> str:
        """As "2 files and part of 1 file skipped"."""
        whole = sum(not each.part for each in self.index.skipped)
        partly = len({each.file for each in self.index.skipped if each.part})
        counts = {counted(whole, "file"): whole, f"part of {counted(partly, 'file')}": partly}
        return f"{' and '.join(filter(counts.get, counts))} skipped".capitalize()

    def changed(self) -> None:
        # A refresh that is under way may already have passed the file that changed.
        self._refresh_again = self.reading
        if not self.reading:
            self.indexing = Background(
                self.context, "Indexing", self.index.refresh, self._refreshed
            )

    def close(self) -> None:
        if self.like and self.like.rendering:
            self.like.rendering.stop()
        if self.indexing:
            self.indexing.stop()

    def cover(self, folder: Path) -> None:
        if self.indexing:
            self.indexing.stop()
        if like := self.like:
            like.cancel()
            self.like = Similarity(like.title, like.entry, like.example)
        self.root, self.index, self.hits = folder, Index(folder, self.index.dx7), []
        self.search_afresh()

    def search_afresh(self) -> None:
        self.copies_of = None
        self.stop_hearing()
        if asks_for_dx7(self.line.text) and not self.index.dx7:
            self.include_dx7(True)
        self.search()

    def include_dx7(self, wanted: bool) -> None:
        self.index.dx7 = wanted
        self.changed()

    def search(self, cursor: int = 0) -> None:
        """A filter that is only half typed leaves the last results in place."""
        self.trouble = ""
        try:
            if self.copies_of:
                self.hits = self.index.copies(self.copies_of)
            else:
                like = self.like.order if self.like else None
                self.hits = self.index.search(self.line.text, like, self.grouped, performances=True)
        except ParameterError as error:
            self.trouble = str(error)
        self.view.reset(len(self.hits), cursor)

    def update(self) -> None:
        """The voices or their order have changed. The cursor keeps to its voice, if it is near."""
        before, at = self.hit, self.view.index
        self.search(at)
        if before and at:
            near = range(max(0, at - _NEAR), min(len(self.hits), at + _NEAR))
            for index in sorted(near, key=lambda index: abs(index - at)):
                hit = self.hits[index]
                if (hit.file, hit.number) == (before.file, before.number):
                    self.view.reset(len(self.hits), index)
                    break

    def _refreshed(self) -> None:
        if self.copies_of:
            self.copies_of = self.index.find_again(self.copies_of)
        self.update()
        if self.like:
            self.like.rank(self.context, self.index, self.update)
        if self._refresh_again:
            self.changed()
