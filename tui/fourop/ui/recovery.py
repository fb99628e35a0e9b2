"""Getting back work that an earlier run left unsaved, that was discarded, or a save replaced."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from fourop.core.errors import FormatError, FouropError
from fourop.editing.document import Source
from fourop.editing.journal import Abandoned, Rescued, discarded_work, read_journal
from fourop.editing.voice_files import source_of
from fourop.formats.contents import open_contents
from fourop.storage.replaced import DAYS_KEPT, Replaced, replaced_files
from fourop.ui.kit.dialogs import Option, Picker, Question
from fourop.ui.kit.flow import carry_out
from fourop.ui.opening import open_path
from fourop.ui.page import PAGES

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


async def offer_recovery(shell: "Shell", journals: list[Abandoned]) -> None:
    found: dict[Abandoned, list[Rescued]] = {}
    try:
        for journal in journals:
            try:
                found[journal] = read_journal(journal.path)
            except FouropError as error:
                shell.complain(error)
        if not (work := [each for rescued in found.values() for each in rescued]):
            return
        text = f"An earlier run ended with unsaved changes to {_titles(work)}."
        answers = {"r": "recover", "d": "discard", "l": "ask next time"}
        answer = await Question("Recover unsaved work?", text, answers, surprise=True)
        if answer == "r":
            _recover(shell, work)
            for journal in found:
                journal.delete()
        elif answer == "d":
            for journal in found:
                journal.discard()
            shell.say(f"Discarded. {shell.way_back('it')}")
    finally:
        for journal in journals:
            journal.release()


async def get_back(shell: "Shell") -> None:
    choices: list[tuple[float, str, str, Callable[[], object]]] = [
        (each.time, each.title, "replaced", partial(_open_copy, shell, each))
        for each in replaced_files()
    ]
    choices += [
        (when, _titles(work), "discarded", partial(_recover, shell, work))
        for when, work in discarded_work()
        if work
    ]
    if not choices:
        raise FouropError(f"Nothing has been replaced or discarded in the last {DAYS_KEPT} days.")
    options = [
        Option(choose, title, f"{fate} {time.strftime('%d %b %H:%M', time.localtime(when))}")
        for when, title, fate, choose in sorted(choices, key=lambda each: each[0], reverse=True)
    ]
    await carry_out(await Picker("Get back", options))


async def _open_copy(shell: "Shell", replaced: Replaced) -> None:
    copy, index = replaced.copy, replaced.voice
    if index is not None and index < len((contents := open_contents(copy)).entries):
        shell.session.open_voice(source_of(copy, contents, index))
        shell.show("voice")
    else:
        await open_path(shell, copy)
    shell.say(f"This is {replaced.title} before the save. Save it to keep it.")


def _titles(work: list[Rescued]) -> str:
    return ", ".join(each.title.strip() for each in work)


def _recover(shell: "Shell", work: list[Rescued]) -> None:
    for each in work:
        _restore(shell, each)
    shell.journal.write()
    shell.show(work[0].page)
    shell.say("Recovered. Nothing goes to the unit until you edit or play it.")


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
