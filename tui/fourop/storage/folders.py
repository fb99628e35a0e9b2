"""Listing a folder for a person to read."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fourop.core.errors import FileError
from fourop.storage.files import reason


@dataclass(frozen=True)
class Item:
    name: str
    path: Path
    is_folder: bool
    size: int = field(default=0, compare=False)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts `bank 2` before `Bank 10`."""
    pieces = re.findall(r"(\d{1,18})|(\D)", name.casefold())
    return [(int(digits), "") if digits else (1 << 63, other) for digits, other in pieces]


def list_folder(folder: Path, even: Path | None = None) -> list[Item]:
    """The way up, then folders, then files. Hidden ones are left out, except for `even`."""
    items = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                path = folder / entry.name
                # Pipes and devices are left out too: reading one could wait for ever.
                with suppress(OSError):
                    if entry.name.startswith(".") and path != even:
                        continue
                    if entry.is_dir():
                        items.append(Item(f"{entry.name}/", path, True))
                    elif entry.is_file():
                        items.append(Item(entry.name, path, False, entry.stat().st_size))
    except OSError as error:
        raise FileError(f"Cannot list {folder}: {reason(error)}.") from error
    items.sort(key=lambda item: (not item.is_folder, natural_order(item.name)))
    return [Item("../", folder.parent, True)] * (folder.parent != folder) + items
