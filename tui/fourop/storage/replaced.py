"""Copies of the files that saves have replaced, kept for a while so that they can be got back."""

import json
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FileError
from fourop.storage.containers import container_of
from fourop.storage.files import (
    check_writable,
    read_file,
    read_stored,
    reason,
    write_file,
    write_files,
)
from fourop.storage.locations import replaced_folder

DAYS_KEPT = 30
_MOST_BYTES = 256 << 20
_ABOUT = ".about.json"


class Replaced(NamedTuple):
    copy: Path
    time: float
    title: str
    voice: int | None
    """Which of its voices was replaced, if only one was."""


def save_file(path: Path, data: bytes, title: str = "", index: int | None = None) -> Path | None:
    """Write a user's file. Returns the copy of what it held, if that was anything else."""
    copy = keep_copy(path, data, title, index)
    write_file(path, data)
    return copy


def keep_copy(path: Path, new: bytes, title: str = "", index: int | None = None) -> Path | None:
    """Call before `new` is written. `title` names what will be lost, if not the whole file."""
    check_writable(path, container_of(new))
    if not path.is_file() or (old := read_stored(path)) in (b"", new):
        return None
    about = json.dumps({"name": path.name, "title": title or path.name, "index": index})
    _clear_out()
    try:
        replaced_folder().mkdir(parents=True, exist_ok=True)
        prefix = time.strftime("%Y-%m-%d_%H%M%S_")
        folder = Path(tempfile.mkdtemp(prefix=prefix, dir=replaced_folder()))
        write_files(folder, {path.name: old, _ABOUT: about.encode()})
    except (OSError, FileError) as error:
        cause = error.__cause__ or error
        raise FileError(
            f"No copy of the old {path.name} can be kept in {replaced_folder()}: "
            f"{reason(cause) if isinstance(cause, OSError) else cause}. A new name needs none."
        ) from error
    return folder / path.name


def replaced_files() -> list[Replaced]:
    """The newest comes first."""
    found = []
    for file in replaced_folder().glob(f"*/{_ABOUT}"):
        with suppress(OSError, FileError, ValueError, TypeError, KeyError):
            about = json.loads(read_file(file))
            copy, index = file.with_name(about["name"]), about["index"]
            index = None if index is None else int(index)
            found.append(Replaced(copy, copy.stat().st_mtime, str(about["title"]), index))
    return sorted(found, key=lambda each: each.time, reverse=True)


def is_too_old(when: float) -> bool:
    return time.time() - when > DAYS_KEPT * 24 * 3600


def _clear_out() -> None:
    """Every save pays for this, so it opens no file."""
    kept = []
    for folder in replaced_folder().glob("[0-9]*"):
        with suppress(OSError, ValueError), os.scandir(folder) as entries:
            files = [entry.stat() for entry in entries]
            when = min(file.st_mtime for file in files)
            kept.append((when, sum(file.st_size for file in files), folder))
    total = 0
    for when, size, folder in sorted(kept, reverse=True):
        total += size
        if total > _MOST_BYTES or is_too_old(when):
            shutil.rmtree(folder, ignore_errors=True)
