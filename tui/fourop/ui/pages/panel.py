"""The Panel page: the unit's front-panel buttons, pressed from a distance."""

import time
from functools import partial
from typing import Any, NamedTuple

from fourop.editing.document import Document
from fourop.transfers.sync import synchronise
from fourop.tx81z.messages import Button
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area
from fourop.ui.kit.dialogs import confirm
from fourop.ui.kit.work import Job, Work
from fourop.ui.page import Page
from fourop.ui.pictures.lcd import paint_lcd
from fourop.ui.pictures.menu_map import paint_menu_map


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
_FACE_HEIGHT = 16
_WITH_LEDS = ("utility", "edit", "play", "cursor")


class PanelPage(Page):
    scope = "panel"
    hints = (
        ("panel.sync", "sync"),
        ("edit.undo", "undo"),
        ("app.note", "play"),
        ("app.next-page", "next page"),
        ("midi.ports", "ports"),
    )
    _last = ""
    _pressed_at = 0.0
    _store_held = False

    @property
    def documents(self) -> list[Document[Any]]:
        return self.session.records

    def paint(self, area: Area) -> None:
        twin = self.session.twin
        paint_menu_map(area.part(1, _FACE_HEIGHT + (area.height > 24), area.width - 2), twin.panel)
        top = area.part(0, 0, height=_FACE_HEIGHT)
        face = top.middle(6 * _STRIDE + 5, _FACE_HEIGHT).box("YAMAHA  FM TONE GENERATOR  TX81Z")
        paint_lcd(face.part(2, 0, 22), twin, margin=2)
        state = face.part(27, 1)
        if isinstance(self.context.flow.dialog, Job):
            state.text(0, 0, "… Working", "dim")
        elif twin.in_step and self.session.connected and self.session.link.seen_in_step:
            state.text(0, 0, "● In step with the unit", "good")
        elif twin.in_step:
            state.text(0, 0, "○ Probably what the unit shows (unchecked)", "warning")
        else:
            state.text(0, 0, "? The unit may show something else", "warning")
        state.text(
            2, 1, f"{self.context.key_for('panel.sync')} puts this and the unit in step", "dim"
        )
        for row, switches in enumerate(_ROWS):
            for column, switch in enumerate(switches):
                self._paint_switch(face.part(2 + column * _STRIDE, 5 + row * 5, 11, 4), switch)

    def _paint_switch(self, spot: Area, switch: Switch) -> None:
        spot.centre(0, switch.caption, "dim")
        button = spot.part(0, 1)
        inside = button.box(style="accent" if switch.method == self._last else "line")
        held = switch.method == "store" and self._store_held
        inside.centre(0, switch.face, CURSOR if held else "bold")
        if switch.method in _WITH_LEDS:
            lit = Button(switch.method) in self.session.twin.leds
            button.text(1, 0, "●" if lit else "○", "error" if lit else "line")
        button.centre(2, f" {self.context.key_for(f'panel.{switch.method}')} ", "accent")
        button.on(getattr(self, switch.method))

    def describe(self) -> str:
        if self._store_held:
            return f"STORE is held down. Press {self.context.key_for('panel.store')} to let it go."
        return "Each key presses a button. The display is simulated: a TX81Z cannot send it."

    def hidden(self) -> None:
        if self._store_held:
            self.store()

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        self.session.play(intervals, seconds)

    def undo(self) -> None:
        self.context.flow.run(self._undo_once_sent)

    async def _undo_once_sent(self) -> None:
        """A press becomes an edit only when it leaves."""
        await Work("Waiting for the unit", self.session.link.drain)
        super().undo()

    def _press(self, button: Button) -> None:
        self.context.flow.run(partial(self._press_with_care, button))

    async def _press_with_care(self, button: Button) -> None:
        link, name = self.session.link, button.value.rpartition("-")[2]
        # Whether DEC or INC is dangerous depends on where the presses before it have led.
        if button in (Button.DEC, Button.INC) and name != self._last and not link.drain(0):
            await Work("Waiting for the unit", link.drain)
        if hazard := link.twin.hazard(button):
            await confirm(f"Press {button.name}?", hazard)
        now = time.monotonic()
        link.press(button, repeat=name == self._last and 0.01 < now - self._pressed_at < 0.1)
        self._last, self._pressed_at = name, now

    @action("y", "Sync the unit and this display", "MIDI")
    async def sync(self) -> None:
        self._store_held = False
        link = self.session.link
        await Job("Synchronising", partial(synchronise, link))
        if not link.two_way:
            self.context.warn(
                "Pressed the buttons for Play Single; a one-way cable cannot confirm it."
            )
            return
        self.session.answering = True
        self.context.say("The unit and the editor are in step.")
        for record in (link.twin.voice, link.twin.performance):
            if record:
                unit_memory.follow(self.context, record)
        self.session.catch_up()

    @action("1", "Hold or release STORE", "Buttons")
    def store(self) -> None:
        self._press(Button.RELEASE_STORE if self._store_held else Button.HOLD_STORE)
        self._store_held = not self._store_held

    @action("2", "Press UTILITY", "Buttons")
    def utility(self) -> None:
        self._press(Button.UTILITY)

    @action("3 e", "Press EDIT", "Buttons")
    def edit(self) -> None:
        self._press(Button.EDIT)

    @action("4", "Press PLAY", "Buttons")
    def play(self) -> None:
        self._press(Button.PLAY)

    @action("5", "Press CURSOR", "Buttons")
    def cursor(self) -> None:
        self._press(Button.CURSOR)

    @action("[ up k", "Press PARAMETER back", "Buttons")
    def prev(self) -> None:
        self._press(Button.PREV)

    @action("] down j", "Press PARAMETER forward", "Buttons")
    def next(self) -> None:
        self._press(Button.NEXT)

    @action("- _", "Press DEC", "Buttons")
    def dec(self) -> None:
        self._press(Button.DEC)

    @action("+ =", "Press INC", "Buttons")
    def inc(self) -> None:
        self._press(Button.INC)

    @action("left h", "Press volume down (cursor left)", "Buttons")
    def left(self) -> None:
        self._press(Button.LEFT)

    @action("right l", "Press volume up (cursor right)", "Buttons")
    def right(self) -> None:
        self._press(Button.RIGHT)

    @action("0", "Restart the unit", "MIDI")
    def reset(self) -> None:
        self._press(Button.RESET)
