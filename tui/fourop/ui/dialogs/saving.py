"""The questions that saving and exporting may need."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fourop.core.errors import FileError, FouropError
from fourop.core.text import counted
from fourop.editing.document import Source
from fourop.editing.drafts import Draft
from fourop.editing.voice_files import (
    Saved,
    can_save_back,
    save_alone,
    save_into,
    why_not_save_back,
)
from fourop.editing.voice_lists import other_edits
from fourop.formats.contents import open_contents
from fourop.formats.saving import check_suffix
from fourop.formats.write_back import check_write_back, holds_dx7
from fourop.storage.files import check_writable, replaced_by, safe_name, write_files
from fourop.storage.locations import working_folder
from fourop.ui.context import Context
from fourop.ui.dialogs.doubts import confirm_doubtful, confirm_source
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_path, confirm_replacing, short_path
from fourop.ui.kit.work import Job
from fourop.ui.page import Page, Voices


async def save_back(page: Page, draft: Draft[Any], write: Callable[[Path], object]) -> None:
    """Save a draft that is the whole of a file: over that file, or else under a new name."""
    source = draft.document.source
    if source.path is None or not can_save_back(source):
        await page.save_to(None)
        return
    if draft.changed_on_disk():
        text = f"{source.path.name} has changed since it was opened. Replace it?"
        await confirm("Replace?", text, surprise=True)
    write(source.path)


async def path_to_save(
    source: Source[Any], given: Path | None, offer: str, ending: str, label: str = "Save as:"
) -> Path:
    """Asks if no path is given, and says why if the source's own file will not do."""
    prompt = ask_path(label, offer, ending)
    if not given and source.path and (why := why_not_save_back(source.path)):
        prompt.remark(why)
    path = given or await prompt
    check_writable(path)
    if holds_dx7(path):
        raise FileError(
            f"{path.name} is a DX7 file, and is left as it is: save under another name."
        )
    return path


def offer_for(path: Path) -> str:
    """A converted voice or bank has its original's name, and often its folder."""
    return short_path(path.with_stem(f"{path.stem}-tx81z") if holds_dx7(path) else path)


async def save_voice(context: Context) -> None:
    """Back where it came from, leaving the rest of the file as it is."""
    document = context.session.voice
    source = document.source
    if source.path and can_save_back(source):
        _report(context, save_into(document, source.path, source.index, source.saved))
    elif not source.give_back:
        await save_voice_as(context)
    elif not await source.give_back():
        text = f"The bank builder no longer has the voice from {source.label}. Save it to a file?"
        await confirm("Save as?", text, surprise=True)
        await save_voice_as(context)


async def save_voice_as(context: Context, path: Path | None = None) -> None:
    document = context.session.voice
    source = document.source
    await confirm_source(source, "Save it")
    folder = source.path.parent if source.path and can_save_back(source) else working_folder()
    offer = offer_for(folder / f"{safe_name(document.value.name)}.syx")
    path = await path_to_save(source, path, offer, ".syx", "Save as (.syx, .txt or .mid):")
    try:
        entries = open_contents(path).entries if path.is_file() else []
    except FouropError:
        entries = []
    if len(entries) > 1:
        check_write_back(path)
        options = [Option(n, f"{n + 1:>3} {entry.title}") for n, entry in enumerate(entries)]
        start = source.index if path == source.path else 0
        index = await Picker(f"Replace which voice in {path.name}?", options, start)
        _report(context, save_into(document, path, index, entries[index].voice))
        return
    check_suffix(path.suffix)
    await confirm_replacing(path)
    _report(context, save_alone(document, path))


def edits_waiting(context: Context) -> str:
    """A sentence, if voices that are out of sight have been edited."""
    names = [step.value.name.strip() for step in other_edits(context.session.voice)]
    if not names:
        return ""
    who = f"{len(names)} other voices have" if names[1:] else f"{names[0]} has"
    return f"{who} unsaved edits: {context.key_for('voice.keep-all')} keeps all."


def _report(context: Context, saved: Saved) -> None:
    document = context.session.voice
    document.source.doubt = ""  # The user has taken it as it is.
    done = f"Saved {document.value.name} in {document.source.label}."
    context.say_saved(f"{done} {edits_waiting(context)}".strip(), saved.copy)
    for warning in saved.warnings:
        context.warn(warning)


async def choose_voices(page: Page, title: str, several: bool) -> Voices:
    """From what the page has to hand, and the voice being edited. One alone needs no asking."""
    await page.prepare_voices()
    offers = list(page.voices_at_hand(several))
    voices = await Picker(title, offers) if len(offers) > 1 else offers[0].value
    await confirm_doubtful(voices.entries, "Export")
    return voices


async def write_export(folder: Path, files: Mapping[str, bytes]) -> None:
    if clashes := replaced_by(folder, files):
        some = counted(len(clashes), "file")
        await confirm("Replace?", f"{some} in {short_path(folder)} would be replaced. Go on?")
    await Job("Saving", lambda _: write_files(folder, files))
