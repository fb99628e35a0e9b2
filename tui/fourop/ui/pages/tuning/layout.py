"""Where everything goes on the Tuning page: the keys on the left, and charts beside them."""

from functools import partial
from typing import TYPE_CHECKING

from fourop.core.display import note_name
from fourop.tx81z.tuning import SCALES
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.pictures.tuning import FIFTH, INTERVALS, MAJOR_THIRD, paint_charts

if TYPE_CHECKING:
    from fourop.ui.pages.tuning.page import TuningPage

# Each column's heading, the ending of its field's name, and its width.
_COLUMNS = (("NOTE", ".note", 4), ("FINE", ".fine", 4), ("CENTS", ".cents", 7), ("Hz", ".hz", 7))
_PANEL_COLUMN = ("PANEL", "", 7)
_WIDE = 120
_TABS = ("Octave", "Full keyboard")


class TuningLayout:
    def __init__(self, page: "TuningPage", area: Area) -> None:
        self.page, self.tuning = page, page.tuning
        self.area = area.part(1, 0, area.width - 2)
        self.wide = area.width >= _WIDE
        self.columns = [*_COLUMNS, _PANEL_COLUMN] if self.wide else _COLUMNS
        self.gap = 1 + self.wide
        self.pitches = self.tuning.pitch_fields()

    def paint(self) -> None:
        area, page = self.area, self.page
        self._title(area)
        self._audibility(area.part(0, 1))
        body = area.part(0, 3, height=area.height - 5)
        width = 71 if self.wide else 32
        self._headings(body)
        page.rows.reset(len(self.pitches), page.index)
        page.rows.paint(body.part(0, 1, width), self._row, active=False)
        self._presets(body.part(0, len(self.pitches) + 3, width))
        paint_charts(body.part(width + 2 * self.gap, 0), self.tuning, page.key)
        self._intervals(area.part(0, area.height - 1))

    def _title(self, area: Area) -> None:
        page, x = self.page, 0
        for title, document in zip(_TABS, page.documents, strict=True):
            text = f" {title}{' *' * document.modified} "
            area.part(x, 0, len(text), 1).on(partial(page.turn_to, document))
            x = area.text(x, 0, text, "bold reverse" if document is page.document else "dim") + 1
        area.text(x + 1, 0, shorten(page.origin, area.width - x - 1), "dim")

    def _audibility(self, area: Area) -> None:
        page = self.page
        if listeners := page.listeners:
            name, numbers = page.session.performance.value.name, " ".join(map(str, listeners))
            noun = "instruments" if listeners[1:] else "instrument"
            area.text(0, 0, f"● Heard in the performance {name}, on {noun} {numbers}", "good")
        else:
            key = page.shell.key_for("tuning.hear")
            text = f"○ Heard only while you change it: press {key} to use it in the performance"
            area.text(0, 0, text, "dim")

    def _headings(self, area: Area) -> None:
        x = area.text(0, 0, "KEY".ljust(8 if self.wide else 4), "dim")
        for heading, _, width in self.columns:
            x = area.text(x + self.gap, 0, heading.rjust(width), "dim")
        if self.wide:
            area.text(x, 0, f"{'STEP':>8}{'3RD':>7}{'5TH':>7}", "dim")

    def _row(self, row: Area, index: int, style: str) -> None:
        tuning, key = self.tuning, self.tuning.keys[index]
        label, quiet = note_name(key), style or "dim"
        x = row.text(0, 0, label.ljust(4), style or ("dim" if "#" in label else "bold"))
        if self.wide:
            x = row.text(x, 0, f"{key:>4}", quiet)
        for _, ending, width in self.columns:
            name = self.pitches[index].name + ending
            x = self.page.cell(row, x + self.gap, 0, name, width, style)
        if self.wide and key < 127:
            step = 100 * (tuning.pitch(key + 1) - tuning.pitch(key))
            x = row.text(x, 0, f"{step:8.1f}", quiet)
            for interval in (MAJOR_THIRD, FIFTH):
                error = interval.error(tuning, key)
                near = key + interval.keys < 128 and abs(error) < 100
                x = row.text(x, 0, f"{error:+z7.1f}" if near else "-".rjust(7), quiet)

    def _presets(self, area: Area) -> None:
        if area.height <= len(SCALES):
            return
        area.text(0, 0, f"PRESETS ({self.page.shell.key_for('tuning.preset')})", "dim")
        for number, scale in enumerate(SCALES, 1):
            if (key := self.tuning.key_in(scale)) is None:
                area.text(0, number, f"{number:>2} {scale.name}", "dim")
            else:
                area.text(0, number, f"{number:>2} {scale.title(key)}  ← this table", "good")
        area.part(0, 0, height=len(SCALES) + 1).on(self.page.preset)

    def _intervals(self, area: Area) -> None:
        key = self.page.key
        reachable = [interval for interval in INTERVALS if key + interval.keys < 128]
        errors = {each.name: each.error(self.tuning, key) for each in reachable}
        # A quarter-tone away, it is some other interval.
        near = {name: error for name, error in errors.items() if abs(error) < 50}
        x = area.text(0, 0, "Cents from pure:" if near else "", "dim")
        for name, error in near.items():
            x = area.text(x + 2, 0, name.replace("third", "3rd"), "dim")
            x = area.text(x + 1, 0, f"{error:+z.1f}", "good" if abs(error) < 1.5 else "")
