"""Hearing and opening DX7 voices. Only their conversions ever go to the unit."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.errors import FouropError
from fourop.design.conversion.result import Converted
from fourop.dx7.dumps import Dx7Entry
from fourop.editing.document import Neighbours
from fourop.editing.dx7_voices import Conversions, ConvertedVoices, name_of
from fourop.formats.contents import Entry
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.doubts import open_voice
from fourop.ui.kit.work import Work

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave

_HOLD, _RATE = 0.8, 44_100


class Converting:
    def __init__(self, context: Context) -> None:
        self._context, self._made = context, Conversions()
        self.busy = False
        self._wanted: tuple[Dx7Entry, Callable[[], object]] | None = None
        self.failures: dict[Dx7Entry, str] = {}
        self._files: dict[Path, ConvertedVoices] = {}
        context.on_close.append(self._made.close)

    def known(self, original: Dx7Entry) -> Converted[Voice] | None:
        return self._made.known(original)

    def entry(self, original: Dx7Entry) -> Entry | None:
        converted = self.known(original)
        return Entry(converted.voice, doubt=original.doubt) if converted else None

    def want(self, original: Dx7Entry, ready: Callable[[], object]) -> None:
        """Convert it on a thread. Whatever was wanted before is forgotten, with its `ready`."""
        if original not in self.failures:
            self.failures.clear()  # Coming back to one of them tries it again.
            self._wanted = original, ready
            self._start()

    async def wait_for(self, original: Dx7Entry) -> Converted[Voice]:
        if known := self.known(original):
            return known
        return await Work("Converting", partial(self._made.quick, original), brief=True)

    async def edit(self, path: Path, originals: Sequence[Dx7Entry], index: int) -> None:
        voices = self._files.get(path)
        if not voices or voices.originals != tuple(originals):
            voices = self._files[path] = ConvertedVoices(path, tuple(originals), self._made)
        await self.open(voices, index)

    async def open(self, voices: Neighbours[Voice], index: int) -> None:
        assert isinstance(voices, ConvertedVoices)
        context, converted = self._context, await self.wait_for(voices.originals[index])
        await open_voice(context.session, voices.source(index))
        context.pages.show("voice")
        if not context.session.voice.modified:
            refine, hear = map(context.key_for, ("voice.refine", "voice.original"))
            context.say(
                f"Converted: {converted.distance:.1f} dB from the original, "
                f"which {hear} plays. {refine} refines it."
            )

    async def play_original(self, original: Dx7Entry) -> None:
        context, session = self._context, self._context.session
        context.speaker.wake()
        render = partial(_render, original, session.test_note, session.test_velocity)
        context.speaker.play_wave(await Work("Rendering", render, brief=True))
        context.say(f"The original {name_of(original)}, from fourop's DX7 model on this computer.")

    def _start(self) -> None:
        if self._wanted and not self.busy:
            self.busy = True
            work = partial(self._run, self._wanted[0])
            threading.Thread(target=work, name="Converting", daemon=True).start()

    def _run(self, original: Dx7Entry) -> None:
        failure = None
        try:
            self._made.quick(original)
        except Exception as error:  # dealt with on the interface's thread
            failure = error
        self._context.post(partial(self._finished, original, failure))

    def _finished(self, original: Dx7Entry, failure: Exception | None) -> None:
        self.busy = False
        if isinstance(failure, FouropError):
            self.failures[original] = str(failure)
        elif failure:
            raise failure
        if self._wanted and self._wanted[0] == original:
            ready, self._wanted = self._wanted[1], None
            ready()
        self._start()


def _render(original: Dx7Entry, key: int, velocity: int) -> "Wave":
    from fourop.sound.audio.waves import Wave
    from fourop.sound.dx7.note import render_dx7

    samples = render_dx7(original.voice, key, velocity, _HOLD, rate=_RATE)
    return Wave(samples / max(1.0, float(abs(samples).max())), _RATE)
