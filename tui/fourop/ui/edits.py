"""The one door through which a typed or stepped change reaches a document."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from fourop.core.record import Record
from fourop.editing.document import Document
from fourop.tx81z.setup import SystemSettings
from fourop.ui.kit.dialogs import confirm

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


def strands(old: Record, new: Record) -> bool:
    exclusive = "system.exclusive"
    return isinstance(new, SystemSettings) and old[exclusive] > new[exclusive]


async def confirm_exclusive_off() -> None:
    await confirm(
        "Turn Exclusive off?",
        "The unit will then ignore this editor until someone at its front panel turns Exclusive "
        "back on (UTILITY, Midi Control?).",
    )


def commit(
    shell: "Shell", document: Document[Any], record: Record, label: str, gesture: Hashable = None
) -> None:
    record.vet(document.value)

    async def change() -> None:
        if strands(document.value, record):
            await confirm_exclusive_off()
        document.change(record, label, gesture)

    shell.flow.run(change)
