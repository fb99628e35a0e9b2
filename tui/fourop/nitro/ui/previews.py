"""The Nintendo DS's files on the Files page."""

from pathlib import Path

from fourop.core.midi import MIDDLE_C
from fourop.core.text import counted
from fourop.nitro.banks.bank import Layout, Program
from fourop.nitro.compiled.swav import read_swav
from fourop.nitro.files.banks import read_banks
from fourop.nitro.files.kinds import SWAR, SWAV, nitro_kind
from fourop.nitro.ui.document import BankWaves
from fourop.nitro.ui.layout import fault_count, program_name, sound_name
from fourop.sound.audio.waves import Wave
from fourop.ui.context import Context
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.previews.preview import Preview
from fourop.ui.previews.waves import WavePreview


class BankPreview(Preview):
    """A bank's programs, or a sound archive's banks."""

    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self.noun, self._banks = nitro_kind(data) or "", read_banks(data, path)

    def paint(self, area: Area) -> None:
        area, first = area.part(1, 0, area.width - 2), self._banks[0]
        if len(self._banks) > 1:
            heading = counted(len(self._banks), "bank")
            rows = [
                (f"{each.id:8} {each.name}", counted(len(each.bank.programs), "program"))
                for each in self._banks[: area.height]
            ]
        else:
            heading = counted(len(first.bank.programs), "program")
            rows = [
                (f"{each.number:>5} {program_name(each)}", _contents(each))
                for each in first.bank.programs[: area.height]
            ]
        area.text(0, 0, heading, "bold")
        if not first.compiled:
            area.right(0, fault_count(first.text.faults), "warning")
        for y, (name, aside) in enumerate(rows, 1):
            area.text(0, y, shorten(name, area.right(y, shorten(aside, 24), "dim") - 1))

    def wave(self) -> Wave | None:
        """The first program, as near to middle C as it goes."""
        for program in self._banks[0].bank.programs[:1]:
            key = MIDDLE_C if program.zone_at(MIDDLE_C) else program.zones[0].low
            return BankWaves(self._banks[0], self.path.parent).play(program, [key])
        return None


def _contents(program: Program) -> str:
    if program.layout is Layout.SINGLE:
        return sound_name(program.zones[0].sound) if program.label else ""
    return counted(len(program.zones), "drum" if program.layout is Layout.DRUM_SET else "zone")


class SwavPreview(WavePreview):
    noun = SWAV
    recording = False

    def read(self, data: bytes) -> Wave:
        return read_swav(data).wave()


class SwarPreview(Preview):
    def describe(self) -> str:
        return f"This is {SWAR}: open the .sbnk that goes with it."
