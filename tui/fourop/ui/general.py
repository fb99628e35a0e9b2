"""Actions that work on every page."""

from typing import TYPE_CHECKING

from fourop.core.display import note_name
from fourop.editing.session import Session
from fourop.storage.settings import remember
from fourop.ui.kit.actions import Actor, action, key_labels
from fourop.ui.kit.dialogs import Option, Picker, Prompt, Question, Reader
from fourop.ui.kit.flow import carry_out
from fourop.ui.page import TABS
from fourop.ui.theme import Theme, theme_files

if TYPE_CHECKING:
    from fourop.ui.shell import Shell

_TRIAD = (0, 4, 7)


def shift_test_note(session: Session, by: int) -> None:
    session.test_note = max(24, min(108, session.test_note + by))


class General(Actor):
    scope = "app"

    def __init__(self, shell: "Shell") -> None:
        self.shell, self.session = shell, shell.session
        self._history: list[str] = []

    @action("space", "Play a test note")
    def note(self) -> None:
        self.shell.page.sound((0,), 0.8)

    @action("t", "Play a test chord")
    def chord(self) -> None:
        self.shell.page.sound(_TRIAD, 1.2)

    @action("<", "Test note an octave lower")
    def note_lower(self) -> None:
        self._shift_test_note(-12)

    @action(">", "Test note an octave higher")
    def note_higher(self) -> None:
        self._shift_test_note(12)

    @action("@ ctrl+k", "Play the computer's keys as a piano")
    async def piano(self) -> None:
        from fourop.ui.piano import Piano

        await Piano(self.shell).play()

    @action("!", "Panic: stop all notes")
    def panic(self) -> None:
        self.shell.speaker.stop()
        self.session.link.panic()
        self.shell.say("Sent all notes off.")

    @action("tab", "Next page")
    def next_page(self) -> None:
        self._turn(1)

    @action("shift+tab", "Previous page")
    def previous_page(self) -> None:
        self._turn(-1)

    @action("f2", "Voice page")
    def voice(self) -> None:
        self.shell.show("voice")

    @action("f3", "Performance page")
    def performance(self) -> None:
        self.shell.show("performance")

    @action("f4", "Utility page")
    def utility(self) -> None:
        self.shell.show("utility")

    @action("f5", "Tuning page")
    def tuning(self) -> None:
        self.shell.show("tuning")

    @action("f6", "Panel page")
    def panel(self) -> None:
        self.shell.show("panel")

    @action("f7", "Files page")
    def files(self) -> None:
        self.shell.show("files")

    @action("f8", "Song page")
    def song(self) -> None:
        self.shell.show("song")

    @action("f9 ~", "MIDI monitor")
    def monitor(self) -> None:
        self.shell.show("monitor")

    @action("/", "Search for a voice")
    def search(self) -> None:
        self.shell.show("search")

    @action("b", "Bank builder")
    def banks(self) -> None:
        self.shell.show("banks")

    @action("^", "Nintendo DS bank page")
    def nitro(self) -> None:
        self.shell.show("nitro")

    @action("&", "Export voices as a Nintendo DS bank")
    async def nitro_export(self) -> None:
        from fourop.nitro.ui.export import export_bank

        await export_bank(self.shell)

    @action("$", "TX16W sampler page")
    def sampler(self) -> None:
        self.shell.show("sampler")

    @action("%", "Export a voice as TX16W waves")
    async def tx16w_export(self) -> None:
        from fourop.tx16w.ui.export import export_waves

        await export_waves(self.shell)

    @action(":", "Command line: op2.ratio=3.5, op*.rr=7, w FILE, e FILE")
    async def command(self) -> None:
        from fourop.ui.command_line import CommandLine

        line = CommandLine(self.shell)
        await carry_out(await Prompt(":", line.parse, "", line.complete, self._history))

    @action("ctrl+p", "Command palette")
    async def palette(self) -> None:
        bindings = self.shell.bindings
        options = [Option(each, each.action.title, key_labels(each.keys)) for each in bindings]
        chosen = await Picker("Commands", options)
        await carry_out(chosen)

    @action("U", "Get back what a save replaced, or work that was discarded")
    async def get_back(self) -> None:
        from fourop.ui.recovery import get_back

        await get_back(self.shell)

    @action("T", "Choose a theme")
    async def theme(self) -> None:
        shell, before, names = self.shell, self.shell.theme, list(theme_files())

        def wear(name: str) -> None:
            shell.theme = Theme(name, before.colour_system)

        options = [Option(name, name) for name in names]
        start = names.index(before.name) if before.name in names else 0
        try:
            name = await Picker("Theme", options, start, preview=wear)
        finally:
            shell.theme = before
        wear(name)
        remember("theme", name)

    @action("? f1", "Help")
    async def help(self) -> None:
        shell = self.shell
        rows = [(f"{shell.tab.capitalize()} page", "")]
        for each in shell.bindings:
            if each.actor is not shell.page and ("Every page", "") not in rows:
                rows += [("", ""), ("Every page", "")]
            rows.append((key_labels(each.keys) or "(palette)", each.action.title))
        await Reader("Keys", rows)

    @action("q ctrl+q", "Quit")
    async def quit(self) -> None:
        drafts = self.session.drafts
        while unsaved := [(draft, step) for draft in drafts for step in draft.document.unsaved()]:
            names = ", ".join(draft.title(step.value) for draft, step in unsaved)
            answers = {"s": "save", "y": "quit and discard", "n": "stay"}
            text = f"There are unsaved changes to {names}.\n{self.shell.way_back('discarded work')}"
            answer = await Question("Quit?", text, answers)
            if answer == "n":
                return
            if answer == "y":
                break
            draft, step = unsaved[-1]
            draft.document.return_to(step)
            await self.shell.show(draft.page).save_draft(draft.document)
        self.shell.quit()

    def _turn(self, by: int) -> None:
        names = [tab.name for tab in TABS]
        self.shell.show(names[(names.index(self.shell.lit_tab) + by) % len(names)])

    def _shift_test_note(self, by: int) -> None:
        shift_test_note(self.session, by)
        self.shell.say(f"The test note is {note_name(self.session.test_note)}.")
        self.note()
