"""Actions that work on every page."""

from collections.abc import Callable

from fourop.core.display import note_name
from fourop.editing.journal import Journal
from fourop.storage.settings import remember
from fourop.ui.context import Context
from fourop.ui.dialogs.piano import Piano
from fourop.ui.kit.actions import Actor, action, key_labels
from fourop.ui.kit.dialogs import Option, Picker, Prompt, Question, Reader
from fourop.ui.kit.flow import carry_out
from fourop.ui.kit.theme import Theme, theme_files
from fourop.ui.shell.command_line import CommandLine
from fourop.ui.shell.navigation import TABS, Pages, actions_on
from fourop.ui.shell.recovery import Recovery

_TRIAD = (0, 4, 7)


class AppActions(Actor):
    scope = "app"

    def __init__(
        self, context: Context, pages: Pages, journal: Journal, leave: Callable[[], None]
    ) -> None:
        self.pages, self._journal, self._leave = pages, journal, leave
        self.context, self.session = context, context.session
        self._history: list[str] = []

    @action("space", "Play a test note")
    def note(self) -> None:
        self.pages.current.sound((0,), 0.8)

    @action("t", "Play a test chord")
    def chord(self) -> None:
        self.pages.current.sound(_TRIAD, 1.2)

    @action("<", "Test note an octave lower")
    def note_lower(self) -> None:
        self._shift_test_note(-12)

    @action(">", "Test note an octave higher")
    def note_higher(self) -> None:
        self._shift_test_note(12)

    @action("@ ctrl+k", "Play the computer's keys as a piano")
    async def piano(self) -> None:
        await Piano(self.pages.current).play()

    @action("!", "Panic: stop all notes")
    def panic(self) -> None:
        self.context.speaker.stop()
        self.session.link.panic()
        self.context.say("Sent all notes off.")

    @action("tab", "Next page")
    def next_page(self) -> None:
        self._turn(1)

    @action("shift+tab", "Previous page")
    def previous_page(self) -> None:
        self._turn(-1)

    @action(":", "Command line: op2.ratio=3.5, op*.rr=7, w FILE, e FILE")
    async def command(self) -> None:
        line = CommandLine(self.context, self.pages, self._leave)
        await carry_out(await Prompt(":", line.parse, "", line.complete, self._history))

    @action("ctrl+p", "Command palette")
    async def palette(self) -> None:
        bindings = self.pages.bindings
        options = [Option(each, each.action.title, key_labels(each.keys)) for each in bindings]
        chosen = await Picker("Commands", options)
        await carry_out(chosen)

    @action("U", "Get back what a save replaced, or work that was discarded")
    async def get_back(self) -> None:
        await Recovery(self.context, self.pages, self._journal).get_back()

    @action("T", "Choose a theme")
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

    @action("? f1", "Help")
    async def help(self) -> None:
        name = self.pages.current_name
        rows = [(f"{name.capitalize()} page", "")]
        for number, each in enumerate(self.pages.bindings):
            if number == len(actions_on(name)):
                rows += [("", ""), ("Every page", "")]
            rows.append((key_labels(each.keys) or "(palette)", each.action.title))
        await Reader("Keys", rows)

    @action("q ctrl+q", "Quit")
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

    def _shift_test_note(self, by: int) -> None:
        self.session.shift_test_note(by)
        self.context.say(f"The test note is {note_name(self.session.test_note)}.")
        self.note()
