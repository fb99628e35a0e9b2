"""Asking for a file's name, with completion."""

import os
from functools import partial
from pathlib import Path

from fourop.core.errors import FileError
from fourop.storage.folders import is_contained, list_folder
from fourop.storage.locations import working_folder
from fourop.ui.kit.dialogs import Prompt, confirm


def typed_path(text: str, suffix: str = "") -> Path:
    """`suffix` is added to the name of a new file that has none."""
    if not text.strip() or "\0" in text:
        raise FileError("Type a file's name, or press Esc.")
    path = Path(os.path.normpath(working_folder() / os.path.expanduser(text.strip())))  # noqa: PTH111
    return path if path.suffix or os.path.lexists(path) else Path(f"{path}{suffix}")


def complete_path(text: str) -> list[str]:
    folder, slash, start = text.rpartition("/")
    try:
        place = typed_path(folder + slash or ".")
        if is_contained(place):
            names = [item.name for item in list_folder(place)[1:]]
        else:
            with os.scandir(place) as entries:
                names = [entry.name + "/" * entry.is_dir() for entry in entries]
    except (OSError, FileError):
        return []
    shown = (name for name in names if name.startswith(start) and (start or name[0] != "."))
    return [folder + slash + name for name in sorted(shown)]


def short_path(path: Path) -> str:
    for base, prefix in ((working_folder(), ""), (Path.home(), "~/")):
        if base in path.parents:
            return f"{prefix}{path.relative_to(base)}"
    return str(path)


def ask_path(label: str, offer: str = "", suffix: str = "") -> Prompt[Path]:
    return Prompt(f"{label} ", partial(typed_path, suffix=suffix), offer, complete_path)


async def ask_new_path(label: str, offer: str) -> Path:
    """A file to write, which is replaced only if the user agrees."""
    path = await ask_path(label, offer, Path(offer).suffix)
    await confirm_replacing(path)
    return path


async def confirm_replacing(path: Path) -> None:
    if path.is_file():
        await confirm("Replace?", f"{short_path(path)} already exists. Replace it?")
