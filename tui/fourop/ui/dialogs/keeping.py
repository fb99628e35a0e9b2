"""Saving and storing every edited voice at once, each where it came from."""

from functools import partial

from fourop.core.text import counted
from fourop.editing.document import Step
from fourop.editing.voice_files import can_save_back, save_into
from fourop.editing.voice_lists import place_of
from fourop.transfers import storing
from fourop.tx81z.dumps import Kind
from fourop.tx81z.slots import FIRST_PRESET, slot_name
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.saving import save_voice
from fourop.ui.kit.dialogs import confirm
from fourop.ui.kit.work import Job

_MOST_LISTED = 10


async def keep_edited_voices(context: Context) -> None:
    """One that has no such place is brought to the front, and asked about by itself."""
    session, document = context.session, context.session.voice
    edits = list({place_of(step.source): step for step in document.edits()}.values())
    if not edits:
        context.say("No voice has been edited.")
        return
    to_files = [step for step in edits if can_save_back(step.source)]
    to_unit = {slot: step for step in edits if (slot := _slot_in_bank_i(step)) is not None}
    if to_files or to_unit:
        await _confirm(context, to_files, to_unit)
    for step in to_files:
        source = step.source
        assert source.path
        saved = save_into(document, source.path, source.index, source.saved, step)
        for warning in saved.warnings:
            context.warn(warning)
    if to_files:
        context.say_saved(f"Saved {counted(len(to_files), 'voice')}.", replaced=True)
    if to_unit:
        await _store(context, to_unit)
    for step in edits:
        if step not in (*to_files, *to_unit.values()):
            session.return_to(step)
            await save_voice(context)


def _slot_in_bank_i(step: Step[Voice]) -> int | None:
    return step.source.slot if step.source.slot in range(FIRST_PRESET) else None


async def _confirm(
    context: Context, to_files: list[Step[Voice]], to_unit: dict[int, Step[Voice]]
) -> None:
    lines = [f"Save {step.value.name} in {step.source.label}" for step in to_files]
    if to_unit:
        await unit_memory.read_memory(context, Kind.VMEM)
    for slot, step in sorted(to_unit.items()):
        there = context.session.name_in(slot)
        over = f", in place of {there}" * (there not in ("", step.value.name))
        lines.append(f"Store {step.value.name} in the unit's {slot_name(slot)}{over}")
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"and {len(lines) - _MOST_LISTED} more."]
    dumps = [dump for step in to_unit.values() for dump in step.value.dumps()]
    risks = storing.risks(context.session.link, dumps) if to_unit else []
    await confirm("Keep all edited voices?", "\n".join([*lines, *risks]))


async def _store(context: Context, steps: dict[int, Step[Voice]]) -> None:
    session, voices = context.session, {slot: step.value for slot, step in steps.items()}
    try:
        snapshot = await Job("Storing", partial(storing.store_several, session.link, voices, ()))
        for step in steps.values() if session.link.two_way else ():
            step.source.saved = step.value
    finally:
        session.catch_up()
    unit_memory.report(context, f"Stored {counted(len(steps), 'voice')}", snapshot)
