"""Reading and writing the unit from the editor: the questions, the waiting and the report."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fourop.core.errors import FormatError
from fourop.core.progress import Progress
from fourop.editing.document import Document
from fourop.formats.picking import Sound, doubts_about
from fourop.transfers import fetching, storing
from fourop.transfers.conversations import fetch, finish
from fourop.transfers.fetching import fetch_record
from fourop.transfers.writing import confirm_buffer
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT, slot_name
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.work import Job, Work

PERFORMANCES = range(FIRST_PERFORMANCE, SLOT_COUNT)


async def read(context: Context, documents: Sequence[Document[Any]]) -> None:
    for document in documents:
        fetcher = partial(fetch_record, context.session.link, type(document.value))
        context.session.follow(await Job(f"Reading the {document.value.noun}", fetcher))
        context.session.answering = True


async def read_missing(context: Context, documents: Sequence[Document[Any]]) -> None:
    """Read what has not been read yet, unless the unit cannot or does not answer."""
    missing = [each for each in documents if not context.session.has_read(each)]
    if context.session.answering and not context.session.link.voices_only:
        await read(context, [each for each in missing if each is not context.session.voice])


async def read_memory(context: Context, kind: Kind) -> None:
    """Let the twin learn a bank, so that its names can be shown."""
    if context.session.answering and kind not in context.session.twin.memory:
        await Work(f"Reading the {kind.title}", partial(fetch, context.session.link, kind))


def follow(context: Context, record: Voice | Performance) -> bool:
    """Returns whether that put an edit out of sight, which the user is then told."""
    document = context.session.document_for(record)
    before, edited = document.step, document.modified
    context.session.follow(record)
    displaced = edited and document.source is not before.source and not document.modified
    if displaced:
        key, name = context.key_for("edit.undo"), before.value.name
        context.warn(f"The unit has {record.name} now. {key} brings back your {name}.")
    return displaced


def send_buffer(context: Context, record: Voice | Performance) -> None:
    """Send what is on the screen, whole, and say what came of it."""
    session, link = context.session, context.session.link
    session.answering = link.two_way
    session.send_whole(session.document_for(record))

    def check() -> bool:
        finish(link)
        if link.two_way:
            confirm_buffer(link, record)
        return True

    def confirm() -> None:
        if not session.send_queue.failed:
            session.send_queue.wait_for("Sending", check, lambda _: None)

    session.send_queue.take(confirm)
    report_when_sent(context, f"Sent {record.name} to the unit's edit buffer")


def report_when_sent(context: Context, done: str) -> None:
    """Say this once the session has sent what it has in hand, unless that fails."""

    def say() -> None:
        if not context.session.send_queue.failed:
            report(context, done, None)

    context.session.send_queue.take(say)


async def select(context: Context, slot: int) -> None:
    session, name = context.session, slot_name(slot)
    record = await Job(f"Choosing {name}", partial(fetching.select, session.link, slot))
    left = session.performance.step
    if record is None:
        session.lose_track(session.performance if slot in PERFORMANCES else session.voice)
        context.warn(f"Chose {name}, but a one-way cable cannot read it back.")
    else:
        session.follow(record)
        if isinstance(record, Voice):
            session.resume_edit()
        else:
            session.resume_performance(slot)
            if (
                left in session.performance.unsaved()
                and left.source.slot not in session.performance_edits()
            ):
                key = context.key_for("edit.undo")
                context.warn(f"Your edit of {left.value.name} is not saved. {key} brings it back.")
        context.pages.show("performance" if slot in PERFORMANCES else "voice")


async def write(
    context: Context,
    dumps: Sequence[Dump],
    what: str,
    doubts: Sequence[str] = (),
    verb: str = "send",
) -> None:
    """Overwrite parts of the unit's memory, once the user has agreed."""
    link, parts = context.session.link, ", ".join(dict.fromkeys(d.kind.title for d in dumps))
    if not dumps:
        raise FormatError(f"There is nothing in {what} that the unit can take.")
    question = f"This replaces the unit's {parts} with {what}."
    await confirm_overwrite([question, *doubts, *storing.risks(link, dumps)])
    await run_write(
        context, partial(storing.restore, link, dumps, verb=verb), f"Wrote {what} to the unit"
    )


async def run_write(context: Context, work: Callable[[Progress], Path | None], done: str) -> None:
    """`work` returns its snapshot."""
    try:
        kept = await Job("Writing to the unit", work)
    finally:
        context.session.catch_up()
    context.session.answering = context.session.link.two_way
    report(context, done, kept)


async def confirm_sounds(sounds: Sequence[Sound], verb: str = "Send") -> None:
    """Return only if all are clean, or the user agrees to use them anyway."""
    if doubt := doubts_about(sounds):
        await confirm("Damaged file", f"{doubt} {verb} anyway?", surprise=True)


async def pick_slot(context: Context, title: str, slots: range) -> int:
    performing, twin = slots is PERFORMANCES, context.session.twin
    await read_memory(context, Kind.PMEM if performing else Kind.VMEM)
    options = [Option(slot, f"{slot_name(slot)} {context.session.name_in(slot)}") for slot in slots]
    current = twin.performance_slot if performing else context.session.voice.source.slot
    current = twin.slot if current is None and not performing else current
    return await Picker(title, options, (current or 0) - slots.start if current in slots else 0)


async def confirm_overwrite(sentences: Sequence[str]) -> None:
    if sentences:
        await confirm("Overwrite the unit's memory?", "\n".join(sentences))


def report(context: Context, done: str, snapshot: Path | None) -> None:
    key = context.key_for("unit.restore")
    if context.session.link.failure:
        context.warn(f"{context.session.link.name} is disconnected, so nothing reached the unit.")
    elif not context.session.link.two_way:
        context.warn(f"{done}, though a one-way cable cannot confirm it.")
    elif not context.session.answering:
        context.warn(f"{done}, though the unit is not answering and cannot confirm it.")
    else:
        context.say(f"{done}." + f" {key} can put back what was there." * bool(snapshot))
