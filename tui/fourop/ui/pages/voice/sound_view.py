"""The picture of the voice's sound, drawn on a thread that lasts only while it is out of date."""

import threading
import time
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from fourop.core.display import note_name
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.context import Context
from fourop.ui.dialogs.hearing import Hearing
from fourop.ui.kit.canvas import Area, Canvas

if TYPE_CHECKING:
    from fourop.transfers.studio_sound import StudioSound

# Longer than the wait before a held key repeats.
_SECONDS_OF_REST = 0.7


class _Subject(NamedTuple):
    voice: Voice
    operators: tuple[bool, ...]
    key: int
    velocity: int
    width: int
    height: int


class _Heard(NamedTuple):
    studio: "StudioSound"
    reading: int
    width: int
    height: int


class SoundView:
    """Only painting asks for a picture, so none is made while it is out of sight."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.wanted: bool | None = None
        """Until the user says, it is shown wherever there is room, and waits for keys to rest."""
        self.busy = False
        self._subject: _Subject | _Heard | None = None
        self._due = 0.0
        self._picture = Canvas(0, 0)

    def paint(self, area: Area) -> None:
        """The last picture stays until the next is ready. Edits made meanwhile share one."""
        session, picture = self._context.session, self._picture
        sound = session.shown_voice, session.operators, session.test_note, session.test_velocity
        studio, size = self._context.shared(Hearing).studio, (area.width, area.height)
        subject = _Heard(studio, studio.readings, *size) if studio else _Subject(*sound, *size)
        fits = (picture.width, picture.height) == size
        if subject != self._subject:
            self._subject = subject
            self._due = time.monotonic() + _SECONDS_OF_REST * (fits and not (self.wanted or studio))
            self._start()
        if fits:
            area.paste(picture)
        else:
            area.centre(area.height // 2, "Drawing the sound…", "dim")

    def _start(self) -> None:
        if not self.busy:
            self.busy = True
            thread = threading.Thread(target=self._run, name="Drawing the sound", daemon=True)
            self._context.post(thread.start)  # After this frame, and after start-up.

    def _run(self) -> None:
        while (left := self._due - time.monotonic()) > 0:
            time.sleep(left)
        subject = self._subject
        assert subject
        outcome: Canvas | Exception
        try:
            outcome = _draw(subject)
        except Exception as error:  # raised again on the interface's thread
            outcome = error
        self._context.post(partial(self._drawn, subject, outcome))

    def _drawn(self, subject: _Subject | _Heard, outcome: Canvas | Exception) -> None:
        if isinstance(outcome, Exception):
            raise outcome
        self.busy = False
        if self.wanted or isinstance(subject, _Heard) or subject == self._subject:
            self._picture = outcome
        if subject != self._subject:
            self._start()


def _draw(subject: _Subject | _Heard) -> Canvas:
    from fourop.sound.analysis import Analysis
    from fourop.ui.pictures.sound import paint_sound

    picture = Canvas(subject.width, subject.height)
    if isinstance(subject, _Heard):
        if subject.reading and not (analysis := Analysis(subject.studio.recent())).silent:
            paint_sound(picture.area, analysis, "the real unit", hold=None)
        else:
            picture.area.centre(subject.height // 2, "The real unit is silent.", "dim")
        return picture
    voice = subject.voice
    for number, on in zip(OPERATORS, subject.operators, strict=True):
        if not on:
            voice = voice.set(f"op{number}.out", 0)
    analysis = Analysis.of(voice, subject.key, subject.velocity)
    paint_sound(picture.area, analysis, f"{note_name(subject.key)} vel {subject.velocity}")
    return picture
