"""Changing a song's notes, in Lyra's terms."""

from collections.abc import Callable, Sequence
from functools import partial

from fourop.core.errors import FouropError
from fourop.core.midi import MIDDLE_C
from fourop.song import cells, edits
from fourop.song.cells import WHOLE, Cell
from fourop.song.header import setting_title
from fourop.song.lyra import Song
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Prompt
from fourop.ui.pages.song.questions import ask_event, ask_setting, parse_notes, whole_number
from fourop.ui.pages.song.roll import RollPage

Edit = Callable[[Song, int, int, int], Song]


class EditingPage(RollPage):
    scope = "song"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._clipboard: Sequence[Cell] = ()

    @property
    def song(self) -> Song:
        if self.midi:
            raise self.read_only()
        return self.document.value

    def read_only(self) -> FouropError:
        key = self.context.key_for("song.convert")
        return FouropError(f"A MIDI file cannot be edited: press {key} to convert it to Lyra.")

    def hear(self) -> None:
        """Sound the note under the cursor."""
        raise NotImplementedError

    @action("a", "Add a note after this one", "Edit")
    def add(self) -> None:
        self._insert(self.index + 1, [self._model_note()], "a new note")
        self.hear()

    @action("i insert", "Insert a note before this one", "Edit")
    def insert(self) -> None:
        self._insert(self.index, [self._model_note()], "a new note")
        self.hear()

    @action("enter", "Type notes: C3 E3/8 G3/2. r", "Edit")
    async def type(self) -> None:
        parse = partial(parse_notes, length=self.length[0], flats=self.song.flats)
        label = f"Notes (C3 F#3/8 r/4.), from /{1 << self.length[0] - 1}: "
        typed = await Prompt(label, parse)
        self._insert(self._after_events, typed, "the typed notes")
        self.right()

    @action("ctrl+e", "Insert tempo, dynamic or other event", "Edit")
    async def event(self) -> None:
        event = await ask_event(self.song)
        self._insert(self.index, [event], event.describe())

    @action("x delete", "Cut", "Edit")
    def cut(self) -> None:
        self._clipboard = self._selected_cells()
        first = self.selection.start
        self._edit(edits.delete, "the cut", repeats=False)
        self.anchor = None
        self.go(first)

    @action("backspace", "Delete the note before", "Edit")
    def rub_out(self) -> None:
        if index := self.index:
            self.document.change(
                edits.delete(self.song, self.voice, index - 1, index), "a deletion"
            )
            self.anchor = None
            self.go(index - 1)

    @action("y", "Copy", "Edit")
    def copy(self) -> None:
        self._clipboard, self.anchor = self._selected_cells(), None
        self.context.say(f"Copied {len(self._clipboard)}.")

    @action("p", "Paste before the cursor", "Edit")
    def paste(self) -> None:
        if not self._clipboard:
            raise FouropError(f"Nothing is copied yet: press {self.context.key_for('song.copy')}.")
        self._insert(self.index, self._clipboard, "the paste")
        self.right()

    @action("+ =", "Up a semitone", "Edit")
    def sharpen(self) -> None:
        self._transpose(1)

    @action("-", "Down a semitone", "Edit")
    def flatten(self) -> None:
        self._transpose(-1)

    @action("pageup", "Up an octave", "Edit")
    def octave_up(self) -> None:
        self._transpose(12)

    @action("pagedown", "Down an octave", "Edit")
    def octave_down(self) -> None:
        self._transpose(-12)

    @action("#", "Transpose by some semitones", "Edit")
    async def transpose(self) -> None:
        self._selected_cells()
        self._transpose(await Prompt("Semitones: ", partial(whole_number, low=-96, high=96)))

    @action("]", "Twice as long", "Edit")
    def longer(self) -> None:
        self._lengthen(1)

    @action("[", "Half as long", "Edit")
    def shorter(self) -> None:
        self._lengthen(-1)

    @action(".", "Dotted: on or off", "Edit")
    def dot(self) -> None:
        code, dotted, triplet = self.length
        if self._before_next_note:
            self.choose_length(code, not dotted, triplet)
        else:
            self._edit(edits.toggle_dot, "the dot", repeats=False)

    @action("3", "Triplet: on or off", "Edit")
    def triplet(self) -> None:
        code, dotted, triplet = self.length
        if self._before_next_note:
            self.choose_length(code, dotted, not triplet)
        else:
            self._edit(edits.toggle_triplet, "the triplet", repeats=False)

    @action("_", "Tie to the note before: on or off", "Edit")
    def tie(self) -> None:
        before = self.song.voices[self.voice][: self.index][-1:]
        if self._before_next_note and before and before[0].is_note:
            held = cells.note(MIDDLE_C, *self.length, tied=True)._replace(second=before[0].second)
            self.write(held)
        else:
            self._edit(edits.toggle_tie, "the tie", repeats=False)

    @action("r", "Turn into a rest, or a note", "Edit")
    def rest(self) -> None:
        if self._before_next_note:
            self.write(cells.rest(*self.length))
        else:
            self._edit(edits.toggle_rest, "the rest", repeats=False)

    @action(",", "Song settings: title, key, tempo…", "Edit")
    async def settings(self) -> None:
        name = ""
        while True:  # Until Esc, since settings are seldom changed alone.
            name, song = await ask_setting(self.song, name)
            self.document.change(song, f"the change to {setting_title(name)}")

    def choose_length(self, code: int, dotted: bool = False, triplet: bool = False) -> None:
        cells.rest(code, dotted, triplet)  # It refuses a length that Lyra lacks.
        self.length = (code, dotted, triplet)

    def write(self, cell: Cell, heard: bool = False) -> None:
        """Put it at the cursor, and move on."""
        self._insert(self._after_events, [cell], "a new note" if cell.is_note else "a new rest")
        if heard:
            self.hear()
        self.right()

    @property
    def _after_events(self) -> int:
        """Where notes are written, so that a tempo or dynamic at the cursor applies to them."""
        part = self.song.voices[self.voice]
        return next((at for at in range(self.index, len(part)) if part[at].length), len(part))

    @property
    def _before_next_note(self) -> bool:
        """Whether keys are for the note that is yet to be written, not one that is there."""
        return not self.midi and (self.entering or not self.selection)

    def _lengthen(self, by: int) -> None:
        code, dotted, triplet = self.length
        if self._before_next_note:
            self.choose_length(code - by, dotted and code - by > WHOLE, triplet)
        else:
            self._edit(partial(edits.lengthen, by=by), "the change of length")

    def _selected_cells(self) -> Sequence[Cell]:
        chosen = self.song.voices[self.voice][self.selection.start : self.selection.stop]
        if not chosen:
            key = self.context.key_for("song.add")
            raise FouropError(f"This is the end of the part: press {key} to add a note.")
        return chosen

    def _model_note(self) -> Cell:
        """A note of the current length, at the nearest pitch at or before the cursor."""
        earlier = reversed(self.song.voices[self.voice][: self.index + 1])
        like = next((cell for cell in earlier if cell.is_note), cells.note(MIDDLE_C))
        return cells.note(MIDDLE_C, *self.length)._replace(second=like.second)

    def _insert(self, at: int, new: Sequence[Cell], label: str) -> None:
        """Leaves the cursor on the last of them."""
        at = min(at, len(self.song.voices[self.voice]))
        self.document.change(edits.insert(self.song, self.voice, at, new), label)
        self.anchor = None
        self.go(at + len(new) - 1)

    def _edit(self, edit: Edit, label: str, repeats: bool = True) -> None:
        self._selected_cells()
        chosen = self.selection
        song = edit(self.song, self.voice, chosen.start, chosen.stop)
        self.document.change(song, label, (label, self.voice, chosen) if repeats else None)
        self.go(self.index)

    def _transpose(self, semitones: int) -> None:
        self._edit(partial(edits.transpose, semitones=semitones), "the change of pitch")
        self.hear()
