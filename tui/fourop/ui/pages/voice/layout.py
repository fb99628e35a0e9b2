"""Where everything goes on the Voice page. All of it fits 80x24; more room buys larger pictures."""

from functools import partial

from fourop.tx81z.envelope import Envelope
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.plot import bar
from fourop.ui.pages.fields import FieldPage
from fourop.ui.pages.voice.sound_view import SoundView
from fourop.ui.pictures.algorithm import paint_algorithm
from fourop.ui.pictures.lcd import LCD_WIDTH, paint_lcd
from fourop.ui.pictures.operator import paint_envelope, wave_picture

# The operator grid: each column's parameter and width. The bar takes what is left over.
_FREQUENCY = {"ratio": 7}
_FREQUENCY_PARTS = {"fixed": 3, "range": 5, "coarse": 3, "fine": 3}
_REST = {
    "detune": 3, "wave": 3, "icon": 4, "out": 3, "bar": 0, "ar": 2, "d1r": 3, "d1l": 3, "d2r": 3,
    "rr": 2, "shift": 4, "rs": 3, "ls": 2, "kvs": 3, "ebs": 3, "ame": 3,
}  # fmt: skip
_MARGIN = 4
_WIDE = 120
_TALL = 36
_ROWS_FOR_BOTH = 15


def role_of(voice: Voice, operator: int) -> str:
    targets = voice.algorithm.targets_of(operator)
    return f"modulates {', '.join(f'OP{n}' for n in targets)}" if targets else "carrier"


class VoiceLayout:
    def __init__(self, page: FieldPage, area: Area, sound_view: SoundView | None) -> None:
        self.sound_view = sound_view
        self.page, self.voice = page, page.session.shown_voice
        self.area = area.part(1, 0, area.width - 2)
        self.wide = area.width >= _WIDE
        self.large = self.wide and area.height >= _TALL
        self._styles = {number: self._style(number) for number in OPERATORS}

    def paint(self) -> None:
        area = self.area
        top = 11 if self.large else 4
        self._title(area)
        self._common(area.part(0, 1 + self.large, height=9 if self.large else 3))
        self._grid(area.part(0, top))
        functions = area.height - 4 - self.large
        self._pictures(area.part(0, top + 6, height=functions - top - 6 - (area.height > 20)))
        self._functions(area.part(0, functions))

    def _style(self, operator: int) -> str:
        if not self.page.session.operators[operator - 1]:
            return "line"
        return "carrier" if operator in self.voice.algorithm.carriers else "modulator"

    def _title(self, area: Area) -> None:
        session = self.page.session
        x = self.page.paint_title(area, "name", session.twin.slot)
        if session.comparing:
            area.text(x, 0, " COMPARE ", "warning reverse")
        else:
            area.text(x, 0, shorten(self.page.origin, area.width - x - LCD_WIDTH - 1), "dim")
        paint_lcd(area, session.twin)

    def _common(self, area: Area) -> None:
        put = partial(self.page.labelled, area)
        put(0, 0, alg=1)
        put(1, 1, feedback=1)
        paint_algorithm(area.part(9 if self.large else 7, 0), self.voice["alg"], self._style)
        x = 58 if self.large else 26
        put(x, 0, lfo__wave=-8, lfo__speed=2, lfo__delay=2)
        put(x, 1, lfo__pmd=2, lfo__pms=1, lfo__sync=-3)
        put(x, 2, lfo__amd=2, lfo__ams=1)
        if self.large:
            area.text(x, 4, "●", "carrier")
            area.text(x + 2, 4, "carrier: heard, so its level is loudness", "dim")
            area.text(x, 5, "○", "modulator")
            area.text(x + 2, 5, "modulator: its level is brightness", "dim")

    def _grid(self, area: Area) -> None:
        columns = _FREQUENCY | (_FREQUENCY_PARTS if self.wide else {}) | _REST
        gap = 1 + (area.width >= 140)
        spare = area.width - _MARGIN - sum(columns.values()) - gap * (len(columns) - 1)
        columns["bar"] = min(spare, 36)
        for number in OPERATORS:
            muted = not self.page.session.operators[number - 1]
            mark = "×" if muted else "●" if number in self.voice.algorithm.carriers else "○"
            area.text(0, number, f"{mark} {number}", f"{self._style(number)} bold")
            area.part(0, number, 3, 1).on(partial(self.page.session.toggle_operator, number))
        x = _MARGIN
        for part, width in columns.items():
            if field := VOICE.fields.get(f"op1.{part}"):
                area.text(x, 0, field.label.rjust(width), "dim")
            for number in OPERATORS:
                self._operator_cell(area.part(x, number, width, 1), number, part)
            x += width + gap

    def _operator_cell(self, spot: Area, number: int, part: str) -> None:
        voice, style = self.voice, self._styles[number]
        if part == "icon":
            spot.lines(wave_picture(voice[f"op{number}.wave"], spot.width, 1), style)
        elif part == "bar":
            spot.text(0, 0, bar(voice[f"op{number}.out"] / 99, spot.width), style)
        else:
            name, ink = f"op{number}.{part}", "dim" if style == "line" else ""
            self.page.cell(spot, 0, 0, name, spot.width, ink, "-" * (name == "op1.shift"))

    def _pictures(self, area: Area) -> None:
        """The sound takes the envelopes' place, unless there is room for both."""
        if self.sound_view:
            kept = area.height // 3 if area.height >= _ROWS_FOR_BOTH else 0
            self.sound_view.paint(area.part(0, kept + bool(kept)))
            area = area.part(0, 0, height=kept)
        if area.height:
            self._operator_pictures(area)

    def _operator_pictures(self, area: Area) -> None:
        stride = (area.width + 2) // 4
        for number in OPERATORS:
            panel, style = area.part((number - 1) * stride, 0, stride - 2), self._style(number)
            if panel.height < 12:
                panel.text(0, 0, str(number), f"{style} bold")
                panel = panel.part(2, 0)
            else:
                x = panel.text(0, 0, f"OP{number}", f"{style} bold")
                panel.text(x + 2, 0, role_of(self.voice, number), "dim")
                rows = min(6, panel.height // 4)
                wave = wave_picture(
                    self.voice[f"op{number}.wave"], min(panel.width, 4 * rows), rows
                )
                panel.part(0, 2).lines(wave, style)
                panel = panel.part(0, rows + 3)
            paint_envelope(panel, Envelope.of(self.voice, number), style)

    def _functions(self, area: Area) -> None:
        put = partial(self.page.labelled, area)
        put(0, 0, mode=-4, bend=2, porta__mode=-8, porta__time=2, transpose=-3, reverb=-3)
        for y, controller in enumerate(("Wheel", "Foot", "Breath"), 1):
            area.text(0, y, controller, "dim")
        put(11, 1, wheel__pitch=2, wheel__amp=2)
        put(11, 2, foot__pitch=2, foot__amp=2, foot__volume=2)
        put(11, 3, breath__pitch=2, breath__amp=2, breath__pitch_bias=3, breath__eg_bias=2)
