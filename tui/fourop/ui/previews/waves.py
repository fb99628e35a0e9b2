"""A sampled sound on the Files page."""

from pathlib import Path

from fourop.formats.waves import decode_wave, wave_kind
from fourop.sound.audio.waves import Wave
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area
from fourop.ui.pictures.wave import paint_wave, wave_facts
from fourop.ui.previews.preview import Preview

_TALLEST = 24


class WavePreview(Preview):
    noun = "a recording"
    recording = True

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self._wave = self.read(data)
        if (kind := wave_kind(data)) and kind.foreign:
            self.noun = kind.title

    def read(self, data: bytes) -> Wave:
        """A subclass can read another kind of sampled sound."""
        return decode_wave(data)

    def paint(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        area.text(0, 0, wave_facts(self._wave), "dim")
        paint_wave(area.part(0, 2, height=_TALLEST), self._wave)

    def describe(self) -> str:
        if self._wave.warnings:
            return self._wave.warnings[0]
        play, similar = map(self.context.key_for, ("app.note", "browse.similar"))
        search = f", and {similar} finds voices that sound like it" * self.recording
        return f"This is {self.noun}: {play} plays it{search}."

    def wave(self) -> Wave:
        return self._wave
