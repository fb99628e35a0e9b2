"""Every file under a folder, each folder once however many links lead to it."""

import errno
import os
import stat
from collections import deque
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FileError
from fourop.core.progress import Progress
from fourop.storage.containers import LARGEST_EXPANSION, LARGEST_MEMBER
from fourop.storage.files import reason
from fourop.storage.folders import files_within, is_contained

_LOOP = "it is a link that leads round in a loop"


class Skipped(NamedTuple):
    file: str
    why: str
    """A clause."""
    part: str = ""
    """If the rest of the file was read, words to go before its name: "a voice in"."""

    def in_words(self, folder: Path = Path()) -> str:
        return f"{self.part} {folder / self.file}: {self.why}".lstrip()


def walk(root: Path, progress: Progress) -> tuple[dict[str, str], list[Skipped]]:
    """Each file's path from `root`, with a stamp that changes whenever the file does."""
    if is_contained(root):
        return _walk_container(root), []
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
                    skipped.append(Skipped(folder.rstrip("/"), _LOOP))
                continue
            seen.add((status.st_dev, status.st_ino))
            with os.scandir(root / folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            if not folder:
                raise FileError(f"Cannot search {root}: {reason(error)}.") from error
            skipped.append(Skipped(folder.rstrip("/"), reason(error)))
            continue
        for entry in entries:
            if entry.name.startswith("."):
                continue
            file = folder + entry.name
            try:
                status = entry.stat()
            except OSError as error:
                why = _LOOP if error.errno == errno.ELOOP else reason(error)
                skipped.append(Skipped(file, why))
                continue
            if stat.S_ISDIR(status.st_mode):
                # Links wait until last, so that a folder goes by its real name.
                (waiting.appendleft if entry.is_symlink() else waiting.append)(f"{file}/")
            elif stat.S_ISREG(status.st_mode):  # Reading a pipe could wait for ever.
                stamps[file] = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return dict(sorted(stamps.items(), key=lambda pair: pair[0].casefold())), skipped


def _walk_container(root: Path) -> dict[str, str]:
    sizes = files_within(root)
    if sum(size for size in sizes.values() if size <= LARGEST_MEMBER) > LARGEST_EXPANSION:
        limit = f"{LARGEST_EXPANSION >> 20} MB"
        raise FileError(f"Cannot search {root}: it expands past the limit of {limit}.")
    status = next(filter(Path.is_file, (root, *root.parents))).stat()
    return dict.fromkeys(sizes, f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")


def _leads_back(root: Path, folder: str) -> bool:
    link = root / folder
    return any(link.samefile(root / above) for above in Path(folder).parents)
