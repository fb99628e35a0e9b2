"""The steps that every export of voices to a sampler shares."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fourop.core.text import counted
from fourop.formats.contents import Entry, open_contents
from fourop.storage.files import replaced_by, write_files
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import short_path
from fourop.ui.kit.work import Job
from fourop.ui.pages.banks.page import BanksPage
from fourop.ui.pages.browsing import BrowsingPage
from fourop.ui.pages.files import FilesPage

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


class Voices(NamedTuple):
    name: str
    entries: Sequence[Entry]


async def choose_voices(shell: "Shell", title: str, several: bool) -> Voices:
    """From what the page has to hand, and the voice being edited. One alone needs no asking."""
    offers = [*(_groups(shell) if several else ()), *_singles(shell)]
    return await Picker(title, offers) if len(offers) > 1 else offers[0].value


async def write_export(folder: Path, files: Mapping[str, bytes]) -> None:
    if clashes := replaced_by(folder, files):
        some = counted(len(clashes), "file")
        await confirm("Replace?", f"{some} in {short_path(folder)} would be replaced. Go on?")
    await Job("Writing", lambda _: write_files(folder, files))


def _groups(shell: "Shell") -> Iterator[Option[Voices]]:
    page = shell.page
    if isinstance(page, FilesPage) and page.item and page.entry:
        path = page.item.path
        yield from _several(path.stem, open_contents(path).entries, f"All of {path.name}")
    if isinstance(page, BanksPage):
        pane, name = page.pane, Path(page.pane.document.source.label or "bank").stem
        entries = [row.entry for row in pane.bank.rows]
        if pane.marked:
            marked = [entries[index] for index in pane.marked]
            yield Option(Voices(name, marked), "The marked voices", counted(len(marked), "voice"))
        yield from _several(name, entries, f"All of {pane.title}")


def _singles(shell: "Shell") -> Iterator[Option[Voices]]:
    page = shell.page
    if isinstance(page, BanksPage) and page.pane.entry:
        yield _one(page.pane.entry, "under the cursor")
    if isinstance(page, BrowsingPage) and page.entry:
        yield _one(page.entry, "under the cursor")
    yield _one(Entry(shell.session.voice.value), "being edited")


def _several(name: str, entries: Sequence[Entry], text: str) -> Iterator[Option[Voices]]:
    if len(entries) > 1:
        yield Option(Voices(name, entries), text, counted(len(entries), "voice"))


def _one(entry: Entry, where: str) -> Option[Voices]:
    name = entry.voice.name.strip()
    return Option(Voices(name, [entry]), name, where)
