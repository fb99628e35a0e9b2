"""Listing a folder, on the disk or in a container such as a zip, for a person to read."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fourop.core.errors import FileError
from fourop.storage.containers import ContainerError, container_of, containers
from fourop.storage.files import container_at, container_holding, place_of, reason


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


def is_folder(path: Path) -> bool:
    """True also of a container, and of a folder or another container inside one."""
    # Path.is_dir raises for a name that is too long.
    if os.path.isdir(path) or container_at(path):  # noqa: PTH112
        return True
    if container_holding(path):
        with suppress(ContainerError, FileError):
            members, rest, _ = place_of(path)
            if rest in members:
                return container_of(members[rest].read()) is not None
            return any(parts[: len(rest)] == rest for parts in members)
    return False


def is_contained(folder: Path) -> bool:
    """Whether the files in this folder would be a container's."""
    return container_holding(folder / "any") is not None


def files_within(folder: Path) -> dict[str, int]:
    """The size of every file at any depth in a container's folder, by its path from there."""
    try:
        members, rest, _ = place_of(folder / "\0")  # a name that no member has
    except ContainerError as error:
        raise FileError(f"Cannot list {folder}: {error}.") from None
    depth = len(rest) - 1
    below = {
        parts[depth:]: each.size for parts, each in members.items() if parts[:depth] == rest[:-1]
    }
    if depth and not below:
        raise FileError(f"Cannot list {folder}: there is no such folder.")
    # macOS adds a shadow of every file to the zips that it makes.
    sizes = {"/".join(parts): size for parts, size in below.items() if parts[0] != "__MACOSX"}
    return {name: sizes[name] for name in sorted(sizes, key=natural_order)}


def list_folder(folder: Path, even: Path | None = None) -> list[Item]:
    """The way up, then folders, then files. Hidden ones are left out, except for `even`."""
    found = _in_container(folder) if is_contained(folder) else _on_disk(folder)
    items = [item for item in found if not item.name.startswith(".") or item.path == even]
    items.sort(key=lambda item: (not item.is_folder, natural_order(item.name)))
    return [Item("../", folder.parent, True)] * (folder.parent != folder) + items


def _on_disk(folder: Path) -> list[Item]:
    items = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                path = folder / entry.name
                # Pipes and devices are left out: reading one could wait for ever.
                with suppress(OSError):
                    if entry.is_dir() or (_named_as_container(entry.name) and container_at(path)):
                        items.append(Item(f"{entry.name}/", path, True))
                    elif entry.is_file():
                        items.append(Item(entry.name, path, False, entry.stat().st_size))
    except OSError as error:
        raise FileError(f"Cannot list {folder}: {reason(error)}.") from error
    return items


def _in_container(folder: Path) -> list[Item]:
    """Inner containers go by their names here, since looking would mean expanding them all."""
    items = {}
    for path, size in files_within(folder).items():
        name, slash, _ = path.partition("/")
        opens = bool(slash) or _named_as_container(name)
        items[name] = Item(name + "/" * opens, folder / name, opens, 0 if opens else size)
    return list(items.values())


def _named_as_container(name: str) -> bool:
    return any(name.lower().endswith(row.suffixes) for row in containers())
