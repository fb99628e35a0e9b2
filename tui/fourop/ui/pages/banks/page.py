"""The bank builder: two lists of voices or performances, each a file's, the unit's or new."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.editing.bank_files import open_bank
from fourop.editing.banks import Bank, BankPair, Row, bank_draft
from fourop.editing.document import Document, Source
from fourop.editing.voice_files import can_save_back, entry_of
from fourop.formats.contents import Contents, Entry, open_contents
from fourop.formats.parts import ensemble_of
from fourop.formats.picking import PerformanceEntry, Sound, record_of
from fourop.formats.write_back import holds_dx7
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.bank_saving import (
    read_unit_bank,
    read_unit_performances,
    save_bank,
    save_bank_as,
    send_bank,
)
from fourop.ui.dialogs.doubts import audition_if_clean, confirm_source, open_voice
from fourop.ui.dialogs.dx7_banks import convert_file
from fourop.ui.dialogs.placing import send_ensemble
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, Picker, Prompt
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path
from fourop.ui.page import Voices
from fourop.ui.pages.banks.pane import NEW_BANK, Pane, PaneVoices
from fourop.ui.pages.browsing import ListPage
from fourop.ui.pictures.summary import paint_entry, paint_performance

_SIDES = ("left", "right")
_WIDTH_FOR_SUMMARY = 120
_ORDERS: dict[str, Callable[[Sound], Any]] = {
    "Name": lambda sound: record_of(sound).name.strip().casefold(),
    "Long name": lambda sound: sound.title.strip().casefold(),
    "Algorithm": lambda sound: record_of(sound)["alg"],
}
_OPENINGS = {
    "file": "A file…",
    "unit": "The unit's bank I",
    "new": "A new, empty bank",
    "file's performances": "The performances in a file…",
    "unit's performances": "The unit's performances",
}


class BanksPage(ListPage):
    scope = "banks"
    hints = (
        ("banks.open", "open"),
        ("banks.mark", "mark"),
        ("banks.copy", "copy"),
        ("banks.delete", "delete"),
        ("banks.save", "save"),
        ("banks.send", "send"),
        ("banks.move", "move"),
        ("banks.swap", "swap"),
        ("banks.insert", "insert"),
        ("banks.earlier banks.later", "reorder"),
        ("banks.rename", "rename"),
        ("banks.sort", "sort"),
        ("edit.undo", "undo"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._pair = BankPair()
        self.panes = [
            Pane(
                _SIDES[side],
                document,
                ListView(self._audition, self.choose, partial(self._focus, side)),
            )
            for side, document in enumerate(self._pair.documents)
        ]
        self.pane, self.other = self.panes
        self._auditioning: bool | None = None
        self._lent: dict[Source[Any], Row] = {}
        """What has been opened for editing from here. A voice's notes come back with it."""
        self.session.drafts += map(bank_draft, _SIDES, self._pair.documents)

    @property
    def view(self) -> ListView:
        return self.pane.view

    @property
    def documents(self) -> list[Document[Any]]:
        return self._pair.documents

    @property
    def auditioning(self) -> bool:
        return not self.session.voice.blank if self._auditioning is None else self._auditioning

    def add(self, entry: Sound) -> None:
        """Append to the right pane, from any page."""
        pane = self.panes[-1]
        pane.check_takes(entry)
        count = len(pane.bank.rows)
        pane.document.change(pane.bank.inserted(count, [Row(entry)]), f"adding {entry.title}")
        pane.place(count + 1)
        if not self.pane.bank.rows:  # Sending and saving act on the pane with the cursor.
            self._focus(self.panes.index(pane))
        key = self.context.key_for("app.banks")
        self.context.say(
            f"Added {entry.title} to {pane.title} as {pane.noun} {count + 1}. {key} shows it."
        )

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        pane, name = self.pane, Path(self.pane.document.source.label or "bank").stem
        entries = pane.bank.entries
        if several and entries and pane.marked:
            yield Voices.several(name, [entries[at] for at in pane.marked], "The marked voices")
        if several and entries[1:]:
            yield Voices.several(name, entries, f"All of {pane.title}")
        if pane.entry:
            yield Voices.one(pane.entry, "under the cursor")
        yield from super().voices_at_hand(several)

    async def load(self, path: Path, performances: bool = False) -> None:
        if holds_dx7(path) and not performances:
            # It has no path, so it is new work and no save can reach the DX7 file.
            entries = await convert_file(self.context, path)
            self._show(Source(Bank(), f"DX7 {path.name}"))
            self.pane.document.change(Bank.of(entries), "the conversion")
            return
        source, contents = open_bank(path, performances)
        self._show(source)
        for warning in (*contents.errors, *contents.warnings):
            self.context.warn(warning)

    async def save_draft(self, document: Document[Any]) -> None:
        self._focus(self.documents.index(document))
        await self.save()

    def hidden(self) -> None:
        self.session.end_trial()

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        if (entry := self.pane.entry) and len(intervals) == 1:
            audition_if_clean(self.session, entry)
        else:
            super().sound(intervals, seconds)

    def paint(self, area: Area) -> None:
        width = area.width // (3 if area.width >= _WIDTH_FOR_SUMMARY else 2)
        key = self.context.key_for
        advice = (
            f"Press {key('banks.open')} to open a file or the unit's bank I here.",
            f"Build a bank here: {key('banks.copy')} copies from the other pane, "
            "and the Files and Search pages add to this one.",
        )
        for side, pane in enumerate(self.panes):
            pane.paint(area.part(side * width, 0, width), pane is self.pane, advice[side])
        if area.width >= _WIDTH_FOR_SUMMARY:
            sound = self.pane.sound
            inside = area.part(2 * width, 0).box(sound.title if sound else "")
            if isinstance(sound, Entry):
                paint_entry(inside, sound)
            elif sound:
                paint_performance(inside, sound.performance)

    def describe(self) -> str:
        there = self.other.sound
        target = f"over {record_of(there).name.strip()} in" if there else "at the end of"
        if self.pane.performing:
            key = self.context.key_for("banks.send-with-voices")
            return f"Copying puts it {target} {self.other.title}. {key} sends with voices."
        audition = f"Audition is {'on' if self.auditioning else 'off'}."
        return f"Copying puts it {target} {self.other.title}. {audition}"

    async def choose(self) -> None:
        sound = self._sound()
        source = self._lend(self.pane, self.pane.at)
        document = self.session.document_for(source.saved)
        if isinstance(sound, Entry):
            await open_voice(self.session, source)
        else:
            await confirm_source(source, "Open and send it")
            await unit_memory.read_missing(self.context, [document])
            self.session.end_trial()
            self.session.open_block(document, source)
        self.context.pages.show(source.saved.noun)
        self.context.say(f"Saving puts it back in {source.label}.")

    def undo(self) -> None:
        self.context.say(f"Undid {label}." if (label := self._pair.undo()) else "Nothing to undo.")

    def redo(self) -> None:
        self.context.say(f"Redid {label}." if (label := self._pair.redo()) else "Nothing to redo.")

    @action("left h", "To the left pane", "Move")
    def left(self) -> None:
        self._focus(0)

    @action("right l", "To the right pane", "Move")
    def right(self) -> None:
        self._focus(1)

    @action("e", "Open a file, the unit or a new list", "File")
    async def open(self) -> None:
        choice = await Picker("Open", [Option(*each) for each in _OPENINGS.items()])
        if choice.startswith("file"):
            await self.load(await ask_path("Open:"), performances=choice != "file")
        elif choice.startswith("unit"):
            read = read_unit_bank if choice == "unit" else read_unit_performances
            self._show(await read(self.context))
        else:
            self._show(Source(Bank(), NEW_BANK))

    @action("m", "Mark or unmark the voice", "Edit")
    def mark(self) -> None:
        if self.pane.sound:
            self.pane.marks ^= {self.pane.bank.rows[self.pane.at].tag}
            self.view.move(1)

    @action("*", "Mark all, or none", "Edit")
    def mark_all(self) -> None:
        self.pane.marks = set() if self.pane.marked else {row.tag for row in self.pane.bank.rows}

    @action("y", "Copy over a slot in the other pane", "Edit")
    def copy(self) -> None:
        entries = [row.entry for row in self._chosen_rows()]
        self._deliver(self.other.bank.overwritten(self.other.at, entries), len(entries), "copy")

    @action("i", "Insert a copy in the other pane", "Edit")
    def insert(self) -> None:
        rows = [Row(row.entry) for row in self._chosen_rows()]
        self._deliver(self.other.bank.inserted(self.other.at, rows), len(rows), "insertion")

    @action("ctrl+x", "Move to the other pane", "Edit")
    def move(self) -> None:
        rows, rest = self._chosen_rows(), self.pane.bank.without(self._chosen())
        self._deliver(self.other.bank.inserted(self.other.at, rows), len(rows), "move", rest)

    @action("s", "Swap with the marked or opposite voice", "Edit")
    def swap(self) -> None:
        pane, other = self.pane, self.other
        pair = pane.marked if len(pane.marked) != 1 else [*pane.marked, pane.at]
        if len(pair) == 2 and max(pair) < len(pane.bank.rows):
            pane.document.change(pane.bank.swapped(*pair), "the swap")
            pane.marks.clear()
        elif not pair and pane.sound and other.sound:
            other.check_takes(pane.sound)
            changes = {
                pane.document: pane.bank.overwritten(pane.at, [other.sound]),
                other.document: other.bank.overwritten(other.at, [pane.sound]),
            }
            self._pair.change_both(changes, "the swap")
        else:
            raise FouropError("To swap, mark two in one bank, or put each pane's cursor on one.")

    @action("K shift+up", "Move the voice up the list", "Edit")
    def earlier(self) -> None:
        self._shift(-1)

    @action("J shift+down", "Move the voice down the list", "Edit")
    def later(self) -> None:
        self._shift(1)

    @action("N", "Insert an INIT VOICE or SINGLE", "Edit")
    def new(self) -> None:
        pane = self.pane
        sound = (
            PerformanceEntry(Performance.initial()) if pane.performing else Entry(Voice.initial())
        )
        bank = pane.bank.inserted(pane.at, [Row(sound)])
        pane.document.change(bank, f"the new {bank.noun}")

    @action("delete", "Delete", "Edit")
    def delete(self) -> None:
        chosen = self._chosen()
        voices = counted(len(chosen), self.pane.noun)
        self.pane.document.change(self.pane.bank.without(chosen), f"deleting {voices}")
        self.context.say(f"Deleted {voices}.")

    @action("r", "Rename", "Edit")
    async def rename(self) -> None:
        sound = self._sound()
        record = record_of(sound)
        rename = partial(record.set, record.table.texts[0].name)
        renamed = await Prompt("Name: ", rename, record.name.rstrip(), limit=10)
        self._replace(_holding(sound, renamed), "the new name")

    @action("z", "Sort the marked voices, or all", "Edit")
    async def sort(self) -> None:
        options = [Option(key, name) for name, key in _ORDERS.items()]
        key = await Picker("Sort by", options[:1] if self.pane.performing else options)
        bank = self.pane.bank
        indexes = self.pane.marked or range(len(bank.rows))
        self.pane.document.change(bank.ordered(indexes, key), "the sort")

    @action("v", "Put what you are editing in this slot", "Edit")
    def put(self) -> None:
        document = self.session.performance if self.pane.performing else self.session.voice
        self._put(document, self.pane, self.pane.at)
        name = document.value.name
        self.context.say(f"Put {name} in {self.pane.title} #{self.pane.at + 1}.")

    @action("a", "Audition as you move: on or off", "Listen")
    def audition(self) -> None:
        self._auditioning = not self.auditioning
        self.session.end_trial()
        self._audition()

    @action("w ctrl+s", "Save this pane where it came from", "File")
    async def save(self) -> None:
        self.session.end_trial()
        await save_bank(self.context, self.pane.document)

    @action("W", "Save this pane as…", "File")
    async def save_as(self) -> None:
        await save_bank_as(self.context, self.pane.document)

    @action("S", "Send this pane to the unit", "MIDI")
    async def send(self) -> None:
        self.session.end_trial()
        await send_bank(self.context, self.pane.document)

    @action("I", "Send the performance with its voices", "MIDI")
    async def send_with_voices(self) -> None:
        sound, path = self._sound(), self.pane.document.source.path
        if isinstance(sound, Entry):
            raise FouropError("This is a voice: move to a performance.")
        contents = open_contents(path) if path else Contents(self.pane.title, "", [], [])
        if not contents.entries and (voices := self.other.bank.entries[:BANK_SIZE]):
            padded = voices + [Entry(Voice.initial())] * (BANK_SIZE - len(voices))
            contents = replace(contents, entries=padded)
        self.session.end_trial()
        await send_ensemble(self.context, ensemble_of(sound, contents))

    def _focus(self, side: int) -> None:
        self.pane, self.other = self.panes[side], self.panes[1 - side]

    def _show(self, source: Source[Bank]) -> None:
        self.pane.document.open(source)
        self.pane.place(0)

    def _audition(self) -> None:
        if self.auditioning and self.pane.entry:
            audition_if_clean(self.session, self.pane.entry)

    def _sound(self) -> Sound:
        if not self.pane.sound:
            noun = self.pane.noun or "voice"
            raise FouropError(f"There is no {noun} here: move to one, or open a bank.")
        return self.pane.sound

    def _chosen(self) -> list[int]:
        """The marked voices, or else the one under the cursor."""
        if not self.pane.marked:
            self._sound()
        return self.pane.marked or [self.pane.at]

    def _chosen_rows(self) -> list[Row]:
        return [self.pane.bank.rows[index] for index in self._chosen()]

    def _replace(self, entry: Sound, label: str) -> None:
        self.pane.document.change(self.pane.bank.overwritten(self.pane.at, [entry]), label)

    def _lend(self, pane: Pane, at: int) -> Source[Any]:
        """A row is lent only once, so that it keeps its edits wherever it moves."""
        row, label = pane.bank.rows[at], f"{pane.title} #{at + 1}"
        source = next((each for each, lent in self._lent.items() if lent == row), None)
        source = source or Source(record_of(row.entry), doubt=row.entry.doubt)
        source.label, source.neighbours = label, PaneVoices(pane, self._lent, self._lend)
        source.give_back = partial(self._take_back, self.session.document_for(source.saved))
        self._lent[source] = row
        return source

    def _put(self, document: Document[Any], pane: Pane, at: int) -> None:
        lent = self._lent.get(document.source)
        name, slot = document.value.name, f"{pane.title} #{at + 1}"
        if lent:
            entry = _holding(lent.entry, document.value)
        elif pane.performing:
            entry = PerformanceEntry(document.value, document.source.doubt)
        else:
            entry = entry_of(document)
        pane.document.change(pane.bank.overwritten(at, [entry]), f"putting {name} in")
        if lent:
            self._lent[document.source] = pane.bank.rows[at]
            document.mark_saved(None, slot)

    async def _take_back(self, edited: Document[Any]) -> bool:
        """The list is saved too, unless that would save more than this or write the unit."""
        row = self._lent[edited.source]
        if not (pane := next((each for each in self.panes if row in each.bank.rows), None)):
            return False
        at, document = pane.bank.rows.index(row), pane.document
        saves = can_save_back(document.source) and not document.modified
        self._put(edited, pane, at)
        if saves:
            await save_bank(self.context, document)
            text = f"Saved {edited.value.name} in {pane.title} #{at + 1}."
            self.context.say_saved(text, replaced=pane.bank.rows[at] != row)
        else:
            self._focus(self.panes.index(pane))
            key = self.context.key_for("app.banks")
            self.context.say(
                f"Put back as #{at + 1} in the bank builder: press {key} to save there."
            )
        return True

    def _shift(self, by: int) -> None:
        pane = self.pane
        if (bank := pane.bank.shifted(self._chosen(), by)) != pane.bank:
            pane.document.change(bank, "the new order", gesture=by)
            pane.place(pane.at + by)

    def _deliver(self, there: Bank, count: int, noun: str, here: Bank | None = None) -> None:
        pane, other, voices = self.pane, self.other, counted(count, self.pane.noun)
        other.check_takes(pane.bank.rows[0].entry)
        changes = {other.document: there, pane.document: here or pane.bank}
        self._pair.change_both(changes, f"the {noun} of {voices}")
        other.place(other.at + count)
        pane.marks.clear()
        self.context.say(f"Put {voices} in {other.title}.")


def _holding(sound: Sound, record: Any) -> Sound:
    """With its notes and any doubt as they were."""
    return (
        replace(sound, voice=record)
        if isinstance(sound, Entry)
        else sound._replace(performance=record)
    )
