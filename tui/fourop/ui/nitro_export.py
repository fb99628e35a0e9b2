"""The questions that exporting voices as a DS bank needs."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fourop.core.errors import FileError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.library.contents import Entry, open_contents
from fourop.library.files import replaced_by, safe_name, write_files
from fourop.library.locations import working_folder
from fourop.nitro.bank import Kind
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.work import Job
from fourop.ui.opening import open_path
from fourop.ui.pages.banks import BanksPage
from fourop.ui.pages.browsing import BrowsingPage
from fourop.ui.pages.files import FilesPage

if TYPE_CHECKING:
    from fourop.nitro.exporting import Export
    from fourop.ui.shell import Shell

_FORMATS = (
    Option(Kind.ADPCM, "ADPCM", "the smallest; a little noisy"),
    Option(Kind.PCM8, "PCM8", "twice the memory"),
    Option(Kind.PCM16, "PCM16", "four times; the cleanest"),
)


class _Voices(NamedTuple):
    name: str
    entries: Sequence[Entry]


async def export_bank(shell: "Shell") -> None:
    offers = list(_offers(shell))
    voices = await Picker("Export as a DS bank", offers) if len(offers) > 1 else offers[0].value
    kind = await Picker(f"Format of the DS waves for {voices.name}", _FORMATS)
    stem = safe_name(voices.name)
    path = await ask_path("Export to:", short_path(working_folder() / stem / f"{stem}.bnk"))
    if path.is_dir() or not path.suffix:
        path /= f"{stem}.bnk"
    if path.suffix.lower() != ".bnk":
        raise FileError(f"{path.name} is no name for a DS bank: end it with .bnk.")

    exported = await Job("Exporting", partial(_export, voices, path, kind))
    if clashes := replaced_by(path.parent, exported.files):
        files = counted(len(clashes), "file")
        await confirm("Replace?", f"{files} in {short_path(path.parent)} would be replaced. Go on?")
    await Job("Writing", lambda _: write_files(path.parent, exported.files))
    await open_path(shell, path)
    shell.say(f"Exported {exported.summary}.")
    for warning in exported.warnings:
        shell.warn(warning)


def _export(voices: _Voices, path: Path, kind: Kind, progress: Progress) -> "Export":
    from fourop.nitro.exporting import Recipe, export

    return export([entry.voice for entry in voices.entries], path.name, Recipe(kind), progress)


def _offers(shell: "Shell") -> Iterator[Option[_Voices]]:
    """What the page has to hand, and then the voice being edited."""
    page = shell.page
    if isinstance(page, FilesPage) and page.item and page.entry:
        path = page.item.path
        yield from _several(path.stem, open_contents(path).entries, f"All of {path.name}")
    if isinstance(page, BanksPage):
        pane, name = page.pane, Path(page.pane.document.source.label or "bank").stem
        entries = [row.entry for row in pane.bank.rows]
        if pane.marked:
            marked = [entries[index] for index in pane.marked]
            yield Option(_Voices(name, marked), "The marked voices", counted(len(marked), "voice"))
        yield from _several(name, entries, f"All of {pane.title}")
        if pane.entry:
            yield _one(pane.entry, "under the cursor")
    if isinstance(page, BrowsingPage) and page.entry:
        yield _one(page.entry, "under the cursor")
    yield _one(Entry(shell.session.voice.value), "being edited")


def _several(name: str, entries: Sequence[Entry], text: str) -> Iterator[Option[_Voices]]:
    if len(entries) > 1:
        yield Option(_Voices(name, entries), text, counted(len(entries), "voice"))


def _one(entry: Entry, where: str) -> Option[_Voices]:
    name = entry.voice.name.strip()
    return Option(_Voices(name, [entry]), name, where)
