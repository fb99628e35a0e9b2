"""Ranking an index by likeness to one sound, while the user is already searching it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from fourop.core.progress import Progress
from fourop.core.text import printable
from fourop.formats.contents import Entry
from fourop.formats.waves import open_wave
from fourop.library.catalogue import Hit
from fourop.library.index import Index
from fourop.library.searching import Ranking
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background

if TYPE_CHECKING:
    from fourop.sound.timbre import Example


class Similarity:
    """What voices are ranked against: the timbre of an example, or else an entry's parameters."""

    def __init__(self, title: str, entry: Entry | None, example: "Example | None" = None) -> None:
        self.title, self.entry, self.example = title.strip(), entry, example
        self.ranking: Ranking | None = None
        self.rendering: Background | None = None
        self.paused = False

    @classmethod
    def by_timbre(cls, model: Entry | Path) -> Self:
        """Slow the first time, when numpy loads."""
        from fourop.sound.timbre import Example

        if isinstance(model, Entry):
            return cls(model.title, model, Example.of_voice(model.voice))
        return cls(printable(model.name), None, Example.of_wave(open_wave(model), str(model)))

    @property
    def busy(self) -> bool:
        return self.rendering is not None and self.rendering.busy

    @property
    def order(self) -> Ranking | Voice | None:
        """Parameters stand in until the first timbres arrive."""
        return self.ranking or (self.entry.voice if self.entry else None)

    def has_ranked(self, hit: Hit) -> bool:
        return not self.example or (self.ranking is not None and hit.distance is not None)

    def rank(self, context: Context, index: Index, improved: Callable[[], object]) -> None:
        """Start again on the index as it now is. `improved` follows each new ranking."""
        self.cancel()
        if not (example := self.example):
            return

        def work(progress: Progress) -> None:
            for ranking in index.rankings(example, progress):
                progress.check()
                context.post(partial(take, ranking, progress))
                if self.paused:
                    break

        def take(ranking: Ranking, progress: Progress) -> None:
            if not progress.cancelled:
                self.ranking = ranking
                improved()

        self.rendering = Background(context, "Indexing", work, lambda: None)

    def cancel(self) -> None:
        if self.rendering:
            self.rendering.cancel()
