"""Getting back work that an earlier run left unsaved, that was discarded, or a save replaced."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fourop.core.errors import FormatError, FouropError
from fourop.editing.journal import (
    AbandonedJournal,
    Journal,
    UnsavedWork,
    discarded_work,
    read_journal,
)
from fourop.editing.voice_files import source_of
from fourop.formats.contents import open_contents
from fourop.storage.replaced import DAYS_KEPT, Replaced, replaced_files
from fourop.ui.context import Context
from fourop.ui.kit.dialogs import Option, Picker, Question
from fourop.ui.kit.flow import carry_out
from fourop.ui.shell.navigation import PAGES, Pages


class Recovery:
    def __init__(self, context: Context, pages: Pages, journal: Journal) -> None:
        self._context, self._pages, self._journal = context, pages, journal

    async def offer(self, journals: list[AbandonedJournal]) -> None:
        found: dict[AbandonedJournal, list[UnsavedWork]] = {}
        try:
            for journal in journals:
                try:
                    found[journal] = read_journal(journal.path)
                except FouropError as error:
                    self._context.complain(error)
            if not (work := [each for rescued in found.values() for each in rescued]):
                return
            text = f"fourop was closed with unsaved changes to {_titles(work)}."
            answers = {"r": "recover", "d": "discard", "l": "ask next time"}
            answer = await Question("Recover unsaved work?", text, answers, surprise=True)
            if answer == "r":
                self._recover(work)
                for journal in found:
                    journal.delete()
            elif answer == "d":
                for journal in found:
                    journal.discard()
                self._context.say(f"Discarded. {self._context.way_back('it')}")
        finally:
            for journal in journals:
                journal.release()

    async def get_back(self) -> None:
        choices: list[tuple[float, str, str, Callable[[], object]]] = [
            (each.time, each.title, "replaced", partial(self._open_copy, each))
            for each in replaced_files()
        ]
        choices += [
            (when, _titles(work), "discarded", partial(self._recover, work))
            for when, work in discarded_work()
            if work
        ]
        if not choices:
            raise FouropError(
                f"Nothing has been replaced or discarded in the last {DAYS_KEPT} days."
            )
        options = [
            Option(choose, title, f"{fate} {time.strftime('%d %b %H:%M', time.localtime(when))}")
            for when, title, fate, choose in sorted(choices, key=lambda each: each[0], reverse=True)
        ]
        await carry_out(await Picker("Bring back replaced or discarded work", options))

    async def _open_copy(self, replaced: Replaced) -> None:
        copy, index = replaced.copy, replaced.voice
        if index is not None and index < len((contents := open_contents(copy)).entries):
            self._context.session.open_voice(source_of(copy, contents, index))
            self._pages.show("voice")
        else:
            await self._pages.open(copy)
        self._context.say(
            f"This is {replaced.title} as it was before you saved over it. Save it to keep it."
        )

    def _recover(self, work: list[UnsavedWork]) -> None:
        for each in work:
            self._restore(each)
        self._journal.write()
        self._pages.show(work[0].page)
        self._context.say("Recovered. Nothing goes to the unit until you edit or play it.")

    def _restore(self, work: UnsavedWork) -> None:
        if work.page in PAGES:
            self._pages[work.page]  # A page adds its drafts when it is made.
        try:
            [draft] = (draft for draft in self._context.session.drafts if draft.name == work.draft)
            saved, value = draft.decode(work.source.saved), draft.decode(work.value)
        except (ValueError, TypeError, KeyError):
            raise FormatError(f"The unsaved changes to {work.title} cannot be read.") from None
        label = work.source.label or "recovered work"
        source = replace(work.source, saved=saved, label=label)
        self._context.session.restore(draft.document, source, value)


def _titles(work: list[UnsavedWork]) -> str:
    return ", ".join(each.title.strip() for each in work)
