"""Every file under a folder, each folder once however many links lead to it."""

import errno
import os
import stat
from collections import deque
from pathlib import Path

from fourop.core.errors import FileError
from fourop.core.progress import Progress
from fourop.library.files import reason

Skipped = tuple[str, str]
"""A file, and a clause that says why it was left out."""

_LOOP = "it is a link that leads round in a loop"


def walk(root: Path, progress: Progress) -> tuple[dict[str, str], list[Skipped]]:
    """Each file's path from `root`, with a stamp that changes whenever the file does."""
    stamps: dict[str, str] = {}
    skipped: list[Skipped] = []
    seen: set[tuple[int, int]] = set()
    waiting = deque([""])
    while waiting:
        progress.check()
        folder = waiting.pop()
        try:
            status = (root / folder).stat()
            if (status.st_dev, status.st_ino) in seen:
                if _leads_back(root, folder):
                    skipped.append((folder.rstrip("/"), _LOOP))
                continue
            seen.add((status.st_dev, status.st_ino))
            with os.scandir(root / folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            if not folder:
                raise FileError(f"Cannot search {root}: {reason(error)}.") from error
            skipped.append((folder.rstrip("/"), reason(error)))
            continue
        for entry in entries:
            if entry.name.startswith("."):
                continue
            file = folder + entry.name
            try:
                status = entry.stat()
            except OSError as error:
                skipped.append((file, _LOOP if error.errno == errno.ELOOP else reason(error)))
                continue
            if stat.S_ISDIR(status.st_mode):
                # Links wait until last, so that a folder goes by its real name.
                (waiting.appendleft if entry.is_symlink() else waiting.append)(f"{file}/")
            elif stat.S_ISREG(status.st_mode):  # Reading a pipe could wait for ever.
                stamps[file] = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return dict(sorted(stamps.items(), key=lambda pair: pair[0].casefold())), skipped


def _leads_back(root: Path, folder: str) -> bool:
    link = root / folder
    return any(link.samefile(root / above) for above in Path(folder).parents)
