"""DX7 voices as the editor meets them: converted when wanted, and opened as new work."""

import threading
from contextlib import ExitStack
from pathlib import Path

from fourop.core.errors import FouropError
from fourop.core.fields import show_name
from fourop.design.conversion.batch import quick_worker
from fourop.design.conversion.result import Converted
from fourop.design.workers import Workers
from fourop.dx7.dumps import Dx7Entry
from fourop.dx7.voice import NAME_SIZE, Dx7Voice
from fourop.editing.document import Source
from fourop.tx81z.voice import Voice

_MOST_KEPT = 4096


def name_of(original: Dx7Entry) -> str:
    """Both forms of record end with it, so a list need unpack none."""
    return show_name(original.record[-NAME_SIZE:]).rstrip()


class Conversions:
    """The quick conversion of each voice that has been met. Any thread may ask.

    They are made in another process, since a thread would take Python's lock from the keys.
    """

    def __init__(self) -> None:
        self._made: dict[bytes, Converted[Voice]] = {}
        self._converting = threading.Lock()
        self._worker: Workers[Dx7Voice, Converted[Voice]] | None = None
        self._stack = ExitStack()

    def known(self, original: Dx7Entry) -> Converted[Voice] | None:
        return self._made.get(original.record)

    def quick(self, original: Dx7Entry) -> Converted[Voice]:
        """Too slow for the interface's thread, unless it is known."""
        if known := self.known(original):
            return known
        with self._converting:
            converted = self.known(original) or self._convert(original.voice)
            if len(self._made) >= _MOST_KEPT:
                del self._made[next(iter(self._made))]
            self._made[original.record] = converted
            return converted

    def close(self) -> None:
        self._worker = None
        self._stack.pop_all().close()

    def _convert(self, voice: Dx7Voice) -> Converted[Voice]:
        worker = self._worker or self._stack.enter_context(quick_worker())
        self._worker = worker
        try:
            *_, done = worker.doing([voice])
        except FouropError:
            self.close()  # The next voice gets a new one.
            raise
        return done[0]


class ConvertedVoices:
    """A DX7 file's voices, for the Voice page to step through. No source has the file's path."""

    def __init__(self, path: Path, originals: tuple[Dx7Entry, ...], made: Conversions) -> None:
        self.title, self.originals, self._made = f"DX7 {path.name}", originals, made
        self._opened: dict[Source[Voice], int] = {}

    def __len__(self) -> int:
        return len(self.originals)

    def label(self, index: int) -> str:
        return f"{index + 1:0{max(2, len(str(len(self))))}} {name_of(self.originals[index])}"

    def index_of(self, source: Source[Voice]) -> int | None:
        return self._opened.get(source)

    def source(self, index: int) -> Source[Voice]:
        """The same one until it is saved, so that it keeps its edits."""
        for source, at in self._opened.items():
            if at == index and source.new:
                return source
        original = self.originals[index]
        label = self.title + f" #{index + 1}" * (len(self) > 1)
        source = Source(self._made.quick(original).voice, label, neighbours=self, new=True)
        source.original, source.doubt = original.record, original.doubt
        self._opened[source] = index
        return source
