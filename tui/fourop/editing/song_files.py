"""A Lyra song as a document."""

from fourop.editing.document import Document
from fourop.editing.drafts import Draft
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
