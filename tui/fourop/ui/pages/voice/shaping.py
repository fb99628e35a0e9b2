"""Shaping a voice by eye: the lit envelope, dragging, and changes linked across operators."""

from functools import partial

from fourop.core.errors import ParameterError
from fourop.core.record import Record
from fourop.tx81z.envelope import STAGES, Envelope, stages
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATOR_WORDS, OPERATORS
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, Pull
from fourop.ui.pages.fields import FieldPage
from fourop.ui.pictures.envelopes import Axes, Cell, Lit, labels, paint_envelopes
from fourop.ui.pictures.operator import seconds_label

_LINKS = ("", "all", "carriers", "modulators")
_STAGE_OF = {stage: stage for stage in STAGES} | {"d1l": "d1r"}
_ROWS_FOR_HEADING = 9


class ShapingPage(FieldPage):
    scope = "voice"
    cursor = "op1.out"
    link = ""
    """Which operators change together."""
    _last_operator = 1
    _axes: Axes | None = None
    """While a corner is dragged, the axes under it must not move."""

    @property
    def lit_operator(self) -> int | None:
        return int(self.cursor[2]) if self.cursor.startswith("op") else None

    @property
    def operator(self) -> int:
        if not self.lit_operator:
            raise ParameterError("Move the cursor to an operator's row first.")
        return self.lit_operator

    @property
    def linked(self) -> list[int]:
        if self.link in ("", "all"):
            return list(OPERATORS) if self.link else []
        carriers = self.session.shown_voice.algorithm.carriers
        return [each for each in OPERATORS if (each in carriers) == (self.link == "carriers")]

    def shown_record(self, name: str) -> Record:
        return self.session.shown_voice

    def saved_record(self, name: str) -> Record:
        return self.session.voice.source.saved

    def style_of(self, operator: int) -> str:
        if not self.session.operators[operator - 1]:
            return "line"
        return "carrier" if operator in self.session.shown_voice.algorithm.carriers else "modulator"

    def intercept(self, key: str) -> bool:
        self._axes = None
        return False

    def stepped(self, by: int) -> Record:
        record = self.record
        for name in self._linked_to(self.cursor):
            record = record.stepped(name, by)
        return record

    def set_to(self, record: Record) -> None:
        self.change(self.spread(record, self.cursor))

    def point_at_operator(self, operator: int) -> None:
        part = self.cursor.partition(".")[2] if self.lit_operator else "out"
        self.point_at(f"op{operator}.{part}")

    def answer_bar(self, spot: Area, operator: int) -> None:
        name = f"op{operator}.out"

        def pull(pull: Pull) -> None:
            self.point_at(name)
            self.slide(round(pull.x / max(1, spot.width - 1) * 99) - self.record[name])

        spot.on(partial(self.point_at, name), partial(self.turn_wheel_at, name), pull)

    def turn_wheel_at(self, name: str, turn: int) -> None:
        self.point_at(name)
        self.step(turn)

    def paint_envelopes(self, area: Area) -> None:
        voice, saved = self.session.shown_voice, self.session.voice.source.saved
        number = self._last_operator = self.lit_operator or self._last_operator
        stage = _STAGE_OF.get(self.cursor[4:]) if self.lit_operator else None
        envelopes = tuple(Envelope.of(voice, each) for each in OPERATORS)
        heading, headed = area, area.height >= _ROWS_FOR_HEADING
        area = area.part(0, 2 * headed)
        axes = Axes.fitting(envelopes, area)
        if self._axes and self._axes[2:] == axes[2:]:
            axes = self._axes
        if headed:
            x = heading.text(0, 0, "Envelopes", "bold")
            heading.text(x + 2, 0, _timing(envelopes[number - 1], axes, number, stage), "dim")
        lit = Lit(number, stage, Envelope.of(saved, number))
        paint_envelopes(area, axes, envelopes, [*map(self.style_of, OPERATORS)], lit)
        for each, cell in labels(axes, envelopes, number).items():
            self._answer_corner(area, axes, cell, each, "d1r")
        corners = sorted(axes.corners(envelopes[number - 1]).items(), key=lambda c: c[0] == stage)
        for reach in (1, 0):  # A near miss counts, unless it hits another corner.
            for corner, cell in corners:
                self._answer_corner(area, axes, cell, number, corner, reach)

    @action("*", "Link operators, to change together", "Edit")
    def link_operators(self) -> None:
        self.link = _LINKS[(_LINKS.index(self.link) + 1) % len(_LINKS)]
        if self.link and not self.linked:  # Algorithm 8 has no modulators.
            self.link = ""
        if self.link and self.lit_operator not in self.linked:
            self.point_at_operator(self.linked[0])
        names = ", ".join(f"OP{number}" for number in self.linked)
        self.context.say(f"A change goes to {names}." if names else "Each operator changes alone.")

    def _linked_to(self, name: str) -> list[str]:
        if self.lit_operator not in self.linked:
            return [name]
        return [f"op{number}{name[3:]}" for number in self.linked]

    def spread(self, record: Record, name: str) -> Record:
        for other in self._linked_to(name):
            if other not in (name, "op1.shift"):
                record = record.set(other, record.get(name))
        return record

    def _answer_corner(
        self, area: Area, axes: Axes, cell: Cell, operator: int, stage: str, reach: int = 0
    ) -> None:
        left = max(0, cell[0] - reach)

        def press() -> None:
            self._axes = axes
            self.point_at(f"op{operator}.{stage}")

        def pull(pull: Pull) -> None:
            voice: Record = self.record
            assert isinstance(voice, Voice)
            before = Envelope.of(voice, operator)
            after = axes.dragged(before, stage, (left + pull.x, cell[1] + pull.y))
            for part, old, new in zip(Envelope._fields, before, after, strict=True):
                if new != old:
                    name = f"op{operator}.{part}"
                    voice = self.spread(voice.with_numbers({name: new}), name)
            self.change(voice, (self.cursor, "drag"))

        area.part(left, cell[1], 1 + 2 * reach, 1).on(press, drag=pull)


def _timing(envelope: Envelope, axes: Axes, operator: int, stage: str | None) -> str:
    if not stage:
        return f"OP{operator} is highlighted. Drag a ○ to shape it; click a number to switch."
    line = stages(envelope, axes.key_up)[stage]
    (began, high), (ended, low) = line[0], line[-1]
    name = f"OP{operator} {OPERATOR_WORDS[stage]}"
    if stage == "rr" and began == ended:
        return f"{name}: it has already faded when the key is lifted"
    if stage == "ar":
        return f"{name}: {seconds_label(ended)}"
    return f"{name}: {low - high:.0f} dB in {seconds_label(ended - began)}"
