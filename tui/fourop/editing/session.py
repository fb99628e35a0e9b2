"""What is being edited, and keeping the unit in step with it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fourop.core.errors import LinkError
from fourop.editing.document import Document, Source
from fourop.link.link import Link
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.voice import Voice

FROM_UNIT = "the unit"


class Session:
    def __init__(self) -> None:
        self.voice = Document(Voice.initial())
        self.operators: tuple[bool, ...] = ALL_ON
        self.comparing = False
        self.test_note = 60
        self.test_velocity = 100
        self._link: Link | None = None
        self._on_trial: Voice | None = None
        self._on_unit: Voice | None = None
        self._silent = False
        self.voice.watchers.append(self._voice_changed)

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
        return [self.voice]

    @property
    def shown_voice(self) -> Voice:
        return self.voice.source.saved if self.comparing else self.voice.value

    def attach(self, link: Link) -> None:
        """Start using `link`. Nothing is sent until the user does something."""
        self.close()
        self._link = link
        self.operators = ALL_ON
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

    def follow(self, voice: Voice) -> None:
        """The unit has changed to `voice` by itself."""
        self._on_unit, self._on_trial, self.operators = voice, None, ALL_ON
        if self.voice.blank or voice.as_loaded() != self.voice.value.as_loaded():
            with self._silently():
                self.voice.open(Source(voice, FROM_UNIT))

    def open_voice(self, source: Source[Voice]) -> None:
        with self._silently():
            self.voice.open(source)
        if self.connected:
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

    def play(self, intervals: Sequence[int] = (0,), seconds: float = 0.8) -> None:
        self._update_unit()
        notes = [self.test_note + interval for interval in intervals]
        self.link.play(notes, self.test_velocity, seconds, after_edits=True)

    def audition(self, voice: Voice) -> None:
        """Lend the unit another voice, and play it, until `end_trial`."""
        self._on_trial = voice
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

    def _update_unit(self) -> None:
        wanted = self._on_trial or self.shown_voice
        if self._on_unit is None or (self._on_trial and wanted != self._on_unit):
            self.link.send_voice(wanted)
        else:
            self.link.change_voice(self._on_unit, wanted)
        self._on_unit = wanted

    @contextmanager
    def _silently(self) -> Iterator[None]:
        self._silent = True
        try:
            yield
        finally:
            self._silent = False
