"""A DS bank as a document: its draft, and the waves that go with its text."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from fourop.core.errors import FouropError
from fourop.editing.document import Document, Source
from fourop.editing.drafts import Draft
from fourop.nitro.banks.bank import HIGHEST, Fault, Kind, Program, Sound
from fourop.nitro.banks.text import BankText
from fourop.nitro.files.banks import OpenedBank, open_banks
from fourop.nitro.files.building import Verdicts, all_faults, judge_waves
from fourop.nitro.files.waves import Folder, WaveFiles
from fourop.nitro.sound import audition
from fourop.sound.audio.waves import Wave
from fourop.storage.locations import working_folder

EMPTY_BANK = b"@INSTLIST\n"


def bank_draft(document: Document[BankText]) -> Draft[BankText]:
    def title(text: BankText) -> str:
        labels = (step.source.label for step in document.unsaved() if step.value is text)
        return f"the DS bank {next(labels, '')}".rstrip()

    return Draft("nitro", "nitro", document, title, lambda text: text.data, BankText)


class BankWaves:
    """The waves of one open bank, which are files in its folder or came compiled with it."""

    def __init__(self, opened: OpenedBank, folder: Path) -> None:
        self.opened, self.folder = opened, folder
        self._verdicts: Verdicts = {}
        self._converted: set[tuple[str, Kind]] = set()

    @classmethod
    def of(cls, source: Source[BankText]) -> "BankWaves":
        """For a bank that was recovered, or is new, or has been saved somewhere else."""
        folder = source.path.parent if source.path else working_folder()
        with suppress(FouropError, IndexError):
            if source.path and (opened := open_banks(source.path)[source.index]).compiled:
                return cls(opened, folder)
        return cls(OpenedBank(source.label, source.saved, WaveFiles(folder)), folder)

    def faults(self, text: BankText) -> list[Fault]:
        """Those of the text and of its waves, which are read only when it names a new one."""
        if self.opened.compiled:
            return text.faults
        if any((sound.file, sound.kind) not in self._verdicts for _, sound in text.files):
            self._verdicts |= judge_waves(text, self.folder)
        return all_faults(text, self._verdicts)

    def forget(self) -> None:
        """The files may have changed."""
        self._verdicts, self._converted = {}, set()

    def is_ready(self, program: Program, keys: Sequence[int]) -> bool:
        """Whether `play` has no wave to convert first."""
        sounds = (zone.sound for zone in map(program.zone_at, keys) if zone)
        return all((s.file, s.kind) in self._converted for s in sounds if s.kind.sampled)

    def play(
        self, program: Program, keys: Sequence[int], velocity: int = HIGHEST, hold: float = 1.0
    ) -> Wave:
        notes = []
        for key in keys:
            if zone := program.zone_at(key):
                sound = zone.sound
                wave = self.opened.wave(sound) if sound.kind.sampled else None
                self._converted.add((sound.file, sound.kind))
                notes.append(audition.play(sound, wave, key, velocity, hold).samples)
        chord = np.zeros((max(map(len, notes), default=1), 2), np.float32)
        for note in notes:
            chord[: len(note)] += note / len(notes)
        return Wave(chord, audition.RATE)

    def picture(self, sound: Sound) -> Wave | None:
        """The wave to draw, without the wait for ADPCM to be encoded."""
        faults = self._verdicts.get((sound.file, sound.kind), ())
        if not sound.kind.sampled or not all(fault.warning for fault in faults):
            return None
        if sound.kind is Kind.ADPCM and not self.opened.compiled:
            sound = replace(sound, kind=Kind.PCM16)
        try:
            return self.opened.wave(sound)
        except FouropError:
            return None

    def left_behind(self, text: BankText, folder: Path) -> list[str]:
        """The waves that are found now, but would not be if the text were saved in `folder`."""
        here, there = Folder(self.folder), Folder(folder)
        names = dict.fromkeys(sound.file for _, sound in text.files)
        return [name for name in names if here.find(name) and not there.find(name)]
