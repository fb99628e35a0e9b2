"""Where a voice came from: its neighbours there, and the edits that each of them has kept."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path

from fourop.core.errors import FouropError
from fourop.editing.document import Document, Neighbours, Source, Step
from fourop.editing.voice_files import source_of
from fourop.formats.contents import open_contents
from fourop.sound.stand_ins import stand_in_at
from fourop.transfers.readback import same_sound
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.unit.memory import loaded
from fourop.unit.unit import Unit

FROM_UNIT = "the unit"
_MOST_BYTES_EDITED = 30
"""A voice that has no slot's name, and differs from each by more than this, is another voice."""


class FileVoices:
    def __init__(self, path: Path) -> None:
        self.title, self._path, self._contents = path.name, path, open_contents(path)

    def __len__(self) -> int:
        return len(self._contents.entries)

    def label(self, index: int) -> str:
        return (
            f"{index + 1:0{max(2, len(str(len(self))))}} {self._contents.entries[index].voice.name}"
        )

    def index_of(self, source: Source[Voice]) -> int | None:
        return source.index if source.path == self._path and source.index < len(self) else None

    def source(self, index: int) -> Source[Voice]:
        return source_of(self._path, self._contents, index)


class UnitVoices:
    def __init__(self, twin: Unit, slot: int) -> None:
        self._twin, self.first = twin, slot - slot % BANK_SIZE
        lacking = stand_in_at(twin, slot) is not None
        self.title = f"Bank {BANKS[slot // BANK_SIZE]}" + " stand-ins" * lacking

    def __len__(self) -> int:
        return BANK_SIZE

    def label(self, index: int) -> str:
        return f"{index + 1:02} {self._twin.voice_name(self.first + index)}"

    def index_of(self, source: Source[Voice]) -> int | None:
        index = -1 if source.slot is None else source.slot - self.first
        return index if index in range(BANK_SIZE) else None

    def source(self, index: int) -> Source[Voice] | None:
        """None if only choosing it on the unit will tell."""
        stored = self._twin.stored_voice(slot := self.first + index)
        return Source(loaded(stored), FROM_UNIT, slot=slot) if stored else None


def neighbours_of(source: Source[Voice], twin: Unit) -> Neighbours[Voice]:
    """A voice from nowhere has the unit's bank beside it. Raises if its file cannot be read."""
    if source.neighbours is not None:
        return source.neighbours
    if source.path is None:
        return UnitVoices(twin, twin.slot or 0 if source.slot is None else source.slot)
    voices = _file_voices(source.path, _stamp(source.path))
    if isinstance(voices, FouropError):
        raise type(voices)(str(voices))
    return voices


def edit_of(document: Document[Voice], source: Source[Voice]) -> Step[Voice] | None:
    """The latest edit that is waiting to be saved to the same place."""
    place = place_of(source)
    edits = (step for step in reversed(document.edits()) if place_of(step.source) == place)
    return next((each for each in edits if same_sound(each.source.saved, source.saved)), None)


def other_edits(document: Document[Voice]) -> list[Step[Voice]]:
    """The latest edit for each place but the open voice's."""
    edits = {place_of(step.source): step for step in document.edits()}
    edits.pop(place_of(document.source), None)
    return list(edits.values())


def place_of(source: Source[Voice]) -> Hashable:
    if source.path:
        return source.path, source.index
    if source.slot is not None:
        return slot_name(source.slot)
    return source


def slot_of(voice: Voice, twin: Unit) -> int | None:
    """No dump says which slot an edit buffer came from, so this goes by likeness."""
    slots = sorted(range(FIRST_PERFORMANCE), key=lambda slot: slot != twin.slot)
    # A stand-in goes by its own name, so a voice with the preset's name came from elsewhere.
    named = [
        slot
        for slot in slots
        if twin.voice_name(slot) == voice.name and not stand_in_at(twin, slot)
    ]

    def edited_bytes(slot: int) -> float:
        stored = twin.stored_voice(slot)
        return len(loaded(stored).changes_to(voice)) if stored else _MOST_BYTES_EDITED

    if named:
        return min(named, key=edited_bytes) if named[1:] else named[0]
    if twin.virtual:
        return twin.slot
    nearest = min(range(BANK_SIZE), key=edited_bytes)
    return nearest if edited_bytes(nearest) < _MOST_BYTES_EDITED else None


@lru_cache(maxsize=2)
def _file_voices(path: Path, stamp: object) -> FileVoices | FouropError:
    try:
        return FileVoices(path)
    except FouropError as error:
        return error


def _stamp(path: Path) -> object:
    """Changes whenever the file does, or the zip that it is in."""
    for each in (path, *path.parents):
        try:
            status = each.stat()
        except OSError:
            continue
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None
