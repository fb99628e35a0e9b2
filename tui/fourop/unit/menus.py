"""The four menus as trees of pages, and moving about in them. Each is built when first used."""

from collections.abc import Iterator
from functools import cache

from fourop.unit.page import Page
from fourop.unit.panel import EDIT_PERFORMANCE, Menu, Mode, Side
from fourop.unit.performance_pages import PLAY_PERFORMANCE, edit_performance, utility_performance
from fourop.unit.state import State
from fourop.unit.utility_pages import utility_single
from fourop.unit.voice_pages import edit_single

_BUILDERS = {
    (Mode.EDIT, Side.SINGLE): edit_single,
    (Mode.UTILITY, Side.SINGLE): utility_single,
    (Mode.EDIT, Side.PERFORMANCE): edit_performance,
    (Mode.UTILITY, Side.PERFORMANCE): utility_performance,
}


@cache
def pages_of(menu: Menu) -> tuple[Page, ...]:
    return _BUILDERS[menu]()


def walk(pages: tuple[Page, ...], *above: int) -> Iterator[tuple[tuple[int, ...], Page]]:
    """Every page with its path, in the panel's order."""
    for index, page in enumerate(pages):
        yield (*above, index), page
        yield from walk(page.pages, *above, index)


@cache
def parameter_pages(menu: Menu) -> dict[str, tuple[tuple[int, ...], int]]:
    """The path and cursor that each parameter's change message leads to."""
    found: dict[str, tuple[tuple[int, ...], int]] = {}
    for path, page in walk(pages_of(menu)):
        for cursor, cell in enumerate(page.cells):
            found.setdefault(cell.name, (path, cursor))
    return found


def current_page(unit: State) -> Page | None:
    """None in Play Single, which has no cursor, and wherever a twin is lost."""
    panel = unit.panel
    if (panel.mode, panel.side) == (Mode.PLAY, Side.PERFORMANCE):
        return PLAY_PERFORMANCE
    if panel.stray is not None:
        return pages_of(EDIT_PERFORMANCE)[panel.stray]
    return _siblings(unit)[panel.path[-1]] if panel.path else None


def turn_page(unit: State, page: Page, by: int) -> None:
    """The top level stops at its ends. Stepping off the end of a lower one closes it."""
    panel = unit.panel
    *above, index = panel.path
    found = _next_shown(unit, _siblings(unit), index, by)
    if found is None and above:
        panel.go(*above)
    else:
        panel.go(*above, index if found is None else found)
        panel.cursor = _siblings(unit)[panel.path[-1]].arrive(page.leave(panel.cursor))


def open_page(unit: State, page: Page) -> None:
    unit.panel.go(*unit.panel.path, _next_shown(unit, page.pages, -1, 1) or 0)


def move_cursor(unit: State, page: Page, by: int) -> None:
    places = range(unit.panel.cursor + by, len(page.cells) if by > 0 else -1, by)
    if len(page.cells) > 1:
        usable = (place for place in places if page.cells[place].usable(unit))
        unit.panel.cursor = next(usable, unit.panel.cursor)


def settle(unit: State) -> None:
    """Bring the cursor onto the page, and note its operator for an envelope copy."""
    page, panel = current_page(unit), unit.panel
    if page and len(page.cells) > 1:
        panel.cursor = min(panel.cursor, len(page.cells) - 1)
        if (operator := page.cells[panel.cursor].operator) is not None:
            panel.operator = operator


def _siblings(unit: State) -> tuple[Page, ...]:
    pages = pages_of(unit.panel.menu)
    for index in unit.panel.path[:-1]:
        pages = pages[index].pages
    return pages


def _next_shown(unit: State, pages: tuple[Page, ...], index: int, by: int) -> int | None:
    onward = range(index + by, len(pages) if by > 0 else -1, by)
    return next((each for each in onward if pages[each].shown(unit)), None)
