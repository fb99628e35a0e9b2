"""A Lyra song as a document: its draft, and whether its file is still as it was left."""

from fourop.core.errors import FormatError
from fourop.editing.document import Document, Source
from fourop.editing.drafts import Draft
from fourop.library.files import read_file
from fourop.song.lyra import Song


def song_draft(document: Document[Song]) -> Draft[Song]:
    return Draft(
        "song",
        "song",
        document,
        title=lambda song: f"the song {song.settings()['line1'].strip()}".rstrip(),
        encode=Song.to_bytes,
        decode=lambda data: Song.read(data, "the song"),
    )


def changed_on_disk(source: Source[Song]) -> bool:
    if source.path is None or not source.path.is_file():
        return False
    try:
        stored = Song.read(read_file(source.path), source.path.name)
    except FormatError:
        return True
    return stored.to_bytes() != source.saved.to_bytes()
