"""Writing a file, or one part of it, to the unit's memory."""

from functools import partial
from pathlib import Path

from fourop.core.errors import FormatError
from fourop.formats.contents import Contents, open_contents
from fourop.formats.parts import PARTS, Part, lone_ensemble, part_title, slots_in, take_parts
from fourop.formats.picking import record_of, select, sounds_in
from fourop.transfers import storing
from fourop.tx81z.slots import slot_name
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.placing import send_ensemble
from fourop.ui.kit.dialogs import Option, Picker


async def send_file(context: Context, path: Path) -> None:
    contents = open_contents(path)
    if ensemble := lone_ensemble(contents):
        await send_ensemble(context, ensemble)
    else:
        await _write_whole(context, contents, path.name, "send")


async def restore_file(context: Context, path: Path) -> None:
    contents = open_contents(path)
    present = {dump.kind for dump in contents.dumps}
    kinds = [kind for kind in PARTS.values() if kind in present]
    options: list[Option[Part | None]] = [Option(None, "Everything in it")]
    options += [Option(kind, f"Only the {kind.title}") for kind in kinds]
    options += [
        Option(slot, f"Only {slot_name(slot)} {sound.title}", "may be damaged" * bool(sound.doubt))
        for slot, sound in slots_in(contents).items()
    ]
    part = await Picker(f"Restore from {path.name}", options) if kinds[1:] else None
    if part is None:
        await _write_whole(context, contents, path.name, "restore")
        return
    taken, what = take_parts(contents, [part]), f"{part_title(part)} from {path.name}"
    await unit_memory.confirm_sounds(taken.sounds)
    if taken.dumps:
        await unit_memory.write(context, taken.dumps, what, verb="restore")
        return
    [(slot, sound)] = taken.slots.items()
    link, record = context.session.link, record_of(sound)
    question = f"This replaces the unit's {slot_name(slot)} with {record.name.strip()}."
    await unit_memory.confirm_overwrite([question, *storing.risks(link, record.dumps())])
    await unit_memory.run_write(
        context, partial(storing.store, link, slot, record, verb="restore"), f"Restored {what}"
    )


async def _write_whole(context: Context, contents: Contents, name: str, verb: str) -> None:
    if contents.cut_off or not all(dump.whole for dump in contents.dumps):
        raise FormatError(f"{name} is cut off or damaged, so it is not sent.")
    await unit_memory.confirm_sounds(sounds_in(contents, select(contents)))
    await unit_memory.write(context, contents.dumps, name, contents.warnings, verb)
