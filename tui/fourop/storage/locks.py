"""Locks between programs, which the system lets go of if their holder dies."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fourop.core.errors import FileError

_SECONDS_TO_WAIT = 5

if sys.platform == "win32":
    import msvcrt

    def _grab(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _grab(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def updating(path: Path, make_folder: bool = False) -> Iterator[None]:
    """Keep other copies of fourop off a file between reading it and writing it back.

    The lock is on its folder, since a write replaces the file. Where a folder cannot be locked, as
    on Windows, the block runs all the same.
    """
    folder, deadline = Path(os.path.realpath(path)).parent, time.monotonic() + _SECONDS_TO_WAIT
    with ExitStack() as held:
        with suppress(OSError):
            if make_folder:
                folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(folder, os.O_RDONLY)
            held.callback(os.close, descriptor)
            while not _grabbed(descriptor):
                if time.monotonic() > deadline:
                    raise FileError(f"Another program is writing in {folder}: try again.")
                time.sleep(0.002)
        yield


def _grabbed(descriptor: int) -> bool:
    try:
        _grab(descriptor)
    except BlockingIOError:
        return False
    return True


class Lock:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO | None = None

    def take(self) -> bool:
        """False if someone else has it; OSError if its file cannot be made."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        file = self._path.open("ab")
        try:
            _grab(file.fileno())
        except (BlockingIOError, PermissionError):
            file.close()
            return False
        self._file = file
        return True

    def release(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
            with suppress(OSError):
                self._path.unlink()
