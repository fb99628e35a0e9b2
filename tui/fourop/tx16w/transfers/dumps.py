"""A TX16W's bulk dumps over a link. They block, so call them from a worker or a command."""

from collections import deque
from collections.abc import Sequence

from fourop.core.errors import LinkError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.link.link import Link
from fourop.transfers.conversations import finish, require_two_way
from fourop.tx16w.dumps.bulk import BulkDump, Item, Kind

UNANSWERED = "Nothing confirms a dump, and the sampler ignores it unless memory protect is off."
UNPAUSED = (
    "A port cannot pause inside a message, so a filter table that is stored as one goes without "
    "the 100 ms between its blocks: check it on the sampler."
)

# The manual asks for at least 100 ms between blocks. The rest is for a port's jitter.
_PAUSE = 0.11
_PATIENCE = 2.0
# A table in one message is heard only when it ends, which takes over 4 s with its pauses.
_TABLE_PATIENCE = 7.0
_GLANCE = 0.1


def goes_unpaused(dumps: Sequence[BulkDump]) -> bool:
    return any(len(dump.blocks) > len(dump.messages) for dump in dumps)


def send_dumps(
    link: Link, dumps: Sequence[BulkDump], device: int | None, progress: Progress
) -> None:
    """With no `device`, each keeps its own. Cancelling never stops part of the way through one."""
    for dump in dumps:
        dump.require_sound()
    sent, total = 0, sum(len(dump.raw) for dump in dumps)
    for dump in dumps:
        progress.check()
        for message in dump.addressed(device):
            progress.report(sent / total, dump.item.title)
            link.send_foreign(message, _PAUSE)
            finish(link)
            sent += len(message)


def request_dumps(
    link: Link, items: Sequence[Item], model: str, device: int, progress: Progress
) -> list[BulkDump]:
    """Each is sound, or else came twice with the same fault, which may be in our idea of it."""
    require_two_way(link)
    dumps: list[BulkDump] = []
    for item in items:
        progress.report(len(dumps) / len(items), item.title)
        dump = _ask(link, item, model, device, progress)
        if dump is None and not dumps:
            raise LinkError(
                f"The sampler did not answer the request for {item.title}: check the cables and "
                f"its device number, or try other model digits than {model} (tx16w.model, --model)."
            )
        if dump is None or dump.fault:
            first, dump = dump, _ask(link, item, model, device, progress)
            if dump is None:
                raise _given_up(f"The sampler stopped answering at {item.title}", dumps)
            if dump.fault and (dump != first or dump.incomplete):
                raise _given_up(f"The sampler's {item.title} {dump.fault}", dumps)
        dumps.append(dump)
    return dumps


def _given_up(cause: str, received: Sequence[BulkDump]) -> LinkError:
    """Part of a set is not kept, since nothing in a file of it would show that it is a part."""
    if not received:
        return LinkError(f"{cause}: check the cables, and try again.")
    dropped = counted(len(received), received[0].kind.noun)
    return LinkError(
        f"{cause}, so fourop dropped the {dropped} that had arrived: check the cables and try "
        "again, or request them one at a time."
    )


def _ask(link: Link, item: Item, model: str, device: int, progress: Progress) -> BulkDump | None:
    progress.check()
    with link.overhearing() as heard:
        link.send_foreign(item.request(model, device))
        finish(link)
        patience = _TABLE_PATIENCE if item.kind is Kind.FILTER_TABLE else _PATIENCE
        dump, deadline = None, link.now() + patience
        while (dump is None or dump.lacks_blocks) and (heard or link.now() < deadline):
            link.wait(lambda: heard, _GLANCE)
            progress.check()
            if longer := _with_next(dump, heard, item):
                dump, deadline = longer, link.now() + _PATIENCE
    return dump


def _with_next(dump: BulkDump | None, heard: deque[bytes], item: Item) -> BulkDump | None:
    """The answer so far, if the next message adds to it."""
    new = BulkDump.read(heard.popleft()) if heard else None
    if new and dump:
        return dump.joined(new)
    return new if new and new.item == item else None
