"""Opening a file or folder on the page that suits it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


def open_path(shell: "Shell", path: Path) -> None:
    """A lone voice opens for editing. A bank or a folder opens on the Files page."""
    from fourop.editing.voice_files import source_of
    from fourop.library.contents import open_contents
    from fourop.ui.pages.files import FilesPage

    path = path.absolute()
    contents = None if path.is_dir() else open_contents(path)
    for warning in [*contents.errors, *contents.warnings] if contents else []:
        shell.warn(warning)
    if contents and len(contents.entries) == 1:
        shell.session.open_voice(source_of(path, contents, 0))
        shell.show("voice")
    else:
        page = shell.show("files")
        assert isinstance(page, FilesPage)
        page.reveal(path)
