"""What is being edited, and keeping the unit in step with it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from fourop.core.errors import LinkError
from fourop.core.midi import MIDDLE_C
from fourop.core.record import Record
from fourop.editing.document import Document, Source
from fourop.editing.drafts import Draft, block_draft, voice_draft
from fourop.link.link import Link
from fourop.tx81z.block import Block
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from fourop.tx81z.voice import Voice
from fourop.unit.memory import loaded
from fourop.unit.unit import Side, Unit

FROM_UNIT = "the unit"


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
        self.operators: tuple[bool, ...] = ALL_ON
        self.comparing = False
        self.test_note = MIDDLE_C
        self.test_velocity = 100
        self._link: Link | None = None
        self._on_trial: Voice | None = None
        self._trial_shown = False
        self._on_unit: Voice | None = None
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
    def shown_voice(self) -> Voice:
        if self._on_trial and self._trial_shown:
            return self._on_trial
        return self.voice.source.saved if self.comparing else self.voice.value

    def attach(self, link: Link) -> None:
        """Start using `link`. Nothing is sent until the user does something."""
        self.close()
        self._link = link
        self.operators = ALL_ON
        self._read.clear()
        # With no voice of our own open, only the changes made here may go to the unit.
        self._on_unit = self.voice.value if self.voice.blank else None

    def close(self) -> None:
        if self._link is not None:
            self.end_trial()
            self._link.close()
            self._link = None

    def found(self, voice: Voice) -> None:
        """The unit's edit buffer, as read on connecting.

        Work in hand stays on the screen, with the unit's voice one undo behind it.
        """
        own_work = self.voice.modified or self.voice.source.label not in ("", FROM_UNIT)
        in_hand = self.voice.step
        self.follow(voice)
        if own_work:
            with self._silently():
                self.voice.return_to(in_hand)
            self._on_unit = None

    def document_for(self, record: Record) -> Document[Any]:
        return next(each for each in self.records if type(each.value) is type(record))

    def has_read(self, document: Document[Any]) -> bool:
        return document in self._read

    def follow(self, record: Record) -> None:
        """The unit holds `record`, which did not come from here."""
        document = self.document_for(record)
        self._read.add(document)
        self._unsent.discard(document)
        if isinstance(record, Voice):
            self._on_unit, self._on_trial, self.operators = record, None, ALL_ON
        if document.blank or _as_loaded(record) != _as_loaded(document.value):
            with self._silently():
                document.open(Source(record, FROM_UNIT))

    def follow_edit(self, record: Record) -> None:
        """A front-panel button has changed a value, and that can be undone here."""
        document = self.document_for(record)
        if isinstance(record, Voice):
            self._on_unit, self._on_trial = record, None
        changes = _as_loaded(document.value).changes_to(_as_loaded(record))
        with self._silently():
            document.change(document.value.patched(changes), "a change on the panel", (*changes,))

    def catch_up(self) -> None:
        """Take the setups from the twin, after the unit's memory was written behind our back."""
        for document in self.records[2:]:
            if record := self.twin.record(type(document.value)):
                self.follow(record)

    def lose_track(self, document: Document[Any]) -> None:
        """The unit has moved to something that cannot be read; send it only changes."""
        with self._silently():
            document.open(Source(document.value.initial()))
        if document is self.voice:
            self._on_unit = self.voice.value

    def open_block(self, document: Document[Any], source: Source[Any]) -> None:
        known = self.has_read(document)
        with nullcontext() if known else self._silently():
            document.open(source)
        if not known:
            self.link.send_block(source.saved)
            self._read.add(document)

    def restore(self, document: Document[Any], source: Source[Any], value: object) -> None:
        """Take up recovered work. It reaches the unit, whole, when it is next edited or played."""
        with self._silently():
            document.open(source)
            document.change(value, "the recovered changes")
        if document is self.voice:
            self._on_unit = None
        self._read.add(document)
        self._unsent.add(document)

    def hear_performance(self) -> None:
        heard = self.twin.side is Side.PERFORMANCE and self.performance not in self._unsent
        if not heard and not self.performance.blank:
            self._unsent.discard(self.performance)
            self.link.send_performance(self.performance.value)

    def open_voice(self, source: Source[Voice]) -> None:
        with self._silently():
            self.voice.open(source)
        self._on_unit = None
        if self.connected and not self._holding_back:
            if self.operators != ALL_ON:
                self.operators = ALL_ON
                self.link.set_operators(ALL_ON)
            self.send_voice()

    def send_voice(self) -> None:
        self._on_trial = self._on_unit = None
        self._update_unit()

    def compare(self) -> None:
        self.comparing = not self.comparing
        self._update_unit()

    def switch_operators(self, on: Sequence[bool]) -> None:
        self._update_unit()
        self.operators = tuple(on)
        self.link.set_operators(self.operators)

    def hear_voice(self) -> None:
        self._update_unit()
        if self.twin.side is Side.PERFORMANCE:
            # Any voice change takes the unit to the single side; this one alters nothing.
            self.link.set_operators(self.operators)

    def play(
        self,
        intervals: Sequence[int] = (0,),
        seconds: float = 0.8,
        note: int | None = None,
        channels: Sequence[int] | None = None,
    ) -> None:
        root = self.test_note if note is None else note
        notes = [root + interval for interval in intervals if 0 <= root + interval < 128]
        self.link.play(notes, self.test_velocity, seconds, after_edits=True, channels=channels)

    def audition(self, voice: Voice, shown: bool = False) -> None:
        """Lend the unit another voice, and play it, until `end_trial`."""
        self._on_trial, self._trial_shown = voice, shown
        self.hear_voice()
        self.play(seconds=0.5)

    def end_trial(self) -> None:
        if self._on_trial is not None:
            self._on_trial = None
            # The stand-in voice was never on the unit, so there is nothing to put back.
            if not self.voice.blank:
                self._update_unit()

    def _voice_changed(self, old: Voice, new: Voice) -> None:
        self.comparing, self._on_trial = False, None
        if self.connected and not self._silent:
            if self._on_unit is None:
                self._on_unit = old
                self.link.send_voice(old)
            self._update_unit()

    def _block_changed(self, document: Document[Any], old: Block, new: Block) -> None:
        if self.connected and not self._silent:
            if document in self._unsent:
                self._unsent.remove(document)
                self.link.send_block(new)
            else:
                self.link.change(old, new)

    def _update_unit(self) -> None:
        wanted = self._on_trial or self.shown_voice
        if self._on_unit is None or (self._on_trial and wanted != self._on_unit):
            self.link.send_voice(wanted)
        else:
            self.link.change_voice(self._on_unit, wanted)
        self._on_unit = wanted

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


def _as_loaded(record: Record) -> Record:
    return loaded(record) if isinstance(record, Voice) else record.clamped()
