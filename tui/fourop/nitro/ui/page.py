"""The page for a Nintendo DS bank, and its files: opening, saving and building."""

from functools import partial
from pathlib import Path
from typing import Any

from fourop.core.errors import FileError, FouropError
from fourop.core.text import counted
from fourop.editing.document import Document, Source
from fourop.editing.voice_files import can_save_back
from fourop.nitro.banks.bank import GROUPS
from fourop.nitro.banks.text import BankText
from fourop.nitro.files.archives import read_archive
from fourop.nitro.files.banks import HOW_TO_NAME, OpenedBank, open_banks, unpack
from fourop.nitro.files.building import BuildError, Part, build, in_the_way, left_out
from fourop.nitro.files.inserting import Game, insert
from fourop.nitro.ui.document import EMPTY_BANK, BankWaves, bank_draft
from fourop.nitro.ui.editing import EditingPage
from fourop.storage.files import check_writable, replaced_by, safe_name, write_files
from fourop.storage.locations import demo_folder, working_folder
from fourop.storage.replaced import keep_copy, save_file
from fourop.ui.context import Context
from fourop.ui.dialogs.saving import path_to_save, save_back
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.work import Job, Work

_COMPILED_ENDINGS = (".sbnk", ".sdat", ".swar", ".swav")


class NitroPage(EditingPage):
    scope = "nitro"
    ending = ".bnk"
    hints = (
        ("field.increase field.decrease", "change"),
        ("app.note", "play"),
        ("nitro.add", "add"),
        ("field.save", "save"),
        ("nitro.build", "compile"),
        ("nitro.insert", "into .sdat"),
        ("nitro.key-down nitro.key-up", "key"),
        ("nitro.zone", "add zone"),
        ("nitro.delete", "delete"),
        ("nitro.previous nitro.next", "program"),
        ("nitro.line", "edit as text"),
        ("app.piano", "piano"),
        ("edit.undo", "undo"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._built_in: dict[Path, Path] = {}
        self._named: dict[Path, dict[int, Path]] = {}
        """For a compiled bank's file, the wave archives that the user has named."""
        self._last_game: Path | None = None
        self._draft = bank_draft(self.document)
        self.session.drafts.append(self._draft)

    def shown(self) -> None:
        if self.document.blank:
            self.context.flow.run(partial(self.load, demo_folder() / "chiptune.bnk"))

    def hidden(self) -> None:
        self.context.speaker.stop()

    async def load(self, path: Path) -> None:
        """A bank that has unsaved changes is taken up where it was left."""
        banks = await Work(f"Reading {path.name}", partial(self._read, path))
        index = await _pick("Open which bank?", banks)
        for step in self.document.unsaved():
            if (step.source.path, step.source.index) == (path, index):
                self.document.return_to(step)
                key = self.context.key_for("nitro.read")
                self.context.warn(f"These are your unsaved changes. {key} reads the file again.")
                return
        await self._open(path, banks, index)

    async def save_draft(self, document: Document[Any]) -> None:
        await self.save()

    async def save(self) -> None:
        if self._has_own_file:
            await save_back(self, self._draft, self._write)
        else:
            await self.save_to(None)

    async def save_to(self, path: Path | None) -> None:
        """A compiled bank's waves are written beside its text."""
        label = "Save as (.bnk or .sdat):" if self.waves.opened.id else "Save as:"
        path = await path_to_save(self.document.source, path, self._offer(), self.ending, label)
        if path.suffix.lower() == ".sdat":
            await self._insert(path)
            return
        if path.suffix.lower() in _COMPILED_ENDINGS:
            raise FileError(f"A bank is saved as text: end its name in {self.ending}.")
        files = {path.name: self.text.data}
        if self.waves.opened.compiled:
            files = await Job("Saving", partial(unpack, self.waves.opened, path.name, self.text))
        elif lost := self.waves.left_behind(self.text, path.parent):
            await confirm(
                "Leave the waves?",
                f"From that folder, the bank cannot find {_some(lost)}. Save it there?",
            )
        if replaced := replaced_by(path.parent, files):
            await confirm("Replace?", f"This replaces {_some(replaced)}. Go on?")
        copy = keep_copy(path, files[path.name])
        write_files(path.parent, files)
        self._saved(path, copy, len(files) - 1)

    @action("C", "Compile the bank and waves for a DS", "File")
    async def build(self) -> None:
        await self.check_waves()
        if not all(fault.warning for fault in self.survey.faults):
            key = self.context.key_for("nitro.faults")
            raise FouropError(f"A bank with errors cannot be built: press {key} to see them.")
        if self.waves.opened.compiled or self.document.source.path is None:
            await confirm("Save?", "A bank is built from its text and WAV files. Save those first?")
            await self.save_to(None)
        path, text = self.document.source.path, self.text
        assert path
        home = path.parent if self._has_own_file else working_folder()
        offer = self._built_in.get(path, home / "build")
        folder = await ask_path("Build in folder:", short_path(offer))
        check_writable(folder / f"{path.stem}.sbnk")
        if others := [each.name for each in in_the_way([Part(path, text)], folder)]:
            await confirm(
                "Replace?",
                f"This replaces {_some(others)}, which did not come from a build. Go on?",
            )
        if banks := left_out([Part(path, text)], folder):
            await confirm("Replace?", f"{_some(banks)} would then play the wrong waves. Go on?")
        built = await Job("Building", partial(build, path, text, folder))
        self._built_in[path] = folder
        groups = "".join(f"; group {each.number}, {each.size:,}" for each in built.groups)
        self.context.say(f"Built {short_path(folder / built.file)}: {built.size:,} bytes{groups}.")
        for warning in built.warnings:
            self.context.warn(warning)

    @action("i", "Put the bank and waves into a copy of an .sdat", "File")
    async def insert(self) -> None:
        await self._insert(None)

    @action("A", "Name the wave archive of a .sbnk's group", "File")
    async def archive(self) -> None:
        path, opened = self.document.source.path, self.waves.opened
        if path is None or not opened.compiled or opened.number is not None:
            raise FouropError("This bank has its own waves: only a .sbnk needs its archives named.")
        named, used = self._named.get(path, {}), {sound.group for _, sound in self.text.waves}
        options = [
            Option(group, f"Group {group}", opened.archives.get(group, "no archive"))
            for group in sorted(used) or range(GROUPS)
        ]
        group = await Picker("Name which group's archive?", options)
        file = await ask_path(f"Group {group}'s .swar:", short_path(path).removesuffix(path.name))
        read_archive(file)
        await self._read_again(path, named | {group: file})
        self.context.say(f"Group {group} is {file.name}.")

    @action("N", "New bank", "File")
    def new(self) -> None:
        self.document.open(Source(BankText(EMPTY_BANK), "untitled"))

    @action("e", "Open a file", "File")
    async def open(self) -> None:
        await self.context.pages.open(await ask_path("Open:"))

    @action("R", "Read the file again", "File")
    async def read(self) -> None:
        source = self.document.source
        if source.path is None:
            raise FileError("This bank has no file yet: save it first.")
        edited = self.document.modified
        await self._read_again(source.path, self._named.get(source.path, {}))
        way_back = f" {self.context.key_for('edit.undo')} brings your changes back."
        self.context.say(f"Read {source.path.name} again.{way_back * edited}")

    def _read(self, path: Path) -> list[OpenedBank]:
        named = self._named.get(path, {})
        return open_banks(path, {group: file for group, file in named.items() if file.exists()})

    async def _read_again(self, path: Path, named: dict[int, Path]) -> None:
        source, name, row = self.document.source, path.name, self.row_if_any
        if self.document.modified:
            await confirm("Discard?", f"Reading {name} again discards your unsaved changes. Go on?")
        self._named[path] = named
        banks = await Work(f"Reading {name}", partial(self._read, path))
        await self._open(path, banks, min(source.index, len(banks) - 1), supersedes=source)
        if row:
            self.go_to(row.place)

    async def _insert(self, output: Path | None) -> None:
        source, opened, text = self.document.source, self.waves.opened, self.text
        game, target = await self._game_and_bank()
        work = partial(insert, game, target, source.label, text, opened.waves)
        try:
            inserted = await Job("Placing the waves", work)
        except BuildError as error:
            fault = next(each for each in error.faults if not each.warning)
            raise FouropError(f"Nothing was written. Line {fault.line}: {fault.message}") from None
        offer = game.path.with_name(f"{game.path.stem.removesuffix('-edited')}-edited.sdat")
        output = output or await ask_path("Write the copy as:", short_path(offer), ".sdat")
        check_writable(output)
        if replaced_by(output.parent, {output.name: inserted.data}):
            fresh = f"a new copy of {game.path.name}, without anything put in it before"
            what = "its edited version" if output.samefile(game.path) else fresh
            await confirm("Replace?", f"This replaces {short_path(output)} with {what}. Go on?")
        copy = keep_copy(output, inserted.data)
        write_files(output.parent, {output.name: inserted.data})
        self._last_game = output
        if opened.number is not None:  # The copy is now where this bank is kept.
            self.document.mark_saved(output, _label(opened, output), source.index)
        self.context.say_saved(f"Wrote {short_path(output)}: {inserted.summary}.", copy)
        for warning in inserted.warnings:
            self.context.warn(warning)

    async def _game_and_bank(self) -> tuple[Game, OpenedBank]:
        """A bank that is open in its sound archive needs no questions."""
        path, opened = self.document.source.path, self.waves.opened
        if path is None or opened.number is None:
            offer = short_path(self._last_game) if self._last_game else ""
            path = await ask_path("Into a copy of which .sdat:", offer, ".sdat")
        game = await Work(f"Reading {path.name}", partial(Game, path))
        for bank in game.banks:
            if (bank.number, bank.name) == (opened.number, opened.name):
                return game, bank
        likely = game.bank_called(Path(self.document.source.label).stem) or game.banks[0]
        index = await _pick("Replace which bank?", game.banks, game.banks.index(likely))
        return game, game.banks[index]

    @property
    def _has_own_file(self) -> bool:
        source = self.document.source
        is_text = source.path and source.path.suffix.lower() not in _COMPILED_ENDINGS
        return bool(is_text) and can_save_back(source) and not self.waves.opened.compiled

    async def _open(
        self,
        path: Path,
        banks: list[OpenedBank],
        index: int,
        supersedes: Source[BankText] | None = None,
    ) -> None:
        opened = banks[index]
        if opened.number is not None:
            self._last_game = path
        waves = BankWaves(opened, path.parent)
        await Work("Checking the waves", lambda: waves.faults(opened.text))
        label = _label(opened, path)
        source = self.document.source
        stored = (source.path, source.index, source.saved)
        if self.document.modified or stored != (path, index, opened.text):
            source = Source(opened.text, label, path, index, supersedes=supersedes)
        self.waves_by_source[source] = waves
        if source is self.document.source:
            self.refresh()
        else:
            self.document.open(source)
        for warning in opened.warnings:
            by_key = f"press {self.context.key_for('nitro.archive')} to name its archive"
            self.context.warn(warning.replace(HOW_TO_NAME, by_key))

    def _offer(self) -> str:
        source, opened = self.document.source, self.waves.opened
        if source.path and opened.compiled:
            name = safe_name(opened.name)
            return short_path(source.path.parent / name / f"{name}{self.ending}")
        if source.path and self._has_own_file:
            return short_path(source.path)
        return f"{safe_name(source.path.stem if source.path else '')}{self.ending}"

    def _write(self, path: Path) -> None:
        self._saved(path, save_file(path, self.text.data))

    def _saved(self, path: Path, copy: Path | None, waves: int = 0) -> None:
        source = self.document.source
        moved = path != source.path
        self.document.mark_saved(path, path.name)
        if moved:
            del self.waves_by_source[source]
            self.refresh()
        also = f" and {counted(waves, 'wave')}" if waves else ""
        self.context.say_saved(f"Saved {short_path(path)}{also}.", copy)


async def _pick(title: str, banks: list[OpenedBank], start: int = 0) -> int:
    options = [
        Option(index, f"{each.id:8} {each.name}", counted(len(each.bank.programs), "program"))
        for index, each in enumerate(banks)
    ]
    return await Picker(title, options, start) if len(banks) > 1 else 0


def _label(opened: OpenedBank, path: Path) -> str:
    return f"{opened.name} ({opened.id}) in {path.name}" if opened.id else path.name


def _some(names: list[str]) -> str:
    return names[0] + (f" and {counted(len(names) - 1, 'other file')}" if names[1:] else "")
