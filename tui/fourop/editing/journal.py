"""Unsaved work, kept on disk so that a hang-up, a kill or a crash loses none of it.

Each running editor has a journal and holds a lock beside it. The system lets go of the lock however
the program ends, so a journal that is not locked was left behind. Work that is given up
moves to another folder, where it can be got back for a while.
"""

import json
import os
import threading
import time
from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from fourop.core.errors import FileError, FormatError, FouropError
from fourop.editing.document import Source, Step
from fourop.editing.drafts import Draft
from fourop.storage.files import read_file, write_file
from fourop.storage.locations import discarded_folder, recovery_folder
from fourop.storage.locks import Lock
from fourop.storage.replaced import is_too_old
from fourop.tx81z.slots import FIRST_PERFORMANCE

VERSION = 1
_LARGEST = 1 << 30
# Long enough to stay out of the way of the repaint that follows a key.
_SECONDS_TO_SETTLE = 0.05


@dataclass(frozen=True)
class UnsavedWork:
    """One piece of unsaved work, still as bytes: its page knows how to read them."""

    draft: str
    page: str
    title: str
    value: bytes
    source: Source[bytes]

    @classmethod
    def of(cls, draft: Draft[Any], step: Step[Any]) -> "UnsavedWork":
        old = step.source
        source: Source[Any] = replace(old, saved=draft.encode(old.saved))
        return cls(
            draft.name, draft.page, draft.title(step.value), draft.encode(step.value), source
        )

    def to_plain(self) -> dict[str, Any]:
        source = self.source
        return {
            "draft": self.draft,
            "page": self.page,
            "title": self.title,
            "value": b64encode(self.value).decode(),
            "saved": b64encode(source.saved).decode(),
            "label": source.label,
            "path": source.path and str(source.path),
            "index": source.index,
            "doubt": source.doubt,
            "slot": source.slot,
            "original": b64encode(source.original).decode(),
            "new": source.new,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "UnsavedWork":
        path = Path(plain["path"]) if plain["path"] else None
        source = Source(b64decode(plain["saved"]), str(plain["label"]), path, int(plain["index"]))
        source.doubt = str(plain.get("doubt", ""))
        source.original, source.new = b64decode(plain.get("original", "")), bool(plain.get("new"))
        source.slot = slot if (slot := plain.get("slot")) in range(FIRST_PERFORMANCE) else None
        names = (str(plain[key]) for key in ("draft", "page", "title"))
        return cls(next(names), next(names), next(names), b64decode(plain["value"]), source)


def read_journal(path: Path) -> list[UnsavedWork]:
    try:
        plain = json.loads(read_file(path, _LARGEST))
        if plain["version"] not in range(VERSION + 1):
            raise FormatError(f"The unsaved work in {path} needs a newer fourop.")
        return [UnsavedWork.from_plain(each) for each in plain["work"]]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise FormatError(f"The unsaved work in {path} is damaged: delete it.") from None


class Discarded(NamedTuple):
    time: float
    work: list[UnsavedWork]


def discarded_work() -> list[Discarded]:
    """Deletes what has been kept long enough, but nothing that this version cannot read."""
    found = []
    for path in discarded_folder().glob("*.json"):
        with suppress(OSError, FouropError):
            each = Discarded(path.stat().st_mtime, read_journal(path))
            if is_too_old(each.time):
                path.unlink()
            else:
                found.append(each)
    return found


def _discard(path: Path) -> None:
    """If it cannot be moved it stays, and is offered at the next start."""
    if path.exists():
        discarded_work()
        with suppress(OSError):
            discarded_folder().mkdir(exist_ok=True)
            path.touch()
            path.rename(discarded_folder() / path.name)


class AbandonedJournal:
    """The journal of an editor that has ended. Holding its lock keeps other copies off it."""

    def __init__(self, path: Path, lock: Lock) -> None:
        self.path, self._lock = path, lock

    def release(self) -> None:
        self._lock.release()

    def discard(self) -> None:
        _discard(self.path)

    def delete(self) -> None:
        """For when its work is in another journal."""
        with suppress(OSError):
            self.path.unlink()


class Journal:
    def __init__(
        self, drafts: Sequence[Draft[Any]], failed: Callable[[FouropError], object]
    ) -> None:
        """`drafts` may grow. `failed` is called, on another thread, when writing first fails."""
        self._drafts, self._failed = drafts, failed
        self._path = (
            recovery_folder() / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.urandom(4).hex()}.json"
        )
        self._lock = Lock(self._path.with_suffix(".lock"))
        self._written: list[tuple[int, int]] = []
        self._write_wanted, self._writing = threading.Event(), threading.Lock()
        self._failing = self._closed = False

    def start(self) -> tuple[list[AbandonedJournal], int]:
        """Returns the journals left behind, oldest first, and how many other editors run."""
        abandoned, running = [], 0
        names = {path.with_suffix(".json") for path in recovery_folder().glob("[0-9]*")}
        for path in sorted(names):
            lock = Lock(path.with_suffix(".lock"))
            with suppress(OSError):
                if not lock.take():
                    running += 1
                elif path.exists():
                    abandoned.append(AbandonedJournal(path, lock))
                else:
                    lock.release()
        with suppress(OSError):  # The first write says what is wrong with the folder.
            self._lock.take()
        threading.Thread(target=self._serve, name="Journal", daemon=True).start()
        return abandoned, running

    def schedule_write(self) -> None:
        """Something may have changed. This costs nothing, so call it after every key."""
        self._write_wanted.set()

    def write(self) -> None:
        with self._writing:
            unsaved = [(d, step) for d in list(self._drafts) for step in d.document.unsaved()]
            marks = [(step.serial, id(step.source.saved)) for _, step in unsaved]
            if self._closed or marks == self._written:
                return
            if unsaved:
                work = [UnsavedWork.of(draft, step).to_plain() for draft, step in unsaved]
                text = json.dumps({"version": VERSION, "work": work})
                write_file(self._path, text.encode(), make_folder=True)
            else:
                with suppress(OSError):
                    self._path.unlink()
            self._written = marks

    def close(self, discard: bool) -> None:
        with suppress(FileError):
            self.write()
        with self._writing:
            if discard:
                _discard(self._path)
            self._closed = True
        self._write_wanted.set()
        self._lock.release()

    def _serve(self) -> None:
        while self._write_wanted.wait() and not self._closed:
            time.sleep(_SECONDS_TO_SETTLE)
            self._write_wanted.clear()
            try:
                self.write()
                self._failing = False
            except FileError as error:
                if not self._failing:
                    self._failed(
                        FileError(f"Unsaved work would be lost if the terminal closed. {error}")
                    )
                self._failing = True
