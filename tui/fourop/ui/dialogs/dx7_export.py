"""The questions that exporting voices for the DX7 needs, and the report that follows."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

from fourop.core.errors import FileError
from fourop.core.text import counted
from fourop.design.conversion.batch import convert_all
from fourop.design.conversion.result import Converted
from fourop.dx7.dumps import BANK_SIZE, bank_messages, single_message
from fourop.dx7.voice import Dx7Voice
from fourop.storage.files import check_writable, safe_name
from fourop.storage.locations import working_folder
from fourop.storage.replaced import save_file
from fourop.ui.dialogs.saving import choose_voices
from fourop.ui.kit.dialogs import Option, Picker, Reader
from fourop.ui.kit.paths import ask_path, confirm_replacing, short_path
from fourop.ui.kit.work import Job
from fourop.ui.page import Page
from fourop.ui.pictures.conversion import losses

_TITLE = "Export for the DX7"
_EFFORTS: tuple[Option[float | None], ...] = (
    Option(None, "Refined by sound", "a few seconds for each voice"),
    Option(0, "Quick", "by rules alone"),
)
_LAYOUTS = (
    Option(False, "As a bank", "a cartridge for Dexed"),
    Option(True, "As a single voice", "for a DX7's edit buffer"),
)


async def export(page: Page) -> None:
    context = page.context
    name, entries = await choose_voices(page, _TITLE, several=True)
    single = len(entries) == 1 and await Picker(f"Export {name}", _LAYOUTS)
    seconds = await Picker(f"Convert {name}", _EFFORTS)
    offer = short_path(working_folder() / f"{safe_name(name)}-dx7.syx")
    paths = _paths(await ask_path("Export to:", offer, ".syx"), len(entries))
    for path in paths:
        check_writable(path)
        await confirm_replacing(path)

    results = await Job("Converting", partial(convert_all, [e.voice for e in entries], seconds))
    voices = [each.voice for each in results]
    messages = [single_message(voices[0])] if single else bank_messages(voices)
    copies = [save_file(path, data) for path, data in zip(paths, messages, strict=True)]
    files = short_path(paths[0]) + f" to {paths[-1].name}" * (len(paths) > 1)
    done = f"Exported {counted(len(voices), 'DX7 voice')} in {files}."
    page.changed()
    await Reader(f"{paths[0].name}: distances from the originals", _report(results))
    context.say_saved(done, any(copies))


def _paths(first: Path, count: int) -> list[Path]:
    """One for each bank, since a DX7 holds one at a time."""
    if first.suffix.lower() != ".syx":
        raise FileError(f"{first.name} cannot be a DX7 file's name: end it with .syx.")
    later = enumerate(range(BANK_SIZE, count, BANK_SIZE), 2)
    return [first, *(first.with_stem(f"{first.stem}-{number}") for number, _ in later)]


def _report(results: Sequence[Converted[Dx7Voice]]) -> list[tuple[str, str]]:
    rows = [
        (
            f"{number:>{len(str(len(results)))}} {voice.name}",
            f"{distance:4.1f} dB  {losses(lost)}",
        )
        for number, (voice, distance, lost) in enumerate(results, 1)
    ]
    if rows[1:]:
        rows.insert(0, ("Median", f"{median(each.distance for each in results):4.1f} dB"))
    return rows
