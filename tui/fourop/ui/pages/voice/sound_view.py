"""The picture of the voice's sound, drawn on a thread that lasts only while it is out of date."""

import threading
from functools import partial
from typing import NamedTuple

from fourop.core.display import note_name
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area, Canvas


class _Subject(NamedTuple):
    voice: Voice
    operators: tuple[bool, ...]
    key: int
    velocity: int
    width: int
    height: int


class SoundView:
    """Only painting asks for a picture, so none is made while it is out of sight."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._subject: _Subject | None = None
        self._picture = Canvas(0, 0)
        self._thread: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def paint(self, area: Area) -> None:
        """The last picture stays until the next is ready. Edits made meanwhile share one."""
        session, picture = self._context.session, self._picture
        sound = session.shown_voice, session.operators, session.test_note, session.test_velocity
        subject = _Subject(*sound, area.width, area.height)
        if subject != self._subject and not self.busy:
            self._subject = subject
            self._thread = threading.Thread(target=self._run, args=[subject], name="scope")
            self._thread.start()
        if (picture.width, picture.height) != (area.width, area.height):
            area.centre(area.height // 2, "Drawing the sound…", "dim")
            return
        for y in range(picture.height):
            for x, cells, style in picture.runs(y):
                area.text(x, y, "".join(cells), style)

    def _run(self, subject: _Subject) -> None:
        outcome: Canvas | Exception
        try:
            outcome = _draw(subject)
        except Exception as error:  # raised again on the interface's thread
            outcome = error
        self._context.post(partial(self._drawn, outcome))

    def _drawn(self, outcome: Canvas | Exception) -> None:
        if isinstance(outcome, Exception):
            raise outcome
        self._picture, self._thread = outcome, None


def _draw(subject: _Subject) -> Canvas:
    from fourop.sound.analysis import Analysis
    from fourop.ui.pictures.sound import paint_sound

    voice, picture = subject.voice, Canvas(subject.width, subject.height)
    for number, on in zip(OPERATORS, subject.operators, strict=True):
        if not on:
            voice = voice.set(f"op{number}.out", 0)
    analysis = Analysis.of(voice, subject.key, subject.velocity)
    paint_sound(picture.area, analysis, f"{note_name(subject.key)} vel {subject.velocity}")
    return picture
