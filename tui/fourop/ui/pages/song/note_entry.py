"""Writing notes one after another, from the computer's keys or a merged keyboard."""

from functools import partial

from fourop.core.display import note_name
from fourop.song import cells
from fourop.ui.dialogs.piano import KEYS, paint_keys
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.flow import Dialog
from fourop.ui.pages.song.editing import EditingPage

HEIGHT = 5
_LENGTH_KEYS = "12486"
"""From a whole note to a 16th."""
# fmt: off
_PASSED_ON = {
    "song.left", "song.right", "song.up", "song.down", "song.start", "song.end",
    "song.previous-bar", "song.next-bar", "song.longer", "song.shorter", "song.dot", "song.triplet",
    "song.tie", "song.rest", "song.rub-out", "song.cut", "song.sharpen", "song.flatten",
    "song.octave-up", "song.octave-down", "song.play", "edit.undo", "edit.redo", "app.panic",
}
# fmt: on
"""The actions that still work, by whichever of their keys the piano has not taken."""


class NoteEntry(Dialog[None]):
    """Every press is a note. The plain piano would take a quick second one for a held key."""

    hints = "z/x octave  r rest  _ tie  Bksp delete  ↑↓ part  space play  Esc close"

    def __init__(self, page: EditingPage) -> None:
        self._page, self._context, self._session = page, page.context, page.session
        self._last: list[int] = []

    async def run(self) -> None:
        link = self._session.link
        if link.virtual:
            self._context.speaker.wake()
        link.on_key = lambda key: self._context.post(partial(self._played, key))
        self._page.entering, self._page.anchor = True, None
        try:
            await self
        finally:
            link.on_key, self._page.entering = None, False

    def key(self, key: str) -> None:
        letter = key.lower() if len(key) == 1 else None
        binding = next((each for each in self._context.pages.bindings if key in each.keys), None)
        action = binding.action.id if binding else ""
        if letter and letter in KEYS:
            self._press(KEYS.index(letter))
        elif letter and letter in _LENGTH_KEYS:
            self._page.choose_length(cells.WHOLE + _LENGTH_KEYS.index(letter))
        elif letter in ("z", "x"):
            self._session.shift_test_note(12 if letter == "x" else -12)
        elif key in ("escape", "ctrl+c", "enter", "q") or action == "song.piano":
            self.answer(None)
        elif binding and action in _PASSED_ON:
            self.flow.run(binding)

    def paint(self, screen: Area) -> None:
        lowest = self._session.test_note
        title = f"Write from {note_name(lowest)}"
        if self._session.link.keyboard:
            title += ", or on the MIDI keyboard"
        inside = screen.part(0, screen.height - HEIGHT - 2, 80, HEIGHT).box(title, "accent")
        paint_keys(inside.part(1, 0), [key - lowest for key in self._last], self._press)
        lengths = [f"{key} {cells.LENGTHS[code]}" for code, key in enumerate(_LENGTH_KEYS, 1)]
        code, dotted, _ = self._page.length
        choices = [(text, number == code) for number, text in enumerate(lengths, 1)]
        for place, (text, on) in enumerate([*choices, (". dot", dotted)]):
            x, y = 53 + 11 * (place // 3), place % 3
            inside.text(x, y, text, "accent reverse bold" if on else "dim")
            inside.part(x, y, len(text), 1).on(partial(self.key, text[0]))

    def _press(self, step: int) -> None:
        self._write(self._session.test_note + step, heard=True)

    def _played(self, key: int) -> None:
        """The keyboard's note has gone to the unit already."""
        if self.flow.dialog is self:
            self._context.notices.clear()
            self._write(key, heard=False)

    def _write(self, key: int, heard: bool) -> None:
        page, self._last = self._page, [key]
        page.write(cells.note(key, *page.length, flats=page.song.flats), heard)
