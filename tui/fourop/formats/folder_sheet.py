"""What `fourop show` says of a zip, or of a folder in one: each file, and what it is."""

from pathlib import Path

from fourop.core.errors import FouropError
from fourop.core.text import counted, printable
from fourop.formats.contents import read_contents
from fourop.formats.kinds import kind_of
from fourop.formats.sheet import Sheet
from fourop.storage.containers import LARGEST_EXPANSION, container_of
from fourop.storage.files import read_file
from fourop.storage.folders import files_within


def container_sheet(folder: Path, pick: str | None) -> Sheet:
    files = files_within(folder)
    if pick is not None:
        example = folder / next(iter(files), "FILE")
        raise FouropError(f"{folder} holds files: pick from one of them, such as {example}.")
    members, room = [], LARGEST_EXPANSION
    for name, size in files.items():
        described, room = _describe(folder / name, room) if size <= room else ("not read", room)
        members.append({"name": name, "size": size, "description": described})
    description = f"a folder of {counted(len(files), 'file')}"
    width = min(40, max(map(len, files), default=0))
    rows = (printable(f"{each['name']:{width}}  {each['description']}") for each in members)
    return Sheet(description, [f"{folder}: {description}", "", *rows], lambda: {"members": members})


def _describe(path: Path, room: int) -> tuple[str, int]:
    """Also gives how much more may be expanded."""
    try:
        data = read_file(path)
    except FouropError as error:
        return str(error).replace(f"Cannot read {path}", "unreadable").removesuffix("."), room
    return _title(data), room - len(data)


def _title(data: bytes) -> str:
    if container := container_of(data):
        return f"a {container.noun}"
    if (kind := kind_of(data)) and kind.sheet:
        return kind.title
    try:
        contents = read_contents(data, "it")
    except FouropError as refusal:
        return str(refusal).partition(": ")[0].removeprefix("it is ").removeprefix("it ")
    count = len(contents.entries)
    voices = f", {counted(count, 'voice')}" if count > 1 else ""
    return contents.description + voices + ", with warnings" * bool(contents.warnings)
