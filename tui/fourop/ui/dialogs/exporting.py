"""The steps that every export of voices to a sampler shares."""

from collections.abc import Mapping
from pathlib import Path

from fourop.core.text import counted
from fourop.storage.files import replaced_by, write_files
from fourop.ui.kit.dialogs import Picker, confirm
from fourop.ui.kit.paths import short_path
from fourop.ui.kit.work import Job
from fourop.ui.page import Page, Voices


async def choose_voices(page: Page, title: str, several: bool) -> Voices:
    """From what the page has to hand, and the voice being edited. One alone needs no asking."""
    offers = list(page.voices_at_hand(several))
    return await Picker(title, offers) if len(offers) > 1 else offers[0].value


async def write_export(folder: Path, files: Mapping[str, bytes]) -> None:
    if clashes := replaced_by(folder, files):
        some = counted(len(clashes), "file")
        await confirm("Replace?", f"{some} in {short_path(folder)} would be replaced. Go on?")
    await Job("Writing", lambda _: write_files(folder, files))
