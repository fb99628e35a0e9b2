"""The Song page, and its files."""

from pathlib import Path
from typing import Any

from fourop.core.errors import FileError, FouropError
from fourop.editing.document import Document, Source
from fourop.editing.drafts import Draft
from fourop.editing.voice_files import can_save_back
from fourop.formats.songs import open_song, to_lyra, to_midi
from fourop.song.channels import ROOM, busiest, only
from fourop.song.lyra import Song
from fourop.song.midi.writing import export_report
from fourop.storage.files import safe_name
from fourop.storage.locations import demo_folder
from fourop.storage.replaced import save_file
from fourop.ui.context import Context
from fourop.ui.dialogs.piano import Piano
from fourop.ui.dialogs.saving import path_to_save, save_back
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Reader
from fourop.ui.kit.paths import ask_path, confirm_replacing, short_path
from fourop.ui.pages.song.note_entry import HEIGHT, NoteEntry
from fourop.ui.pages.song.playing import PlayingPage
from fourop.ui.pages.song.roll import MidiSong

_MIDI_ENDINGS = (".mid", ".midi")


class SongPage(PlayingPage):
    scope = "song"
    ending = ".lyr"
    hints = (
        ("song.play", "play"),
        ("song.piano", "write notes"),
        ("song.new", "new"),
        ("song.perform", "instruments"),
        ("song.save", "save"),
        ("song.up song.down", "part"),
        ("song.sharpen song.flatten", "pitch"),
        ("song.shorter song.longer", "length"),
        ("song.type", "type notes"),
        ("song.repeat", "loop"),
        ("song.mute song.solo", "mute, solo"),
        ("song.select", "select"),
        ("song.zoom-out song.zoom-in", "zoom"),
        ("song.settings", "settings"),
        ("app.export", "export"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._shown_source = self.document.source
        self.document.watchers.append(lambda *_: self._document_changed())
        self._draft = song_draft(self.document)
        self.session.drafts.append(self._draft)
        self._open(demo_folder() / "song.lyr")

    async def load(self, path: Path) -> None:
        warnings = self._open(path)
        self.context.say(f"Opened {path.name}.")
        for warning in warnings:
            self.context.warn(warning)

    async def save_draft(self, document: Document[Any]) -> None:
        if self.midi:
            self._document_changed()
        await self.save()

    def paint(self, area: Area) -> None:
        super().paint(area.part(0, 0, height=area.height - HEIGHT * self.entering))

    @action(
        "@ ctrl+k", "Write notes with the piano keys or a keyboard", "Edit", instead_of="app.piano"
    )
    async def piano(self) -> None:
        if self.midi:
            self.context.warn(str(self.read_only()))
            await Piano(self).play()
        else:
            await NoteEntry(self).run()

    @action("N", "New song", "File")
    def new(self) -> None:
        self.document.open(Source(Song.new(), "a new song"))

    @action("e", "Open a file", "File")
    async def open(self) -> None:
        await self.context.pages.open(await ask_path("Open:"))

    @action("w ctrl+s", "Save", "File")
    async def save(self) -> None:
        if self.midi:
            raise self.read_only()
        await save_back(self, self._draft, self._write)

    @action("W", "Save as…", "File")
    async def save_as(self) -> None:
        await self.save_to(None)

    @action("", "Export as a MIDI file", "Export", export="m")
    async def export(self) -> None:
        await self.save_to(await ask_path("Export as:", self._offer(".mid"), ".mid"))

    async def save_to(self, path: Path | None) -> None:
        """The name's ending picks the format."""
        path = await path_to_save(self.document.source, path, self._offer(self.ending), self.ending)
        if path.suffix.lower() not in (self.ending, *_MIDI_ENDINGS):
            raise FileError(f"A song cannot be saved as {path.name}: end it in .lyr or .mid.")
        await confirm_replacing(path)
        if path.suffix.lower() in _MIDI_ENDINGS:
            copy = save_file(path, to_midi(self.timeline))
            self.context.say_saved(f"Exported {short_path(path)}.", copy)
            for text in export_report(self.timeline):
                self.context.warn(text)
        else:
            self._write(path)

    @action("C", "Convert this MIDI file for editing", "File")
    async def convert(self) -> None:
        if not self.midi:
            raise FouropError("This is a Lyra song already.")
        name, kept = self.midi.path.name, None
        if len(channels := busiest(self.timeline, drums_last=True)) > ROOM or self.muted:
            kept = await self.choose_channels("Channels for Lyra's eight parts", channels)
        timeline, unchosen = only(self.timeline, kept)
        song, report = to_lyra(timeline)
        self.document.open(Source(song, name))
        self.context.say("Converted to Lyra. The MIDI file is unchanged.")
        if report := unchosen + report:
            await Reader("Converted to Lyra", [("", line) for line in report])

    @action("n", "Read about this song", "View")
    async def about(self) -> None:
        lines = [line for line in self.timeline.annotation if line.strip()]
        await Reader(
            self.timeline.title,
            [("", line) for line in lines or ["Nothing is written about this song."]],
        )

    def _open(self, path: Path) -> list[str]:
        opened = open_song(path)
        if opened.song is None:
            self.midi = MidiSong(path, opened.timeline)
            self._start_afresh()
        else:
            self.document.open(Source(opened.song, path.name, path))
        return list(opened.warnings)

    def _document_changed(self) -> None:
        if self.midi or self.document.source is not self._shown_source:
            self.midi, self._shown_source = None, self.document.source
            self._start_afresh()
        else:
            self.refresh()

    def _start_afresh(self) -> None:
        self.stop()
        self.refresh()
        self.begin()

    def _offer(self, ending: str) -> str:
        source = self.document.source
        if source.path and can_save_back(source) and not self.midi:
            return short_path(source.path.with_suffix(ending))
        return safe_name(self.timeline.title) + ending

    def _write(self, path: Path) -> None:
        song = self.song.alone()
        copy = save_file(path, song.to_bytes())
        self.document.change(song, "saving")
        self.document.mark_saved(path, path.name)
        self.refresh()
        self.context.say_saved(f"Saved {short_path(path)}.", copy)


def song_draft(document: Document[Song]) -> Draft[Song]:
    return Draft(
        "song",
        "song",
        document,
        title=lambda song: f"the song {song.settings()['line1'].strip()}".rstrip(),
        encode=Song.to_bytes,
        decode=lambda data: Song.read(data, "the song"),
    )
