"""Where everything goes on the Voice page. It fits 80x24; more room buys words and pictures."""

from functools import cache, partial

from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import GROUP_WORDS, OPERATOR_WORDS, OPERATORS, VOICE
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.plot import bar
from fourop.ui.pages.voice.shaping import ShapingPage
from fourop.ui.pages.voice.sound_view import SoundView
from fourop.ui.pictures.algorithm import paint_algorithm
from fourop.ui.pictures.lcd import LCD_WIDTH, paint_lcd
from fourop.ui.pictures.operator import wave_picture

ROOMY = 138
"""From this many columns the page has the bank beside it, whole words, and the sound."""

# The operator grid: each column's parameter and width. The bar takes what is left over.
_COLUMNS = {
    "ratio": 7, "fixed": 3, "range": 5, "coarse": 3, "fine": 3, "detune": 3, "wave": 3, "icon": 4,
    "out": 3, "bar": 0, "ar": 2, "d1r": 3, "d1l": 3, "d2r": 3, "rr": 2, "shift": 4, "rs": 3,
    "ls": 2, "kvs": 3, "ebs": 3, "ame": 3,
}  # fmt: skip
_FREQUENCY_PARTS = ("fixed", "range", "coarse", "fine")
_SHORTEST_BAR, _LONGEST_BAR = 7, 36
_MARGIN = 4
_WIDE = 116
_TALL = 36
_ROWS_FOR_BOTH = 15


def role_of(voice: Voice, operator: int) -> str:
    targets = voice.algorithm.targets_of(operator)
    return f"modulates {', '.join(f'OP{n}' for n in targets)}" if targets else "carrier"


class VoiceLayout:
    def __init__(self, page: ShapingPage, area: Area, sound_view: SoundView) -> None:
        self.page, self.voice, self.sound_view = page, page.session.shown_voice, sound_view
        self.area = area.part(1, 0, area.width - 2)
        self.roomy = area.canvas.width >= ROOMY
        self.large = self.area.width >= _WIDE and area.height >= _TALL
        self._styles = [page.style_of(number) for number in OPERATORS]

    def paint(self) -> None:
        area = self.area
        self._title(area)
        if self.large:
            self._algorithm(area.part(0, 2, height=9), 13)
            self._groups(area.part(min(58, area.width - 61), 2))
            top, bottom = 11, area.height
        else:
            self._algorithm(area.part(0, 1, height=3), 7)
            top, bottom = 4, area.height - 4 - (area.height > 20)
            self._lfo(area.part(26, 1))
            self._functions(area.part(0, area.height - 4))
        top += self.roomy
        self._grid(area.part(0, top - 1))
        self._pictures(area.part(0, top + 6, height=bottom - top - 6))

    def _title(self, area: Area) -> None:
        page = self.page
        paint_lcd(area, page.session.twin)
        if page.session.showing_trial:  # The slot, the star and the origin are another voice's.
            area.text(page.cell(area, 0, 0, "name", -10, "bold") + 3, 0, "trying it out", "dim")
            return
        x = page.paint_title(area, "name", page.document.source.slot)
        if page.link:
            x = area.text(x, 0, f" {page.link} linked ", "accent reverse") + 1
        if page.session.comparing:
            area.text(x, 0, " COMPARE ", "warning reverse")
        else:
            area.text(x, 0, shorten(page.origin, area.width - x - LCD_WIDTH - 1), "dim")

    def _algorithm(self, area: Area, x: int) -> None:
        page = self.page
        for y, name in enumerate(("alg", "feedback")):
            field = VOICE[name]
            area.part(0, y, x - 4).right(0, field.title if self.large else field.label, "dim")
            page.cell(area, x - 3, y, name, 1)

        def style_of(number: int) -> str:
            return "accent bold" if number == page.lit_operator else self._styles[number - 1]

        paint_algorithm(area.part(x, 0), self.voice["alg"], style_of, page.point_at_operator)

    def _groups(self, area: Area) -> None:
        for y, (group, words) in enumerate(GROUP_WORDS.items()):
            area.text(0, y, group, "bold")
            x = 11
            for name, word in words.items():
                x = area.text(x, y, word, "dim")
                x = self.page.cell(area, x + 1, y, name, -_widest(name)) + 2

    def _lfo(self, area: Area) -> None:
        put = partial(self.page.labelled, area, 0)
        put(0, lfo__wave=-8, lfo__speed=2, lfo__delay=2)
        put(1, lfo__pmd=2, lfo__pms=1, lfo__sync=-3)
        put(2, lfo__amd=2, lfo__ams=1)

    def _functions(self, area: Area) -> None:
        put = partial(self.page.labelled, area)
        put(0, 0, mode=-4, bend=2, porta__mode=-8, porta__time=2, transpose=-3, reverb=-3)
        for y, controller in enumerate(("Wheel", "Foot", "Breath"), 1):
            area.text(0, y, controller, "dim")
        put(11, 1, wheel__pitch=2, wheel__amp=2)
        put(11, 2, foot__pitch=2, foot__amp=2, foot__volume=2)
        put(11, 3, breath__pitch=2, breath__amp=2, breath__pitch_bias=3, breath__eg_bias=2)

    def _grid(self, area: Area) -> None:
        """Its first row is for the top halves of headings, and is left alone without them."""
        page = self.page
        columns, headings = _grid_columns(area.width, self.roomy)
        for y, heading in enumerate(headings, 2 - len(headings)):
            area.text(0, y, heading, "dim")
        for number, style in zip(OPERATORS, self._styles, strict=True):
            row, muted = area.part(0, number + 1, height=1), style == "line"
            mark = "×" if muted else "●" if number in self.voice.algorithm.carriers else "○"
            linked = number in page.linked
            row.text(0, 0, f"{mark} {number}", f"{style} bold{' reverse' * linked}")
            row.part(0, 0, 3).on(partial(page.session.toggle_operator, number))
            for part, x, width in columns:
                if part == "icon":
                    row.text(x, 0, wave_picture(self.voice[f"op{number}.wave"], width, 1)[0], style)
                elif part == "bar":
                    row.text(x, 0, bar(self.voice[f"op{number}.out"] / 99, width), style)
                    page.answer_bar(row.part(x, 0, width), number)
                else:
                    name = f"op{number}.{part}"
                    page.cell(row, x, 0, name, width, "dim" * muted, "-" * (name == "op1.shift"))

    def _pictures(self, area: Area) -> None:
        """The sound takes the envelopes' place, unless there is room for both."""
        view = self.sound_view
        if view.wanted or (view.wanted is None and self.roomy):
            if area.height >= _ROWS_FOR_BOTH:
                kept = area.height * 11 // 20
                view.paint(area.part(0, kept + 1))
                area = area.part(0, 0, height=kept)
            elif self.roomy:
                view.paint(area.part(area.width // 2 + 3, 0))
                area = area.part(0, 0, area.width // 2)
            else:
                view.paint(area)
                return
        self.page.paint_envelopes(area)


@cache
def _widest(name: str) -> int:
    field = VOICE.parameters[name]
    return max(len(field.display.show(value)) for value in field.values)


@cache
def _grid_columns(room: int, words: bool) -> tuple[list[tuple[str, int, int]], list[str]]:
    """Each column's part, place and width; and the lines of their headings."""

    def heading(part: str) -> list[str]:
        if part not in OPERATOR_WORDS:
            return [""] * (1 + words)
        whole = OPERATOR_WORDS[part]
        lines = ["", *(whole[0].upper() + whole[1:]).split()][-2:]
        return lines if words else [VOICE[f"op1.{part}"].label]

    def spare() -> int:
        return room - _MARGIN - sum(widths.values()) - len(widths) + 1

    widths = {part: max(width, *map(len, heading(part))) for part, width in _COLUMNS.items()}
    if spare() < _SHORTEST_BAR:
        widths = {part: width for part, width in widths.items() if part not in _FREQUENCY_PARTS}
    widths["bar"] = min(spare(), _LONGEST_BAR)
    columns, lines = [], [" " * _MARGIN] * (1 + words)
    for part, width in widths.items():
        columns.append((part, len(lines[0]), width))
        lines = [f"{line}{word:>{width}} " for line, word in zip(lines, heading(part), strict=True)]
    return columns, lines
