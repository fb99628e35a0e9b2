"""Converting the whole of a DX7 file, for the bank builder or the unit."""

from functools import partial
from pathlib import Path
from statistics import median

from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.design.conversion.batch import convert_all
from fourop.editing.banks import Bank
from fourop.editing.document import Document
from fourop.formats.contents import Entry
from fourop.formats.dx7_files import read_dx7
from fourop.storage.files import read_file
from fourop.tx81z.voice import BANK_SIZE
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.bank_saving import send_bank
from fourop.ui.kit.work import Job


async def convert_file(context: Context, path: Path, most: int | None = None) -> list[Entry]:
    """By the quick rules, as auditioned. A doubtful original gives a doubtful conversion."""
    _, originals, warnings = read_dx7(read_file(path), path.name)
    if most and len(originals) > most:
        key = context.key_for("app.banks")
        raise FormatError(
            f"{path.name} has {len(originals):,} voices and the unit takes {most}: "
            f"choose among them in the bank builder ({key})."
        )
    voices = [each.voice for each in originals]
    results = await Job("Converting", partial(convert_all, voices, 0))
    distance = f"{'a median of ' * (len(results) > 1)}{median(r.distance for r in results):.1f} dB"
    context.say(f"Converted {counted(len(results), 'DX7 voice')}: {distance} from the original.")
    for warning in warnings:
        context.warn(warning)
    return [Entry(r.voice, doubt=each.doubt) for r, each in zip(results, originals, strict=True)]


async def send_converted(context: Context, path: Path) -> None:
    entries = await convert_file(context, path, most=BANK_SIZE)
    if entries[1:]:
        await send_bank(context, Document(Bank.of(entries)))
    else:
        await unit_memory.confirm_sounds(entries)
        await unit_memory.write(context, entries[0].voice.dumps(), f"{path.name}, converted")
