"""What is being edited, and keeping the unit in step with it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from math import inf
from typing import Any

from fourop.core.errors import LinkError
from fourop.core.midi import MIDDLE_C
from fourop.core.record import Record
from fourop.editing.document import Document, Source, Step
from fourop.editing.drafts import Draft, block_draft, voice_draft
from fourop.editing.send_queue import SendQueue
from fourop.editing.voice_lists import FROM_UNIT, edit_of, slot_of
from fourop.link.edits import TO_EDIT_PERFORMANCE, block_edits_between, changes_between
from fourop.link.link import Link
from fourop.sound.stand_ins import stand_in
from fourop.transfers.borrowing import voice_to_edit
from fourop.transfers.conversations import fetch
from fourop.transfers.readback import same_sound
from fourop.transfers.writing import write_block
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.performance import Performance, unpack_performances
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.slots import FIRST_PERFORMANCE, PRESET_SLOTS
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from fourop.tx81z.voice import Voice
from fourop.unit.memory import loaded
from fourop.unit.unit import Side, Unit

STAND_IN = "a stand-in for Yamaha's"
_BURST_SECONDS = 0.5
"""Whole voices that follow this closely, as from a held key, need the unit asked only once."""


class Session:
    def __init__(self) -> None:
        self.voice = Document(Voice.initial())
        self.performance = Document(Performance.initial())
        self.system = Document(SystemSettings.initial())
        self.effects = Document(Effects.initial())
        self.programs = Document(Programs.initial())
        self.octave = Document(OctaveTuning.initial())
        self.keyboard = Document(KeyboardTuning.initial())
        self.drafts: list[Draft[Any]] = [
            voice_draft(self.voice),
            block_draft("performance", "performance", self.performance),
            block_draft("octave", "tuning", self.octave),
            block_draft("keyboard", "tuning", self.keyboard),
        ]
        self.answering = False
        """Whether the unit has been heard from, and so can be asked before it is changed."""
        self.send_queue = SendQueue()
        self.comparing = False
        self.test_note = MIDDLE_C
        self.test_velocity = 100
        self._link: Link | None = None
        self._on_trial: Voice | None = None
        self._trial_shown = False
        self._held = self.voice.value
        """What the unit's edit buffer is believed to hold."""
        self._held_for: Source[Voice] | None = None
        """The open voice that it is a version of. With none, the next to go out goes whole."""
        self._lent = False
        """Whether it is a voice on trial."""
        self._sent_whole_at = -inf
        self._left_for_unit: dict[Document[Any], Step[Any]] = {}
        self._silent = self._holding_back = False
        self._read: set[Document[Any]] = set()
        self._unsent: set[Document[Any]] = set()
        self.voice.watchers.append(self._voice_changed)
        for document in self.records[1:]:
            document.watchers.append(partial(self._block_changed, document))

    @property
    def link(self) -> Link:
        if self._link is None:
            raise LinkError("No MIDI port is open yet.")
        return self._link

    @property
    def connected(self) -> bool:
        return self._link is not None

    @property
    def records(self) -> list[Document[Any]]:
        """Every document that has named parameters."""
        setups: list[Document[Any]] = [
            self.system,
            self.effects,
            self.programs,
            self.octave,
            self.keyboard,
        ]
        return [self.voice, self.performance, *setups]

    @property
    def twin(self) -> Unit:
        return self._link.twin if self._link else Unit()

    @property
    def operators(self) -> tuple[bool, ...]:
        """Which are switched on, OP1 first."""
        return self._link.operators if self._link else ALL_ON

    @property
    def showing_trial(self) -> bool:
        return self._on_trial is not None and self._trial_shown

    @property
    def shown_voice(self) -> Voice:
        if self._on_trial and self._trial_shown:
            return self._on_trial
        return self.voice.source.saved if self.comparing else self.voice.value

    def attach(self, link: Link) -> None:
        """Start using `link`. Nothing is sent until the user does something."""
        self.close()
        self._link, self.answering = link, False
        self._read.clear()
        # With no voice of our own open, only the changes made here may go to the unit.
        self._note_held(self.voice.value, ours=self.voice.blank)

    def close(self) -> None:
        if self._link is not None:
            self.answering = False
            self.end_trial()
            self.send_queue.clear()
            self._link.close()
            self._link = None

    def found(self, voice: Voice) -> None:
        """The unit's edit buffer, as read on connecting."""
        document = self.voice
        from_unit = document.source.label == FROM_UNIT and not document.modified
        if document.blank or document.step.found or from_unit:
            self.follow(voice)
        else:
            self._put_behind(voice)

    def find_slot(self) -> None:
        """Set a voice that was found on the unit against the slot that it came from."""
        step = self.voice.step
        if step.found and step.source.label == FROM_UNIT:
            slot = step.source.slot = slot_of(step.value, self.twin)
            stored = None if slot is None else self.twin.stored_voice(slot)
            edited = stored and not same_sound(stored, step.value)
            step.source.saved = loaded(stored) if stored and edited else step.value

    def document_for(self, record: Record) -> Document[Any]:
        return next(each for each in self.records if type(each.value) is type(record))

    def name_in(self, slot: int) -> str:
        """What a slot holds, as far as is known."""
        if slot < FIRST_PERFORMANCE:
            return self.twin.voice_name(slot)
        stored = _performance_names(self.twin.memory.get(Kind.PMEM, b""))
        return stored[slot - FIRST_PERFORMANCE] if stored else ""

    def has_read(self, document: Document[Any]) -> bool:
        return document in self._read

    def is_news(self, record: Record) -> bool:
        """Whether it differs from what the unit was believed to hold."""
        believed = self._held if isinstance(record, Voice) else self.document_for(record).value
        return not _alike(record, believed)

    def follow(self, record: Record) -> None:
        """The unit holds `record`, which did not come from here."""
        document = self.document_for(record)
        self._read.add(document)
        self._unsent.discard(document)
        if isinstance(record, Voice) and self.link.virtual and (other := stand_in(record)):
            self._open_stand_in(other, record)
            return
        if document.blank or not _alike(record, document.value):
            left = self._left_for_unit.get(document)
            self._left_for_unit[document] = document.step
            with self._silently():
                if left and left.source.label and _alike(record, left.value):
                    document.return_to(left)  # As when Compare ends: it keeps its file.
                else:
                    slot = self.twin.performance_slot if document is self.performance else None
                    document.open(Source(record, FROM_UNIT, slot=slot), found=True)
        if isinstance(record, Voice):
            self.find_slot()
            self.comparing, self._on_trial = False, None
            self._note_held(record)

    def follow_edit(self, record: Record) -> None:
        """A front-panel button has changed a value, and that can be undone here."""
        document = self.document_for(record)
        if isinstance(record, Voice):
            self._on_trial = None
            self._note_held(record)
        changes = _as_loaded(document.value).changes_to(_as_loaded(record))
        with self._silently():
            document.change(document.value.patched(changes), "a change on the panel", (*changes,))

    def catch_up(self) -> None:
        """Take what the twin has learned from a write to the unit's memory."""
        for document in self.records[2:]:
            if record := self.twin.record(type(document.value)):
                self.follow(record)
        if not self.link.two_way:
            self._note_held(self._held, ours=self.voice.blank)  # A bank reloads the edit buffer.
        elif (voice := self.twin.voice) and self._held_for and self.is_news(voice):
            self.follow(voice)

    def lose_track(self, document: Document[Any]) -> None:
        """The unit has moved to something that cannot be read; send it only changes."""
        with self._silently():
            document.open(Source(document.value.initial()))
        if document is self.voice:
            self._note_held(self.voice.value)

    def start_new(self, document: Document[Any], value: Record, label: str) -> None:
        """Take up a voice or a performance that has no file yet."""
        if document.blank:  # The unit never held the stand-in, so differences from it will not do.
            self._unsent.add(document)
            self._held_for = None if document is self.voice else self._held_for
        plain = Voice.initial() if document is self.voice else None
        document.start_new(value, f"a new {value.noun}", label, plain)

    def open_block(self, document: Document[Any], source: Source[Any]) -> None:
        if not self.has_read(document):
            self._unsent.add(document)
        document.open(source)
        self._read.add(document)

    def restore(self, document: Document[Any], source: Source[Any], value: object) -> None:
        """Take up recovered work. It reaches the unit, whole, when it is next edited or played."""
        with self._silently():
            document.open(source)
            document.change(value, "the recovered changes")
        if document is self.voice:
            self._held_for = None
        self._read.add(document)
        self._unsent.add(document)

    def hear_performance(self) -> None:
        document, link = self.performance, self.link
        if document in self._unsent:
            self.send_whole(document)
        elif not document.blank and self.twin.side is not Side.PERFORMANCE:
            cross = partial(link.send_changes, TO_EDIT_PERFORMANCE)
            whole = partial(link.send_block, document.value)
            self.send_queue.take(self._leave_compare, cross if link.two_way else whole)

    def open_voice(self, source: Source[Voice]) -> None:
        """An edit that was left there is taken up again."""
        with self._silently():
            if edit := edit_of(self.voice, source):
                self.voice.return_to(edit)
            else:
                self.voice.open(source)
        self._send_opened()

    def return_to(self, step: Step[Voice]) -> None:
        with self._silently():
            self.voice.return_to(step)
        self._send_opened()

    def resume_edit(self) -> None:
        """The unit has loaded a slot afresh, but an edit of it may be waiting here."""
        edit = edit_of(self.voice, self.voice.source)
        if edit and edit is not self.voice.step:
            self.return_to(edit)

    def performance_edits(self) -> dict[int | None, Step[Performance]]:
        """The latest edit of each stored performance that has not since been replaced."""
        edits = ((step.source.slot, step) for step in self.performance.edits())
        return {
            slot: step
            for slot, step in edits
            if slot
            and (stored := self.twin.stored_performance(slot))
            and _alike(stored, step.source.saved)
        }

    def resume_performance(self, slot: int) -> None:
        """The unit has loaded this slot afresh, but an edit of it may be waiting here."""
        document = self.performance
        if edit := self.performance_edits().get(slot):
            document.return_to(edit)
        elif not document.modified and document.source.path is None:
            document.source.slot = slot

    def _open_stand_in(self, voice: Voice, preset: Voice) -> None:
        """Show what sounds. The virtual unit is sent it with the first edit."""
        source = Source(voice, f"{STAND_IN} {preset.name}", slot=PRESET_SLOTS[preset.name])
        if self.voice.source.label != source.label or self.voice.modified:
            with self._silently():
                self.voice.open(source, found=True)
        self.comparing, self._on_trial = False, None
        self._note_held(preset, ours=False)

    def _send_opened(self) -> None:
        self._held_for = None
        if self.connected and not self._holding_back:
            if self.operators != ALL_ON:
                self.link.set_operators(ALL_ON)
            self.send_voice()

    def send_voice(self) -> None:
        self._on_trial = self._held_for = None
        self._update_unit()

    def send_whole(self, document: Document[Any]) -> None:
        if document is self.voice:
            self.send_voice()
        else:
            self._unsent.add(document)
            self._block_changed(document, document.value, document.value)

    def compare(self) -> None:
        self.comparing = not self.comparing
        self._update_unit()

    def switch_operators(self, on: Sequence[bool]) -> None:
        self._update_unit()
        self.send_queue.take(partial(self.link.set_operators, tuple(on)))

    def toggle_operator(self, operator: int) -> None:
        self.switch_operators([on != (n == operator) for n, on in enumerate(self.operators, 1)])

    def shift_test_note(self, by: int) -> None:
        self.test_note = max(24, min(108, self.test_note + by))

    def hear_voice(self) -> None:
        def cross_over() -> None:
            if self.twin.side is Side.PERFORMANCE:
                # Any voice change takes the unit to the single side; this one alters nothing.
                self.link.set_operators(self.operators)

        self._update_unit()
        self.send_queue.take(cross_over)

    def play(
        self,
        intervals: Sequence[int] = (0,),
        seconds: float = 0.8,
        note: int | None = None,
        channels: Sequence[int] | None = None,
    ) -> None:
        root = self.test_note if note is None else note
        notes = [root + interval for interval in intervals if 0 <= root + interval < 128]
        play = partial(self.link.play, after_edits=True, channels=channels)
        self.send_queue.take(partial(play, notes, self.test_velocity, seconds))

    def audition(self, voice: Voice, shown: bool = False) -> None:
        """Lend the unit another voice, and play it, until `end_trial`."""
        self.try_out(voice, shown)
        self.play(seconds=0.5)

    def try_out(self, voice: Voice, shown: bool = False) -> None:
        """The same, without a note."""
        self._on_trial, self._trial_shown = voice, shown
        self.hear_voice()

    def end_trial(self) -> None:
        if self._on_trial is not None:
            self._on_trial = None
            # The stand-in voice was never on the unit, so there is nothing to put back.
            if not self.voice.blank:
                self._update_unit()

    def _voice_changed(self, old: Voice, new: Voice) -> None:
        self.comparing, self._on_trial = False, None
        if self.connected and not self._silent:
            self._update_unit()

    def _block_changed(self, document: Document[Any], old: Block, new: Block) -> None:
        if not self.connected or self._silent:
            return
        link, unsent = self.link, document in self._unsent
        self._unsent.discard(document)
        self.send_queue.failed = False
        whole = unsent or block_edits_between(old, new) is None
        if whole and self._can_ask and not link.virtual and new.kind is not Kind.SYSTEM:
            self.send_queue.take(partial(self._replace_block, old, new))
        else:
            send = partial(link.send_block, new) if whole else partial(link.change, old, new)
            self.send_queue.take(self._leave_compare, send)

    def _replace_block(self, old: Block, new: Block) -> None:
        link = self.link

        def replace() -> Block:
            held = type(new)(fetch(link, new.kind).data)
            write_block(link, new)
            return held

        def keep(held: Block) -> None:
            if not _alike(held, old):
                self._put_behind(held.clamped())

        self.send_queue.wait_for(f"Sending the {new.noun}", replace, keep)

    def _update_unit(self) -> None:
        self.send_queue.failed = False
        self.send_queue.take(self._check_voice, self._send_voice)

    def _check_voice(self) -> None:
        """Edits made on the panel are silent, so ask before a whole voice overwrites them."""
        wanted, link = self._on_trial or self.shown_voice, self.link
        whole = self._goes_whole(wanted)
        unwatched = not link.virtual and link.now() > self._sent_whole_at + _BURST_SECONDS
        if whole and unwatched and not self._lent:
            self._ask_for_voice()
        elif whole or wanted != self._held or self.twin.comparing:
            self._leave_compare()

    def _send_voice(self) -> None:
        wanted, link = self._on_trial or self.shown_voice, self.link
        if self._goes_whole(wanted):
            link.send_voice(wanted)
            self._sent_whole_at = link.now()
        else:
            link.change_voice(self._held, wanted)
        self._note_held(wanted)
        self._lent = self._on_trial is not None

    def _goes_whole(self, wanted: Voice) -> bool:
        if self._held_for is None or (self._on_trial and wanted != self._held):
            return True
        return changes_between(self._held, wanted) is None

    def _leave_compare(self) -> None:
        if self.link.may_be_comparing:
            self._ask_for_voice()

    def _ask_for_voice(self) -> None:
        link, after_compare = self.link, self.link.may_be_comparing
        if not self._can_ask:
            return

        def take_in(owners: Voice) -> None:
            if self.is_news(owners) and not self._lent:
                self._take_in(owners, after_compare)
            if after_compare and not link.virtual:
                link.set_operators(self.operators)  # No dump says which are on.

        self.send_queue.wait_for("Checking the unit", partial(voice_to_edit, link), take_in)

    def _take_in(self, owners: Voice, after_compare: bool) -> None:
        """The unit holds another voice than was thought, and something is about to be sent."""
        shown = self.comparing, self._on_trial
        if self._held_for is self.voice.source:
            ours, label = self._held.changes_to(self.voice.value), self.voice.step.label
            (self.follow if after_compare else self.follow_edit)(owners)
            with self._silently():
                self.voice.change(self.voice.value.patched(ours), label)
        else:
            self._put_behind(owners)
        self.comparing, self._on_trial = shown

    def _put_behind(self, record: Record) -> None:
        """Work in hand stays on the screen, with what the unit holds one undo behind it."""
        document = self.document_for(record)
        in_hand = document.step
        self.follow(record)
        with self._silently():
            document.return_to(in_hand)
        if document is self.voice:
            self._held_for = None

    def _note_held(self, voice: Voice, ours: bool = True) -> None:
        self._held, self._lent = voice, False
        self._held_for = self.voice.source if ours else None

    @property
    def _can_ask(self) -> bool:
        return self.answering and not self.link.failure

    @contextmanager
    def holding_back(self) -> Iterator[None]:
        """A voice opened in this block stays off the unit until it is edited or played."""
        self._holding_back = True
        try:
            yield
        finally:
            self._holding_back = False

    @contextmanager
    def _silently(self) -> Iterator[None]:
        self._silent = True
        try:
            yield
        finally:
            self._silent = False


@lru_cache(maxsize=1)
def _performance_names(bank: bytes) -> list[str]:
    return [performance.name for performance in unpack_performances(bank)]


def _alike(one: Record, other: Record) -> bool:
    if isinstance(one, Voice) and isinstance(other, Voice):
        return same_sound(one, other)
    return _as_loaded(one) == _as_loaded(other)


def _as_loaded(record: Record) -> Record:
    return loaded(record) if isinstance(record, Voice) else record.clamped()
