"""Opening a file or folder on the page that suits it."""

from pathlib import Path
from typing import TYPE_CHECKING

from fourop.storage.files import read_file, zip_holding
from fourop.storage.locations import working_folder
from fourop.tx81z.dumps import Kind
from fourop.ui.kit.paths import ask_path

if TYPE_CHECKING:
    from fourop.ui.shell import Shell

_PAGE_FOR_DUMP = {
    Kind.PCED: "performance",
    Kind.PMEM: "performance",
    Kind.OCTAVE: "tuning",
    Kind.KEYBOARD: "tuning",
}


def page_for(path: Path) -> str:
    """A lone voice opens for editing. A bank or a folder opens on the Files page."""
    from fourop.formats.contents import open_contents
    from fourop.ui.previews.kinds import kind_of

    if path.is_dir():
        return "files"
    if kind := kind_of(read_file(path)):
        return kind.page
    contents = open_contents(path)
    if len(contents.entries) > 1:
        return "banks" if zip_holding(path) else "files"  # The Files page does not look into zips.
    if contents.entries:
        return "voice"
    return _PAGE_FOR_DUMP.get(contents.other_dumps[0].kind, "utility")


async def open_path(shell: "Shell", path: Path) -> None:
    path = working_folder() / path
    name = page_for(path)
    await shell.page_named(name).load(path)
    shell.show(name)


async def ask_and_open(shell: "Shell") -> None:
    await open_path(shell, await ask_path("Open:"))
