"""The Panel page: the unit's front-panel buttons, pressed from a distance."""

from typing import NamedTuple

from fourop.tx81z.messages import Button
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area
from fourop.ui.kit.dialogs import confirm
from fourop.ui.page import Page


class Switch(NamedTuple):
    method: str
    face: str
    caption: str = ""


_ROWS = (
    (
        Switch("store", "STORE", "EG COPY"),
        Switch("utility", "UTILITY"),
        Switch("edit", "EDIT", "COMPARE"),
        Switch("play", "PLAY", "PERFORM"),
        Switch("cursor", "CURSOR"),
        Switch("reset", "RESTART"),
    ),
    (
        Switch("prev", "◄", "PARAMETER"),
        Switch("next", "►", "PARAMETER"),
        Switch("dec", "DEC", "NO"),
        Switch("inc", "INC", "YES"),
        Switch("left", "◄", "VOLUME"),
        Switch("right", "►", "VOLUME"),
    ),
)
_STRIDE = 12


class PanelPage(Page):
    scope = "panel"
    hints = (("app.note", "play"), ("app.next-page", "next page"), ("midi.ports", "ports"))
    _last = ""
    _store_held = False

    def paint(self, area: Area) -> None:
        face = area.middle(6 * _STRIDE + 5, 13).box("YAMAHA  FM TONE GENERATOR  TX81Z")
        for row, switches in enumerate(_ROWS):
            for column, switch in enumerate(switches):
                self._paint_switch(face.part(2 + column * _STRIDE, 1 + row * 5, 11, 4), switch)

    def _paint_switch(self, spot: Area, switch: Switch) -> None:
        spot.centre(0, switch.caption, "dim")
        button = spot.part(0, 1)
        inside = button.box(style="accent" if switch.method == self._last else "line")
        held = switch.method == "store" and self._store_held
        inside.centre(0, switch.face, CURSOR if held else "bold")
        button.centre(2, f" {self.shell.key_for(f'panel.{switch.method}')} ", "accent")
        button.on(getattr(self, switch.method))

    def describe(self) -> str:
        if self._store_held:
            return f"STORE is held down. Press {self.shell.key_for('panel.store')} to let it go."
        return "Each key presses one button on the unit."

    def hidden(self) -> None:
        if self._store_held:
            self.store()

    def _press(self, button: Button) -> None:
        self.session.link.press(button)
        self._last = button.value.rpartition("-")[2]

    @action("s", "Hold STORE, or let it go")
    def store(self) -> None:
        self._press(Button.RELEASE_STORE if self._store_held else Button.HOLD_STORE)
        self._store_held = not self._store_held

    @action("U", "Press UTILITY")
    def utility(self) -> None:
        self._press(Button.UTILITY)

    @action("e", "Press EDIT")
    def edit(self) -> None:
        self._press(Button.EDIT)

    @action("p", "Press PLAY")
    def play(self) -> None:
        self._press(Button.PLAY)

    @action("c", "Press CURSOR")
    def cursor(self) -> None:
        self._press(Button.CURSOR)

    @action("[ up k", "Press PARAMETER back")
    def prev(self) -> None:
        self._press(Button.PREV)

    @action("] down j", "Press PARAMETER forward")
    def next(self) -> None:
        self._press(Button.NEXT)

    @action("- _", "Press DEC")
    def dec(self) -> None:
        self._press(Button.DEC)

    @action("+ =", "Press INC")
    def inc(self) -> None:
        self._press(Button.INC)

    @action("left h", "Press left: volume down, or the cursor")
    def left(self) -> None:
        self._press(Button.LEFT)

    @action("right l", "Press right: volume up, or the cursor")
    def right(self) -> None:
        self._press(Button.RIGHT)

    @action("X", "Restart the unit")
    async def reset(self) -> None:
        await confirm("Restart?", "The unit will be deaf for six seconds, and turn protect on.")
        self._press(Button.RESET)
