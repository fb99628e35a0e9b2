"""Offering back the work that an earlier run left unsaved."""

from typing import TYPE_CHECKING

from fourop.core.errors import FormatError, FouropError
from fourop.editing.document import Source
from fourop.editing.journal import Abandoned, Rescued
from fourop.ui.kit.dialogs import Question
from fourop.ui.page import PAGES

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


async def offer_recovery(shell: "Shell", journals: list[Abandoned]) -> None:
    found: dict[Abandoned, list[Rescued]] = {}
    try:
        for journal in journals:
            try:
                found[journal] = journal.read()
            except FouropError as error:
                shell.complain(error)
        if not (work := [each for rescued in found.values() for each in rescued]):
            return
        text = f"An earlier run ended with unsaved changes to {', '.join(w.title for w in work)}."
        answers = {"r": "recover", "d": "discard", "l": "ask next time"}
        answer = await Question("Recover unsaved work?", text, answers)
        if answer == "r":
            for each in work:
                _restore(shell, each)
            shell.journal.write()
            shell.show(work[0].page)
            shell.say("Recovered. Nothing goes to the unit until you edit or play it.")
        for journal in found if answer != "l" else ():
            journal.discard()
    finally:
        for journal in journals:
            journal.leave_for_later()


def _restore(shell: "Shell", work: Rescued) -> None:
    if work.page in (tab.name for tab in PAGES):
        shell.page_named(work.page)  # A page adds its drafts when it is made.
    try:
        [draft] = (draft for draft in shell.session.drafts if draft.name == work.draft)
        saved, value = draft.decode(work.source.saved), draft.decode(work.value)
    except (ValueError, TypeError, KeyError):
        raise FormatError(f"The unsaved changes to {work.title} cannot be read.") from None
    label = work.source.label or "an earlier run"
    source = Source(saved, label, work.source.path, work.source.index)
    shell.session.restore(draft.document, source, value)
