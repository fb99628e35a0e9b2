"""The unit's four menus, with the page that it is on lit."""

import re
from functools import cache, lru_cache

from fourop.ui.kit.canvas import CURSOR, Area, Canvas, shorten
from fourop.unit.menus import pages_of
from fourop.unit.page import Page
from fourop.unit.panel import MENUS, Menu, Panel, Side
from fourop.unit.parameters import panel_parameters

Line = tuple[str, str]
"""Text and style."""
_COLUMN = 25
_BRIEFER = {"modulation": "mod", "sensitivity": "sens", "Amplitude": "Amp", " frequency": ""}
_SPELLED_OUT = {
    "Perfrm": "performance", "P.Cng Tbl": "program table", "Cass. Control": "Cassette",
    "Midi Control": "MIDI control", "Trans$": "Transmit", "Kbd": "keyboard", "EG": "Envelopes",
    r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Za-z])": " ", "Key on note": "Chord on", "^Edit ": "",
}  # fmt: skip
_OWNER = re.compile(r"^(OP|Instrument )\d ")
_ORDER = sorted(MENUS, key=lambda menu: menu[1] is Side.PERFORMANCE)


def paint_menu_map(area: Area, panel: Panel) -> None:
    if area.width and area.height:
        area.paste(_picture(area.width, area.height, panel.menu, panel.path[:2]))


@lru_cache(maxsize=4)
def _picture(width: int, height: int, menu: Menu | None, path: tuple[int, ...]) -> Canvas:
    """Every page if they fit; else the menus' top levels and the open branch; else two strips."""
    area = Canvas(width, height).area
    for whole in (True, False):
        trees = [_tree(each, path if each == menu else (), whole) for each in _ORDER]
        columns = _flow(trees, height)
        if len(columns) * _COLUMN <= width + 1 and height > 8:
            area = area.middle(len(columns) * _COLUMN, height)
            for x, column in enumerate(columns):
                for y, (text, style) in enumerate(column):
                    area.text(x * _COLUMN, y, shorten(text, _COLUMN - 1), style)
            return area.canvas
    if menu and path:
        pages = pages_of(menu)
        area.text(0, 0, f"{_title(menu)}, page {path[0] + 1} of {len(pages)}", "bold")
        _paint_strip(area.part(0, 1), pages, path[0], "accent bold" if path[1:] else CURSOR)
        _paint_strip(area.part(0, 2), pages[path[0]].pages, path[1] if path[1:] else None, CURSOR)
    else:
        for y, each in enumerate(_ORDER):
            area.text(0, y, _title(each), "bold")
            _paint_strip(area.part(20, y), pages_of(each), None, "")
    return area.canvas


def _tree(menu: Menu, path: tuple[int, ...], whole: bool) -> list[Line]:
    lines = [(_title(menu), "accent bold" if path else "bold")]
    for index, page in enumerate(pages_of(menu)):
        style = CURSOR if path == (index,) else "accent" if path[:1] == (index,) else ""
        lines.append((f"{' ▸'[path == (index,)]}{_name(page)}", style))
        for place, inner in enumerate(page.pages if whole or style else ()):
            here = path == (index, place)
            lines.append((f"  {' ▸'[here]}{_name(inner)}", CURSOR if here else "dim"))
    return lines


def _flow(trees: list[list[Line]], height: int) -> list[list[Line]]:
    """A menu starts a column, unless the whole of it fits under the one before."""
    columns: list[list[Line]] = []
    for lines in trees:
        if columns and len(columns[-1]) + len(lines) < height:
            columns[-1] += [("", ""), *lines]
        else:
            step = max(1, height - 1)
            for start in range(1, len(lines), step):
                columns.append([lines[0] if start == 1 else ("", ""), *lines[start : start + step]])
    return columns


def _paint_strip(row: Area, pages: tuple[Page, ...], lit: int | None, style: str) -> None:
    """Starts far enough along for the lit page and the next to show."""
    names, first = [f" {_name(page)} " for page in pages], 0
    while lit and first < lit and len("".join(names[first : lit + 2])) > row.width - 2:
        first += 1
    x = row.text(0, 0, "◄" * bool(first), "dim")
    for index, name in enumerate(names[first:], first):
        if x + len(name) >= row.width:
            row.text(x, 0, "►", "dim")
            return
        x = row.text(x, 0, name, style if index == lit else "dim")


def _title(menu: Menu) -> str:
    return " ".join(part.value.capitalize() for part in menu)


@cache
def _name(page: Page) -> str:
    """Its parameter's title or, if it has none, the question on the display."""
    known = panel_parameters()
    names = [cell.name for cell in page.cells if cell.name and not cell.name.endswith(".fixed")]
    if titles := [known[name].parameter.title for name in names if name in known]:
        shared = len({owner[0] for title in titles if (owner := _OWNER.match(title))}) > 1
        title = _OWNER.sub("", titles[0]) if shared else titles[0]
        for word, brief in _BRIEFER.items():
            title = title.replace(word, brief)
        return title[0].upper() + title[1:]
    top, bottom = (
        " ".join("".join(each for each in line if isinstance(each, str)).replace("?", " ").split())
        for line in (page.top, page.bottom)
    )
    if not any(map(str.isalpha, bottom)):
        return top.removeprefix("P.UT ").capitalize()
    for pattern, words in _SPELLED_OUT.items():
        bottom = re.sub(pattern, words, bottom)
    return bottom[0].upper() + bottom[1:] + " …" * bool(page.pages)
