"""A voice's four envelopes on one time axis, and the settings that move a corner to a cell."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from fourop.tx81z.envelope import FULL_RANGE, STAGES, Envelope, Point, settling_seconds, stages
from fourop.ui.kit.canvas import Area, Canvas
from fourop.ui.kit.plot import braille, dots
from fourop.ui.pictures.operator import seconds_label

Cell = tuple[int, int]
_HOLDS = (1, 2, 4, 8)
_LENGTHS = (2, 4, 8)
"""Of the whole axis, in holds."""
_TICKS = (1, 0.1, 10, 0.5, 2, 5, 0.02, 20, 50)
"""In the order that they get room."""
_PIECES = 8
# What each stage's corner sets, and the values that it takes.
_RATES = {"ar": range(1, 32), "d1r": range(1, 32), "d2r": range(32), "rr": range(1, 16)}


class Axes(NamedTuple):
    """Time runs as its square root, so that an attack and a long fade can both be seen."""

    key_up: float
    seconds: float
    width: int
    height: int

    @classmethod
    def fitting(cls, envelopes: Sequence[Envelope], area: Area) -> Self:
        return cls(*_times(tuple(envelopes)), area.width, area.height - 1)

    def share(self, point: Point) -> Point:
        return min(1, point[0] / self.seconds) ** 0.5, min(1, point[1] / FULL_RANGE)

    def cell(self, point: Point) -> Cell:
        x, y = self.share(point)
        return round(x * (2 * self.width - 1)) // 2, round(y * (4 * self.height - 1)) // 4

    def corners(self, envelope: Envelope) -> dict[str, Cell]:
        """Where each stage ends."""
        return {name: self.cell(line[-1]) for name, line in stages(envelope, self.key_up).items()}

    def dragged(self, envelope: Envelope, stage: str, to: Cell) -> Envelope:
        """With that stage's corner as near as it can come. A tie goes to the least change."""
        if stage == "d1r":
            quickest = self._nearest(envelope._replace(d1r=31), stage, "d1l", range(16), to, 1)
            envelope = envelope._replace(d1l=quickest.d1l)
        return self._nearest(envelope, stage, stage, _RATES[stage], to, stage == "d2r")

    def _nearest(
        self, envelope: Envelope, stage: str, name: str, values: range, to: Cell, axis: int
    ) -> Envelope:
        def miss(value: int) -> tuple[int, int]:
            corner = self.corners(envelope._replace(**{name: value}))[stage]
            return abs(corner[axis] - to[axis]), abs(value - getattr(envelope, name))

        return envelope._replace(**{name: min(values, key=miss)})


class Lit(NamedTuple):
    """The envelope that has the cursor."""

    operator: int
    stage: str | None
    saved: Envelope


def paint_envelopes(
    area: Area,
    axes: Axes,
    envelopes: Sequence[Envelope],
    styles: Sequence[str],
    lit: Lit | None,
) -> None:
    area.paste(_picture(axes, tuple(envelopes), tuple(styles), lit))


@lru_cache(maxsize=16)
def _times(envelopes: tuple[Envelope, ...]) -> tuple[float, float]:
    settled = 1.5 * max(map(settling_seconds, envelopes))
    hold = next((each for each in _HOLDS if each >= settled), _HOLDS[-1])
    end = max(stages(envelope, hold)["rr"][-1][0] for envelope in envelopes)
    return hold, hold * next((each for each in _LENGTHS if hold * each >= end), _LENGTHS[-1])


@lru_cache(maxsize=16)
def _picture(
    axes: Axes, envelopes: tuple[Envelope, ...], styles: tuple[str, ...], lit: Lit | None
) -> Canvas:
    canvas = Canvas(axes.width, axes.height + 1)
    area = canvas.area
    _paint_time(area, axes)

    drawn: dict[tuple[Cell, str], int] = {}

    def trace(envelope: Envelope, style: str, only: Sequence[str] = STAGES) -> None:
        """A cell has one colour, so only lines of the same colour can share it."""
        for stage in only:
            for (x, y), bits in _dots(axes, envelope)[stage].items():
                shared = drawn[(x, y), style] = drawn.get(((x, y), style), 0) | bits
                canvas.characters[y][x], canvas.styles[y][x] = braille(shared), style

    operator = lit.operator if lit else None
    for number in (4, 3, 2, 1):
        if number != operator:
            trace(envelopes[number - 1], styles[number - 1])
    if lit:
        own = envelopes[lit.operator - 1]
        if lit.saved != own:
            trace(lit.saved, "line")
        trace(own, "bold")
        if lit.stage:
            trace(own, "accent bold", [lit.stage])
        for stage, cell in sorted(axes.corners(own).items(), key=lambda at: at[0] == lit.stage):
            area.text(*cell, *(("●", "accent") if stage == lit.stage else ("○", "bold")))
    for number, cell in labels(axes, envelopes, operator).items():
        area.text(*cell, str(number), f"{styles[number - 1]} bold")
    return canvas


@lru_cache(maxsize=16)
def labels(axes: Axes, envelopes: tuple[Envelope, ...], lit: int | None) -> dict[int, Cell]:
    """Each curve's number goes at the end of its first decay, or as near as is free."""
    taken, found = {*axes.corners(envelopes[lit - 1]).values()} if lit else set(), {}
    for number, envelope in enumerate(envelopes, 1):
        x, y = axes.corners(envelope)["d1r"]
        found[number] = next((at, y) for at in range(x, x + 9) if (at, y) not in taken)
        taken.add(found[number])
    return found


@lru_cache(maxsize=32)
def _dots(axes: Axes, envelope: Envelope) -> dict[str, dict[Cell, int]]:
    found = {}
    for stage, line in stages(envelope, axes.key_up).items():
        # A straight fall is curved on this axis.
        points = [
            axes.share((t0 + (t1 - t0) * part, db0 + (db1 - db0) * part))
            for (t0, db0), (t1, db1) in pairwise(line)
            for part in ((piece / _PIECES) ** 2 for piece in range(_PIECES + 1))
            if t0 + (t1 - t0) * part <= axes.seconds
        ]
        found[stage] = dots(points, axes.width, axes.height)
    return found


def _paint_time(area: Area, axes: Axes) -> None:
    key_up = axes.cell((axes.key_up, 0))[0]
    area.part(key_up, 0).lines(["┆"] * axes.height, "line")
    line = ["─"] * axes.width
    marks = [(key_up, f"┴key up {axes.key_up}s")]
    marks += [(axes.cell((t, 0))[0], f"┴{_brief(t)}") for t in _TICKS if t < axes.seconds]
    for x, label in [(axes.width - len(end := f" {axes.seconds}s"), end), *marks]:
        if x + len(label) <= axes.width and {*line[max(0, x - 1) : x + len(label) + 1]} == {"─"}:
            line[x : x + len(label)] = label
    area.text(0, axes.height, "".join(line), "dim")


def _brief(seconds: float) -> str:
    return f"{seconds:g}s" if seconds >= 0.1 else seconds_label(seconds)
