"""The page for a TX16W's bulk dumps, and its files."""

from pathlib import Path
from typing import Any

from fourop.core.errors import FileError
from fourop.editing.document import Document, Source
from fourop.editing.drafts import Draft
from fourop.editing.voice_files import can_save_back
from fourop.formats.write_back import gap_fault, whole_messages
from fourop.storage.files import read_file
from fourop.storage.replaced import save_file
from fourop.tx16w.dumps.bulk import BulkDump, Kind
from fourop.tx16w.dumps.dump_file import DumpFile
from fourop.tx16w.files.dumps import check_dump_path, dump_warnings, dumps_in, read_dump_file
from fourop.tx16w.ui.midi import MidiPage
from fourop.ui.context import Context
from fourop.ui.dialogs.saving import path_to_save, save_back
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.paths import ask_path, confirm_replacing, short_path

# The other kinds have bytes whose meaning is unknown, and for which zero may be wrong.
_KNOWN_THROUGHOUT = (Kind.PERFORMANCE, Kind.WAVE_NAME)


class SamplerPage(MidiPage):
    scope = "sampler"
    least_height = 20
    hints = (
        ("field.increase field.decrease", "change"),
        ("sampler.previous sampler.next", "dump"),
        ("sampler.request", "request"),
        ("sampler.send", "send"),
        ("sampler.experimental", "live"),
        ("field.save", "save"),
        ("sampler.parameter", "one change"),
        ("sampler.open", "open"),
        ("sampler.add", "add"),
        ("sampler.remove", "remove"),
        ("sampler.ports", "ports"),
        ("edit.undo", "undo"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._draft = Draft(
            "sampler",
            "sampler",
            self.document,
            title=lambda _: "the TX16W's dumps",
            encode=lambda file: file.data,
            decode=dumps_in,
        )
        self.session.drafts.append(self._draft)

    async def load(self, path: Path) -> None:
        file = read_dump_file(read_file(path), path.name)
        self.document.open(Source(file, path.name, path))
        self.go_to(0)
        for warning in dump_warnings(file, path.name):
            self.context.warn(warning)

    async def save_draft(self, document: Document[Any]) -> None:
        await self.save()

    async def save(self) -> None:
        await save_back(self, self._draft, self._write)

    async def save_to(self, path: Path | None) -> None:
        self._require_dumps()
        source = self.document.source
        offer = short_path(source.path) if source.path and can_save_back(source) else "tx16w.syx"
        path = await path_to_save(source, path, offer, self.ending)
        check_dump_path(path)
        await confirm_replacing(path)
        self._write(path)

    @action("e", "Open a file", "File")
    async def open(self) -> None:
        await self.context.pages.open(await ask_path("Open:"))

    @action("N", "New file of dumps", "File")
    def new(self) -> None:
        self.document.open(Source(DumpFile(), "untitled"))

    @action("a", "Add a performance or a wave name", "Edit")
    async def add(self) -> None:
        taken = {dump.item for dump in self.file.dumps}
        free = (item for kind in _KNOWN_THROUGHOUT for item in kind.items if item not in taken)
        item = await Picker("Add a dump", [Option(item, item.title) for item in free])
        assert item.kind.record
        dump = BulkDump.of(item, item.kind.record.initial(), self.context.settings.tx16w_model)
        self.include([dump], f"the addition of {item.title}")

    def _require_dumps(self) -> None:
        if not self.file.dumps:
            raise FileError("There is no dump to save: request or add one first.")

    def _write(self, path: Path) -> None:
        self._require_dumps()
        file = self.file
        if gap_fault(file.gaps):  # What it was found in, such as a zip, does not come along.
            file = DumpFile(file.dumps, tuple(map(whole_messages, file.gaps)))
        copy = save_file(path, file.data)
        self.document.change(file, "saving")
        self.document.mark_saved(path, path.name)
        self.context.say_saved(f"Saved {short_path(path)}.", copy)
