"""The computer's keys as a piano, for whichever unit is connected."""

import threading
import time
from collections.abc import Callable, Collection
from functools import partial
from math import inf

from fourop.core.display import note_name
from fourop.core.midi import SUSTAIN, control, note_off, note_on
from fourop.ui.dialogs.key_release import KeyReleases, Moves
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.flow import Dialog
from fourop.ui.page import Page

KEYS = "awsedftgyhujkolp;"
"""A semitone apart, from C."""
_BLACK = (1, 3, 6, 8, 10)
_KEY_WIDTH = 5
_VELOCITY_STEP = 10
_PASSED_ON = ("field.", "edit.", "list.", "voice.next", "voice.previous", "app.panic")
"""The actions that still work, by whichever of their keys are not letters."""


def paint_keys(area: Area, down: Collection[int], press: Callable[[int], object]) -> None:
    """Keys go by their places in `KEYS`."""

    def paint_key(key: Area, step: int, lines: list[str], style: str) -> None:
        key.lines(lines, "accent reverse bold" if step in down else style)
        key.on(partial(press, step))

    whites = [step for step in range(len(KEYS)) if step % 12 not in _BLACK]
    for place, step in enumerate(whites):
        key = area.part(place * _KEY_WIDTH, 0, _KEY_WIDTH, 3)
        paint_key(key, step, ["    ▕", "    ▕", f"  {KEYS[step]} ▕"], "text reverse")
    for place, step in enumerate(whites[:-1], 1):
        if step + 1 not in whites:
            key = area.part(place * _KEY_WIDTH - 2, 0, 3, 2)
            paint_key(key, step + 1, ["   ", f" {KEYS[step + 1]} "], "text")


class Piano(Dialog[None]):
    hints = "z/x octave  c/v velocity  space pedal  arrows and +/- edit  Esc close"

    def __init__(self, page: Page) -> None:
        self._page, self._context = page, page.context
        self._session, self._link = page.session, page.session.link
        self._channel = self._link.channel
        self._releases = KeyReleases()
        self._pedal = False
        self._timer: threading.Timer | None = None

    async def play(self) -> None:
        self._page.sound((), 0)  # No notes: this only gives the unit the page's sound.
        if self._link.virtual:
            self._context.speaker.wake()
        self._link.before_close.append(self._let_go)
        try:
            await self
        finally:
            if self._let_go in self._link.before_close:
                self._link.before_close.remove(self._let_go)
            self._let_go()

    def key(self, key: str) -> None:
        session, letter = self._session, key.lower()
        if len(letter) == 1 and letter in KEYS:
            self._press(KEYS.index(letter))
        elif letter in ("z", "x"):
            session.shift_test_note(12 if letter == "x" else -12)
        elif letter in ("c", "v"):
            moved = session.test_velocity + (_VELOCITY_STEP if letter == "v" else -_VELOCITY_STEP)
            session.test_velocity = max(1, min(127, round(moved, -1)))
        elif key == "space":
            self._set_pedal(not self._pedal)
        elif key in ("escape", "ctrl+c", "q") or self._action_of(key) == "app.piano":
            self.answer(None)
        elif not (len(key) == 1 and key.isalpha()):
            self._pass_on(key)

    def paint(self, screen: Area) -> None:
        session = self._session
        inside = screen.part(0, screen.height - 7, 80, 5).box("Piano", "accent")
        down = [note - session.test_note for note in self._releases.down]
        paint_keys(inside.part(1, 0), down, self._press)
        rows = {
            "Keys": f"{note_name(session.test_note)} to {note_name(self._note(len(KEYS) - 1))}",
            "Velocity": str(session.test_velocity),
            "Pedal": "down" if self._pedal else "up",
        }
        for y, (label, value) in enumerate(rows.items()):
            inside.text(55, y, label, "dim")
            inside.text(65, y, value, "accent bold" if value == "down" else "")

    def _note(self, step: int) -> int:
        return self._session.test_note + step

    def _action_of(self, key: str) -> str:
        return next(
            (each.action.id for each in self._context.pages.bindings if key in each.keys), ""
        )

    def _pass_on(self, key: str) -> None:
        for binding in self._context.pages.bindings:
            if key in binding.keys and binding.action.id.startswith(_PASSED_ON):
                if binding.action.id == "app.panic":
                    self._let_go()
                self.flow.run(binding)

    def _press(self, step: int) -> None:
        self._move(self._releases.press(self._note(step), time.monotonic()))

    def _wait(self) -> None:
        self._move(self._releases.wait(time.monotonic()))

    def _move(self, moves: Moves) -> None:
        channel, velocity = self._channel, self._session.test_velocity
        for note, down in moves:
            message = note_on(channel, note, velocity) if down else note_off(channel, note)
            if not self._page.strike(note, down):
                self._link.send(message)
        if self._timer:
            self._timer.cancel()
        if (due := self._releases.due) < inf:
            self._timer = threading.Timer(due - time.monotonic(), self.flow.post, [self._wait])
            self._timer.start()

    def _set_pedal(self, down: bool) -> None:
        if down != self._pedal:
            self._pedal = down
            self._link.send(control(self._channel, SUSTAIN, 127 * down))

    def _let_go(self) -> None:
        self._move(self._releases.lift())
        self._set_pedal(False)
