"""The questions that exporting voices as a DS bank needs."""

from functools import partial
from pathlib import Path

from fourop.core.errors import FileError
from fourop.core.progress import Progress
from fourop.nitro.banks.bank import Kind
from fourop.nitro.sound.exporting import Export, Recipe, export
from fourop.storage.files import safe_name
from fourop.storage.locations import working_folder
from fourop.ui.dialogs.saving import choose_voices, write_export
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.work import Job
from fourop.ui.page import Page, Voices

_FORMATS = (
    Option(Kind.ADPCM, "ADPCM", "the smallest; a little noisy"),
    Option(Kind.PCM8, "PCM8", "twice the memory"),
    Option(Kind.PCM16, "PCM16", "four times; the cleanest"),
)


async def export_bank(page: Page) -> None:
    context = page.context
    voices = await choose_voices(page, "Export as a DS bank", several=True)
    kind = await Picker(f"Format of the DS waves for {voices.name}", _FORMATS)
    stem = safe_name(voices.name)
    path = await ask_path("Export to:", short_path(working_folder() / stem / f"{stem}.bnk"))
    if path.is_dir() or not path.suffix:
        path /= f"{stem}.bnk"
    if path.suffix.lower() != ".bnk":
        raise FileError(f"{path.name} cannot be a DS bank's name: end it with .bnk.")

    exported = await Job("Exporting", partial(_export, voices, path, kind))
    await write_export(path.parent, exported.files)
    await context.pages.open(path)
    context.say(f"Exported {exported.summary}.")
    for warning in exported.warnings:
        context.warn(warning)


def _export(voices: Voices, path: Path, kind: Kind, progress: Progress) -> "Export":
    return export([entry.voice for entry in voices.entries], path.name, Recipe(kind), progress)
