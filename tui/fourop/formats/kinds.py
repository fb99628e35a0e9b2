"""The one list of file kinds: how each is recognised, described, converted and opened.

A file of no kind here is taken for the TX81Z's, whose reader names whatever it refuses. Rows name
their code as `load` takes it, so that it loads only when used.
"""

from collections.abc import Collection
from functools import cache
from typing import Any, Literal, NamedTuple

from fourop.core.addons import addons, load
from fourop.storage.containers import container_of


class Conversion(NamedTuple):
    suffixes: Collection[str]
    """The endings that it writes."""
    run: str = ""
    """Job -> Output."""
    reads: str = ""
    """InputFile -> bool, where several conversions write one ending."""
    refusal: str = ""
    """In place of `run`: what to do instead, as a clause to follow the file's name."""


class WaveFormat(NamedTuple):
    suffixes: Collection[str]
    endings: str
    """The same, for a message."""
    read: str
    """data -> Wave."""
    write: str
    """wave, rate, bits -> Encoded."""
    namer: str = "formats.waves:free_name"
    """source, suffix, the names taken (in lower case) -> a name, when a folder is converted."""


class FileKind(NamedTuple):
    title: str
    """With its article."""
    recogniser: str
    """data -> bool. It sees every file that the cursor passes, so its module must be light."""
    sheet: str
    """data, path, pick -> Sheet, for `fourop show`, which refuses a kind that has none."""
    preview: str
    """The class that shows it on the Files page."""
    page: str = "files"
    """The page that opens it."""
    conversions: tuple[Conversion, ...] = ()
    wave: WaveFormat | None = None
    """If the file is one recording."""
    pick_wave: str = ""
    """data, path, pick -> Wave, for any other file that a wave may be asked of."""
    fault: str = ""
    """data -> what keeps a save out of it, or None. See `write_back`."""
    foreign: bool = False
    """Whether a refusal gives its title, as that of another instrument's file."""
    tried_first: bool = False
    """Whether it is a special case of a kind that is listed before it."""

    # Questions for `ask`, which puts them to every row. Each gives None for what is not its own.
    title_by_name: str = ""
    """data, name -> a closer title for a refusal, where the file's ending tells more."""
    folder_sheet: str = ""
    """folder, pick -> Sheet."""
    mention: str = ""
    """SysEx that lies among TX81Z dumps -> what it is."""
    how_to_send: str = ""
    """path -> a sentence for someone who tried to send it to a TX81Z."""

    def recognises(self, data: bytes) -> bool:
        return bool(load(self.recogniser)(data))


WAVE_SHEET, WAVE_PREVIEW = "formats.waves:wave_sheet", "ui.previews.waves:WavePreview"

LYRA_SONG = FileKind(
    "a Lyra song",
    "song.lyra:is_lyra",
    "formats.songs:song_sheet",
    "ui.previews.preview:SongPreview",
    page="song",
    conversions=(
        Conversion((".lyr",), "formats.songs:convert_song"),
        Conversion((".mid",), "formats.songs:convert_song", "formats.songs:is_lyra_source"),
    ),
    fault="formats.songs:lyra_fault",
)
MIDI_SONG = FileKind(
    "a MIDI song", "song.midi.reading:has_notes", LYRA_SONG.sheet, LYRA_SONG.preview, page="song"
)
WAV = FileKind(
    "a WAV file",
    "formats.waves:is_wav",
    WAVE_SHEET,
    WAVE_PREVIEW,
    wave=WaveFormat((".wav",), ".wav", "sound.audio.waves:read_wave", "formats.pcm:encode_wav"),
)
AIFF = FileKind(
    "an AIFF file",
    "formats.waves:is_aiff",
    WAVE_SHEET,
    WAVE_PREVIEW,
    wave=WaveFormat(
        (".aif", ".aiff"), ".aiff", "sound.audio.waves:read_wave", "formats.pcm:encode_aiff"
    ),
)
DX7 = FileKind("a DX7 file", "formats.dx7_files:is_dx7", "", "ui.previews.dx7:Dx7Preview")
SCALA = FileKind(
    "a Scala file",
    "formats.tunings:is_scala",
    "formats.tunings:scala_sheet",
    "ui.previews.preview:ScalaPreview",
    page="tuning",
    conversions=(
        Conversion(
            (".syx", ".mid"), "formats.tunings:to_dumps", "formats.tunings:looks_like_scala"
        ),
        Conversion((".scl",), "formats.tunings:to_scala"),
    ),
)


@cache
def file_kinds() -> tuple[FileKind, ...]:
    """In the order that they are tried. Scala has the loosest signature, so comes last."""
    added = (kind for addon in addons() for kind in load(addon.file_kinds))
    listed = (LYRA_SONG, MIDI_SONG, WAV, AIFF, *added, DX7, SCALA)
    return tuple(sorted(listed, key=lambda kind: not kind.tried_first))


def kind_of(data: bytes) -> FileKind | None:
    if container_of(data):  # It may begin with one of its files.
        return None
    return next((kind for kind in file_kinds() if kind.recognises(data)), None)


def ask(
    question: Literal["title_by_name", "folder_sheet", "mention", "how_to_send"], *about: object
) -> Any:
    """The first answer that any row gives, or None."""
    names = filter(None, (getattr(kind, question) for kind in file_kinds()))
    return next(filter(None, (load(name)(*about) for name in names)), None)


def foreign_title(data: bytes, name: str) -> str | None:
    titles = (kind.title for kind in file_kinds() if kind.foreign and kind.recognises(data))
    return next(titles, None) or ask("title_by_name", data, name)
