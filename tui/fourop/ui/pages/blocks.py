"""A page of performances, setups or tunings: reading them from the unit, and their files."""

from functools import partial
from pathlib import Path
from typing import Any

from fourop.core.errors import FormatError
from fourop.editing.block_files import save_block_into, save_blocks_alone, sources_in
from fourop.editing.document import Document, Source
from fourop.editing.voice_files import can_save_back
from fourop.formats.contents import Contents, open_contents
from fourop.formats.write_back import check_write_back
from fourop.storage.files import safe_name
from fourop.transfers.snapshots import save_snapshot
from fourop.tx81z.performance import Performance
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.committing import confirm_exclusive_off, turns_exclusive_off
from fourop.ui.dialogs.doubts import confirm_source
from fourop.ui.dialogs.saving import path_to_save
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.pages.fields import FieldPage


class BlockPage(FieldPage):
    scope = "setup"

    @property
    def saved_together(self) -> list[Document[Any]]:
        """What goes into one file."""
        return [self.document]

    def shown(self) -> None:
        self.context.flow.run(partial(unit_memory.read_missing, self.context, self.documents))

    @action("e", "Open a file", "File")
    async def open(self) -> None:
        await self.load(await ask_path("Open:"))

    @action("R", "Read again from the unit", "MIDI")
    async def read(self) -> None:
        await unit_memory.read(self.context, self.documents)
        self.context.say("Read from the unit.")

    @action("S", "Send all of this to the unit", "MIDI")
    async def send(self) -> None:
        block = self.document.value
        await confirm_source(self.document.source, "Send it")
        if isinstance(block, Performance):
            unit_memory.send_buffer(self.context, block)
        else:
            await unit_memory.write(self.context, block.dumps(), f"the {block.noun}")

    async def load(self, path: Path) -> None:
        contents = open_contents(path)
        found = {each: sources_in(path, contents, each.value.kind) for each in self.documents}
        if not any(found.values()):
            raise FormatError(
                f"{path.name} is {contents.description}, which this page cannot open."
            )
        for warning in contents.warnings:
            self.context.warn(warning)
        chosen = {each: await _pick(sources, "Open") for each, sources in found.items() if sources}
        for source in chosen.values():
            await confirm_source(source, "Open and send it")
        await self.replace(chosen)
        nouns = ", ".join(document.value.noun for document in chosen)
        done = f"Opened the {nouns} in {path.name}{self.opened(contents)}"
        unit_memory.report_when_sent(self.context, done)

    def opened(self, contents: Contents) -> str:
        """Anything more to say about a file that has just been opened."""
        return ""

    async def replace(self, sources: dict[Document[Any], Source[Any]]) -> None:
        """Open these and send them. A setup lives in the unit's memory, so is snapshotted first."""
        setups = [each for each in sources if each is not self.session.performance]
        if self.session.answering:  # Afresh, since they may have been changed on the panel.
            await unit_memory.read(self.context, setups)
        await unit_memory.read_missing(self.context, list(sources))
        if any(
            turns_exclusive_off(document.value, source.saved)
            for document, source in sources.items()
        ):
            await confirm_exclusive_off()
        if setups and not all(map(self.session.has_read, setups)):
            text = "The unit's own settings could not be read, so no snapshot can be saved."
            await confirm("Overwrite the unit's settings?", text)
        elif setups:
            if not self.session.link.virtual:
                nouns = ", ".join(each.value.noun for each in setups)
                await confirm(
                    "Send these settings?", f"This replaces the unit's {nouns}. A snapshot is kept."
                )
            save_snapshot(
                [dump for each in setups for dump in each.value.dumps()], "before send settings"
            )
        for document, source in sources.items():
            self.session.open_block(document, source)

    async def save(self) -> None:
        documents, source = self.saved_together, self.document.source
        if not source.path and source.give_back and await source.give_back():
            return
        if not all(can_save_back(each.source) for each in documents):
            await self.save_to(None)
            return
        copies = [save_block_into(document, document.source) for document in documents]
        self.context.say_saved(f"Saved in {self.document.source.label}.", any(copies))

    async def save_to(self, path: Path | None) -> None:
        documents, block = self.saved_together, self.document.value
        await confirm_source(self.document.source, "Save it")
        name = block.name if isinstance(block, Performance) else self.scope
        path = await path_to_save(self.document.source, path, f"{safe_name(name)}.syx", ".syx")
        if places := _places_in(path, documents):
            check_write_back(path)
        if path.is_file():
            verb = "Replace this part of it" if places else "Replace it"
            if not places or max(map(len, places)) == 1:
                await confirm("Replace?", f"{short_path(path)} already exists. {verb}?")
        targets = [await _pick(sources, "Replace") for sources in places]
        copies = list(map(save_block_into, documents, targets))
        if not places:
            copies = [save_blocks_alone(documents, path)]
        self.context.say_saved(f"Saved in {self.document.source.label}.", any(copies))


def _places_in(path: Path, documents: list[Document[Any]]) -> list[list[Source[Any]]]:
    """Where each document could go in an existing file; nothing unless all of them can."""
    try:
        contents = open_contents(path) if path.is_file() else None
    except FormatError:
        return []
    places = [sources_in(path, contents, each.value.kind) for each in documents] if contents else []
    return places if all(places) else []


async def _pick(sources: list[Source[Any]], verb: str) -> Source[Any]:
    if len(sources) == 1:
        return sources[0]
    options = [
        Option(each, f"{each.index + 1:>2} {getattr(each.saved, 'name', '')}") for each in sources
    ]
    return await Picker(f"{verb} which {sources[0].saved.noun}?", options)
