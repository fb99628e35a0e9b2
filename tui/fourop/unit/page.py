"""What a page of a menu is made of."""

from collections.abc import Callable
from typing import NamedTuple

from fourop.unit.lcd_text import TWO_DIGITS, Line, Style, text, value
from fourop.unit.parameters import panel_parameters
from fourop.unit.state import State

Action = Callable[[State], object]
Step = Callable[[State, int], object]
Place = tuple[int, int]
"""Row and column on the LCD."""


class Cell(NamedTuple):
    """Somewhere for the cursor to stand."""

    place: Place | None = None
    step: Step | None = None
    """What INC and DEC do there."""
    name: str = ""
    """The parameter, if its change message brings the panel here."""
    operator: int | None = None
    usable: Callable[[State], bool] = lambda _: True
    """Otherwise the cursor passes over it."""


def same_cursor(cursor: int) -> int:
    return cursor


def first_cell(_: int) -> int:
    return 0


class Page(NamedTuple):
    top: Line
    bottom: Line
    cells: tuple[Cell, ...] = ()
    """With only one, the cursor neither shows nor moves."""
    arrive: Callable[[int], int] = same_cursor
    """What PARAMETER does to the cursor on the way to this page."""
    leave: Callable[[int], int] = same_cursor
    shown: Callable[[State], bool] = lambda _: True
    """Otherwise PARAMETER passes over it."""
    turn: Step | None = None
    """What PARAMETER does instead of turning the page."""

    pages: tuple["Page", ...] = ()
    """INC opens these."""
    prepare: Action | None = None
    """Done at INC and DEC alike."""
    yes: Action | None = None
    no: Action | None = None
    options: int = 0
    """How many choices DEC cycles through."""
    question: Line = ()
    """The top line over "Are you sure?", if INC asks that first."""
    hazards: tuple[str, str] = ("", "")
    """How DEC, and INC, would strand someone who cannot reach the unit."""
    played: Action | None = None
    """Done when a MIDI key goes down or up."""


def stepper(name: str) -> Step:
    """One step, stopping at the limits. Only a real change marks an edit buffer as changed."""

    def step(unit: State, by: int) -> None:
        parameter = panel_parameters()[name].parameter
        if parameter.high == 1 and name.startswith("system."):
            unit.put(name, int(by > 0))  # A twin need not know where a switch stood.
        elif (number := unit.number(name) + by) in parameter.values:
            unit.put(name, number)

    return step


def cell(name: str, place: Place | None = None, operator: int | None = None) -> Cell:
    return Cell(place, stepper(name), name, operator)


def setting(top: Line, label: str, name: str, style: Style = TWO_DIGITS) -> Page:
    """A page with one value."""
    return Page(top, (label, value(name, style)), (cell(name),))


def name_page(top: Line, label: str, name: str, length: int = 10) -> Page:
    """A page where the cursor picks a character."""
    cells = tuple(cell(f"{name}.{n}", (1, len(label) + n)) for n in range(length))
    return Page(top, (label, text(name, length)), cells)


def cursor_to(place: int) -> Action:
    def move(unit: State) -> None:
        unit.panel.cursor = place

    return move


def close(unit: State) -> None:
    """Back to the page that opened this one."""
    unit.panel.go(*unit.panel.path[:-1])
    unit.panel.cursor = 0
