"""Something being edited, with unlimited undo and a memory of what has been saved."""

import time
from collections.abc import Awaitable, Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")

# Terminals report no key-up, so a key counts as held while it repeats within the usual first delay.
HELD_KEY_SECONDS = 0.7


@dataclass(eq=False)
class Source(Generic[T]):
    """Where a value came from, and what is stored there."""

    saved: T
    label: str = ""
    path: Path | None = None
    index: int = 0
    """Which of the file's voices it is."""
    slot: int | None = None
    """Which of the unit's it is."""
    neighbours: "Neighbours[T] | None" = None
    """The list that it is in, if that is neither a file nor the unit."""
    supersedes: "Source[T] | None" = None
    """An earlier reading of the same file, whose edits the user has let go."""
    give_back: Callable[[], Awaitable[bool]] | None = None
    """For a value lent by another document: saves it there, or returns False if it cannot."""
    doubt: str = ""
    """A sentence, if damage to its file may have garbled it."""
    original: bytes = b""
    """The data of the DX7 voice that it was converted from."""
    new: bool = False
    """Whether `saved` is only how it began, and is stored nowhere."""


class Neighbours(Protocol[T]):
    """A list that can be stepped through."""

    title: str

    def __len__(self) -> int: ...

    def label(self, index: int) -> str: ...

    def index_of(self, source: Source[T]) -> int | None: ...

    def source(self, index: int) -> Source[T] | None: ...


@dataclass(frozen=True)
class Step(Generic[T]):
    value: T
    source: Source[T]
    label: str = ""
    found: bool = False
    """Whether the unit already held it. Then it may differ from its slot, but is not our work."""
    serial: int = field(default_factory=count().__next__)
    """Orders steps across documents."""


class Document(Generic[T]):
    """Opening something else is a step like any other, so it never loses an edit."""

    def __init__(self, value: T, clock: Callable[[], float] = time.monotonic) -> None:
        self.watchers: list[Callable[[T, T], None]] = []
        """Each is called with the old value and the new."""
        self._clock = clock
        self._done = [Step(value, Source(value))]
        self._undone: list[Step[T]] = []
        self._gesture: Hashable = None
        self._gesture_time = 0.0

    @property
    def step(self) -> Step[T]:
        return self._done[-1]

    @property
    def value(self) -> T:
        return self.step.value

    @property
    def source(self) -> Source[T]:
        return self.step.source

    @property
    def modified(self) -> bool:
        return self.value != self.source.saved

    @property
    def blank(self) -> bool:
        """Whether it is still the stand-in that it was made with."""
        return not self.source.label

    @property
    def next_undo(self) -> Step[T] | None:
        return self.step if len(self._done) > 1 else None

    @property
    def next_redo(self) -> Step[T] | None:
        return self._undone[-1] if self._undone else None

    def unsaved(self) -> list[Step[T]]:
        return [step for step in self.edits() if not step.found]

    def edits(self) -> list[Step[T]]:
        """The last edit of everything that has been open and differs from what is stored."""
        latest = {step.source: step for step in self._done}
        let_go = {source.supersedes for source in latest}
        wanted = (step for source, step in latest.items() if source not in let_go)
        # Something new that was left untouched is as easily made again.
        in_hand = self.step if self.source.new else None
        edited = (step for step in wanted if step.value != step.source.saved or step is in_hand)
        return sorted(edited, key=lambda step: step.serial)

    def change(self, value: T, label: str, gesture: Hashable = None) -> None:
        """Changes that share a `gesture` and follow closely, as from a held key, are one step."""
        now = self._clock()
        held = gesture == self._gesture and now - self._gesture_time < HELD_KEY_SECONDS
        if value != self.value:
            self._take(Step(value, self.source, label), replace=held and gesture is not None)
            self._gesture = gesture
        self._gesture_time = now

    def open(self, source: Source[T], found: bool = False) -> None:
        placeholder = self.blank and len(self._done) == 1
        self._take(Step(source.saved, source, "opening", found), replace=placeholder)

    def start_new(self, value: T, origin: str, label: str, plain: T | None = None) -> None:
        """Take up something that has no file yet. It is unsaved while it differs from `plain`."""
        # One try after another, as with random voices, is one piece of work.
        again = (self.source.label, self.step.label) == (origin, label)
        source = self.source if again else Source(value if plain is None else plain, origin)
        self._take(Step(value, source, label), replace=False)

    def return_to(self, step: Step[T]) -> None:
        """Take up an earlier edit again."""
        if step is not self.step:
            self._take(Step(step.value, step.source, "opening", step.found), replace=False)

    def mark_saved(self, path: Path | None, label: str, index: int = 0) -> None:
        source = self.source
        source.saved, source.path, source.label, source.index = self.value, path, label, index
        source.slot = self._gesture = None
        source.new = False
        if path and not source.original:  # Saving one conversion is no reason to leave its bank.
            source.neighbours = None

    def undo(self) -> str | None:
        """Take back a step and return its label; None if there is none."""
        if len(self._done) == 1:
            return None
        step = self._done.pop()
        self._undone.append(step)
        self._changed(step.value)
        return step.label

    def redo(self) -> str | None:
        if not self._undone:
            return None
        old = self.value
        self._done.append(self._undone.pop())
        self._changed(old)
        return self.step.label

    def _take(self, step: Step[T], replace: bool) -> None:
        old = self.value
        if replace:
            self._done.pop()
        self._done.append(step)
        self._undone.clear()
        self._changed(old)

    def _changed(self, old: T) -> None:
        self._gesture = None
        for watcher in self.watchers:
            watcher(old, self.value)


def undo_latest(documents: Iterable[Document[Any]]) -> str | None:
    """Undo across several documents, in the order that the changes were made."""
    steps = {each: each.next_undo.serial for each in documents if each.next_undo}
    return max(steps, key=steps.__getitem__).undo() if steps else None


def redo_earliest(documents: Iterable[Document[Any]]) -> str | None:
    steps = {each: each.next_redo.serial for each in documents if each.next_redo}
    return min(steps, key=steps.__getitem__).redo() if steps else None
