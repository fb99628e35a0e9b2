"""Favourite voices, kept in an ordinary archive that any program or person may change."""

from fourop.core.errors import FileError
from fourop.core.text import decode
from fourop.formats.archives import append_entry, remove_voice
from fourop.formats.contents import Entry
from fourop.storage.files import read_file
from fourop.storage.locations import favourites_file
from fourop.tx81z.archive import Block, read_archive
from fourop.tx81z.voice import Voice


class Favourites:
    """What the file held at the last `reload`."""

    def __init__(self) -> None:
        self.path = favourites_file()
        self._blocks: dict[bytes, Block] = {}

    def __len__(self) -> int:
        return len(self._blocks)

    def __contains__(self, voice: Voice) -> bool:
        return voice.packed in self._blocks

    def reload(self) -> None:
        try:
            text = decode(read_file(self.path)) if self.path.is_file() else ""
        except FileError:
            text = ""  # Adding a favourite says what is wrong; browsing need not.
        self._blocks = {block.data: block for block in read_archive(text).voices}

    def entry_for(self, voice: Voice) -> Entry:
        """With the notes that it has as a favourite."""
        return Entry(*self._blocks[voice.packed].read())

    def add(self, entry: Entry) -> None:
        append_entry(self.path, entry)
        self.reload()

    def remove(self, voice: Voice) -> None:
        remove_voice(self.path, voice)
        self.reload()
