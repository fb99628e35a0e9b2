"""The one door through which a typed or stepped change reaches a document."""

from collections.abc import Hashable
from typing import Any

from fourop.core.fields import Field
from fourop.core.record import Record
from fourop.editing.document import Document
from fourop.tx81z.setup import SystemSettings
from fourop.ui.context import Context
from fourop.ui.kit.dialogs import confirm


def turns_exclusive_off(old: Record, new: Record) -> bool:
    exclusive = "system.exclusive"
    return isinstance(new, SystemSettings) and old[exclusive] > new[exclusive]


async def confirm_exclusive_off() -> None:
    await confirm(
        "Turn Exclusive off?",
        "The unit will then ignore this editor until someone at its front panel turns Exclusive "
        "back on (UTILITY, Midi Control?).",
    )


def change_to(field: Field) -> str:
    """What undo calls it."""
    first, second = field.title[:1], field.title[1:2]
    return f"the change to {first.lower() if second.islower() else first}{field.title[1:]}"


def commit(
    context: Context, document: Document[Any], record: Record, label: str, gesture: Hashable = None
) -> None:
    record.vet(document.value)

    async def change() -> None:
        if turns_exclusive_off(document.value, record):
            await confirm_exclusive_off()
        document.change(record, label, gesture)

    context.flow.run(change)
