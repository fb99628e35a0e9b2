"""Actions that work on every page."""

from collections.abc import Callable
from dataclasses import replace

from fourop.core.display import note_name
from fourop.core.errors import FouropError
from fourop.editing.journal import Journal
from fourop.storage.settings import remember
from fourop.ui.context import Context
from fourop.ui.dialogs.piano import Piano
from fourop.ui.kit.actions import Actor, action, in_groups
from fourop.ui.kit.dialogs import Option, Picker, Prompt, Question
from fourop.ui.kit.flow import carry_out
from fourop.ui.kit.menu import Menu
from fourop.ui.kit.theme import Theme, theme_files
from fourop.ui.shell.command_line import CommandLine
from fourop.ui.shell.help import Help
from fourop.ui.shell.navigation import PAGES, TABS, Pages
from fourop.ui.shell.palette import Palette
from fourop.ui.shell.recovery import Recovery

_TRIAD = (0, 4, 7)


class AppActions(Actor):
    scope = "app"

    def __init__(
        self,
        context: Context,
        pages: Pages,
        journal: Journal,
        leave: Callable[[], None],
        repaint: Callable[[], object],
    ) -> None:
        self.pages, self._journal, self._leave = pages, journal, leave
        self._repaint = repaint
        self.context, self.session = context, context.session
        self._history: list[str] = []

    @action("space", "Play a test note", "Listen")
    async def note(self) -> None:
        await self.pages.current.before_sounding()
        self.pages.current.sound((0,), 0.8)

    @action("t", "Play a test chord", "Listen")
    async def chord(self) -> None:
        await self.pages.current.before_sounding()
        self.pages.current.sound(_TRIAD, 1.2)

    @action("<", "Test note an octave lower", "Listen")
    async def note_lower(self) -> None:
        await self._shift_test_note(-12)

    @action(">", "Test note an octave higher", "Listen")
    async def note_higher(self) -> None:
        await self._shift_test_note(12)

    @action("@ ctrl+k", "Play the keys as a piano", "Listen")
    async def piano(self) -> None:
        await self.pages.current.before_sounding()
        await Piano(self.pages.current).play()

    @action("!", "Panic: stop all notes", "Listen")
    def panic(self) -> None:
        self.context.speaker.stop()
        self.session.link.panic()
        self.context.say("Sent all notes off.")

    @action("tab", "Next page", "Pages")
    def next_page(self) -> None:
        self._turn(1)

    @action("shift+tab", "Previous page", "Pages")
    def previous_page(self) -> None:
        self._turn(-1)

    @action(":", "Type a command: op2.ratio=3.5, w FILE", "Editor")
    async def command(self) -> None:
        line = CommandLine(self.context, self.pages, self._leave)
        await carry_out(await Prompt(":", line.parse, "", line.complete, self._history))

    @action("; f10", "Menu of this page's actions", "Editor")
    async def menu(self) -> None:
        pages = self.pages
        listed = [each for each in in_groups(pages.bindings) if each.action.group != "Move"]
        own = pages.standing_for("app.menu")
        listed.remove(own)
        await carry_out(await Menu(PAGES[pages.current_name].title, listed, own.keys))

    @action("E", "Export…", "Export")
    async def export(self) -> None:
        exports = [each for each in self.pages.bindings if each.action.export]
        if not exports:
            raise FouropError("There is nothing to export from this page.")
        lettered = [replace(each, keys=(each.action.export,)) for each in exports]
        await carry_out(await Menu("Export", lettered))

    @action("ctrl+p", "Find by name, or rebind a key", "Editor")
    async def palette(self) -> None:
        await carry_out(await Palette(self.context, self.pages, self._repaint))

    @action("U", "Recover replaced or discarded work", "File")
    async def get_back(self) -> None:
        await Recovery(self.context, self.pages, self._journal).get_back()

    @action("T", "Choose a theme", "Editor")
    async def theme(self) -> None:
        context, before, names = self.context, self.context.theme, list(theme_files())

        def wear(name: str) -> None:
            context.theme = Theme(name, before.colour_system)

        options = [Option(name, name) for name in names]
        start = names.index(before.name) if before.name in names else 0
        try:
            name = await Picker("Theme", options, start, preview=wear)
        finally:
            context.theme = before
        wear(name)
        remember("theme", name)

    @action("? f1", "Help: search all the keys", "Editor")
    async def help(self) -> None:
        await Help(self.pages)

    @action("q ctrl+q", "Quit", "Editor")
    async def quit(self) -> None:
        drafts = self.session.drafts
        while unsaved := [(draft, step) for draft in drafts for step in draft.document.unsaved()]:
            names = ", ".join(draft.title(step.value) for draft, step in unsaved)
            answers = {"s": "save", "y": "quit and discard", "n": "stay"}
            text = (
                f"There are unsaved changes to {names}.\n{self.context.way_back('discarded work')}"
            )
            answer = await Question("Quit?", text, answers)
            if answer == "n":
                return
            if answer == "y":
                break
            draft, step = unsaved[-1]
            draft.document.return_to(step)
            self.pages.show(draft.page)
            await self.pages.current.save_draft(draft.document)
        self._leave()

    def _turn(self, by: int) -> None:
        self.pages.show(TABS[(TABS.index(self.pages.current_tab) + by) % len(TABS)])

    async def _shift_test_note(self, by: int) -> None:
        self.session.shift_test_note(by)
        self.context.say(f"The test note is {note_name(self.session.test_note)}.")
        await self.note()
