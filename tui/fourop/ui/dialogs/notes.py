"""Editing a voice's archive notes."""

from dataclasses import replace
from pathlib import Path

from fourop.core.errors import FileError, FouropError
from fourop.formats.archives import append_entry, holds_notes, save_notes
from fourop.formats.contents import Entry, open_contents
from fourop.formats.write_back import why_not_write_back
from fourop.storage.files import safe_name
from fourop.tx81z.controls import controls_of
from fourop.tx81z.notes import FIELDS, Notes, rank
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import confirm, frame, wrap
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.line import Line
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path, short_path

_LABEL_WIDTH = 14
_PREVIEW_ROWS = 5
_LONGEST_TEXT = 1 << 20


class NotesForm(Dialog[Notes]):
    """A line for each field and comment, with the whole of the chosen one below."""

    hints = "↑↓ field  Ctrl-D derive Controls  Enter save  Esc cancel"

    def __init__(self, entry: Entry) -> None:
        self._entry, notes = entry, entry.notes
        others = {name.casefold(): name for name, _ in notes.fields if rank(name) == len(FIELDS)}
        self._fields = [*FIELDS, *others.values()]
        self._before = [*map(notes.get, self._fields), *notes.comments, ""]
        self._lines = [Line(limit=_LONGEST_TEXT) for _ in self._before]
        for line, text in zip(self._lines, self._before, strict=True):
            line.set(text)
        self._view = ListView()
        self._view.reset(len(self._lines), FIELDS.index("Long_name"))

    @property
    def notes(self) -> Notes:
        """Only what was changed is touched, so that a repeated field stays repeated."""
        notes, count = self._entry.notes, len(self._fields)
        texts = [(line.text, old) for line, old in zip(self._lines, self._before, strict=True)]
        for name, (text, old) in zip(self._fields, texts, strict=False):
            if text != old:
                notes = notes.with_field(name, text)
        kept = [text for text, old in texts[count:-1] if text.strip() or text == old]
        added = texts[-1][0].strip()
        return replace(notes, comments=(*kept, added) if added else tuple(kept))

    def key(self, key: str) -> None:
        moves = {"up": -1, "shift+tab": -1, "down": 1, "tab": 1}
        if key == "enter":
            self.answer(self.notes)
        elif key in moves:
            self._view.move(moves[key])
        elif key == "ctrl+d":
            self._view.go(FIELDS.index("Controls"))
            self._line.set(", ".join(controls_of(self._entry.voice)))
        else:
            self._line.key(key)
            super().key(key)

    def paste(self, text: str) -> None:
        self._line.insert(text)

    def paint(self, screen: Area) -> None:
        title, width = f"Notes on {self._entry.voice.name.strip()}", min(110, screen.width - 6)
        inside = frame(screen, title, width, len(self._lines) + 1 + _PREVIEW_ROWS)
        rows = inside.height - 1 - _PREVIEW_ROWS
        self._view.paint(inside.part(0, 0, height=rows), self._paint_row, active=False)
        inside.text(0, rows, "─" * inside.width, "line")
        inside.part(0, rows + 1).lines(wrap(self._line.text[:2000], inside.width), "dim")

    @property
    def _line(self) -> Line:
        return self._lines[self._view.index]

    def _paint_row(self, row: Area, index: int, style: str) -> None:
        name = self._fields[index] if index < len(self._fields) else "Comment"
        label = shorten(name.replace("_", " "), _LABEL_WIDTH - 2)
        row.fill()
        row.text(0, 0, label, "accent bold" if style else "dim")
        line, room = self._lines[index], row.part(_LABEL_WIDTH, 0)
        if style:
            line.paint(room)
        elif name == "Name" and not line.text:
            room.text(0, 0, self._entry.voice.name, "dim")
        else:
            room.text(0, 0, shorten(line.text, room.width))


async def edit_notes(context: Context, path: Path, index: int) -> None:
    """Edit the notes on a voice in a file; on a copy, if the file cannot take them."""
    entries = open_contents(path).entries
    if index >= len(entries):
        raise FileError(f"{path.name} no longer has a voice {index + 1}: open it again.")
    entry = entries[index]
    if why := why_not_write_back(path):
        await annotate_copy(context, entry, why)
    elif not holds_notes(path):
        await annotate_copy(context, entry, f"{path.name} is SysEx, which has no room for notes.")
    elif (notes := await NotesForm(entry)) != entry.notes:
        try:
            save_notes(path, index, entry, notes)
        except FouropError as error:
            await confirm("Not saved", f"{error} Keep the notes on a copy?")
            await _save_copy(context, replace(entry, notes=notes))
        else:
            text = f"Saved the notes on {entry.voice.name.strip()} in {path.name}."
            context.say_saved(text, replaced=True)


async def annotate_copy(context: Context, entry: Entry, reason: str) -> None:
    """For a voice whose own place cannot hold notes. `reason` is a sentence that says why."""
    await confirm("Notes need a .txt archive", f"{reason} Write notes on a copy in a .txt archive?")
    await _save_copy(context, replace(entry, notes=await NotesForm(entry)))


async def _save_copy(context: Context, entry: Entry) -> None:
    """Asks until it succeeds, so that what was typed is never lost to a bad path."""
    while True:
        path = await ask_path("Add to archive:", f"{safe_name(entry.voice.name)}.txt", ".txt")
        try:
            if not path.exists() and path.suffix.lower() != ".txt":
                raise FileError(f"A {path.suffix} file cannot hold notes: use the ending .txt.")
            append_entry(path, entry)
        except FouropError as error:
            await confirm("Not saved", f"{error} Try again?")
        else:
            context.say(f"Added {entry.voice.name.strip()} and its notes to {short_path(path)}.")
            return
