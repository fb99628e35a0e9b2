"""The fewest bytes that bring a terminal from one canvas to the next."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rich.color import Color, ColorSystem
from rich.console import COLOR_SYSTEMS

from fourop.ui.kit.canvas import Canvas
from fourop.ui.kit.theme import Theme

ENTER_SCREEN, LEAVE_SCREEN = "\x1b[?1049h", "\x1b[?1049l"
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"
_ATTRIBUTE_CODES = {"bold": "1", "underline": "4", "reverse": "7"}
_BOLD = _ATTRIBUTE_CODES["bold"]
# Colours 0-15 are the user's to choose. The rest are the same on every terminal.
_FIXED_COLOURS = range(16, 256)
_GROUPS = {
    "-": "─━╺╸┄–—−", "|": "│┃┊┆▐▕▏", "+": "┌┐└┘├┤┬┴┼", "#": "█▉▊▋▌▇▆▅■▓╔╗╚╝║", "=": "▍▎▄▃▒═",
    ">": "→▸►", "<": "←◂◄", "^": "↑▲▴", "v": "↓▼▾", "*": "●★◆", "o": "○◇", "@": "↺", "~": "…≈",
    "_": "▂▁", "\\": "↘", "/": "↙", "x": "×", ".": "░·", '"': "▀", "H": "Ⅱ", "Y": "¥",
    "c": "¢",
}  # fmt: skip
_STAND_INS = {fancy: plain for plain, group in _GROUPS.items() for fancy in group}
_BRAILLE = range(0x2800, 0x2900)


class _Pen(NamedTuple):
    """A style, as the parameters of the sequence that selects it."""

    attributes: tuple[str, ...]
    ink: str
    paper: str

    @property
    def blank(self) -> object:
        """Equal for pens whose spaces look the same."""
        return self.paper if self.attributes in ((), (_BOLD,)) else self


class Encoder:
    def __init__(self, colour_system: str | None, ascii: bool) -> None:
        self.colour_system = colour_system
        self._system = COLOR_SYSTEMS[colour_system or "standard"]
        self._ascii = ascii
        self._shown: Canvas | None = None
        self._theme: Theme | None = None
        self._pens: dict[str, _Pen] = {}

    def forget(self) -> None:
        """The terminal may be showing anything."""
        self._shown = None

    def update(self, canvas: Canvas, theme: Theme) -> str:
        old, self._shown = self._shown, canvas
        if theme is not self._theme:
            old, self._theme, self._pens = None, theme, {}
        if old and (old.width, old.height) != (canvas.width, canvas.height):
            old = None
        out: list[str] = []
        held: _Pen | None = None
        at_x = at_y = -1
        for x, y, cells, pen in self._strokes(old, canvas, theme):
            text = "".join(map(to_ascii, cells) if self._ascii else cells)
            if y != at_y:
                out.append(f"\x1b[{y + 1};{x + 1}H")
            elif x != at_x:
                out.append(f"\x1b[{x - at_x}C" if x > at_x + 1 else "\x1b[C")
            if pen != held and not (text.isspace() and held and held.blank == pen.blank):
                out.append(_change_of_pen(held, pen))
                held = pen
            out.append(text)
            at_x, at_y = x + len(cells), y
        return "".join(out) + "\x1b[m" if out else ""

    def _strokes(
        self, old: Canvas | None, canvas: Canvas, theme: Theme
    ) -> Iterator[tuple[int, int, list[str], _Pen]]:
        if old is None:
            for y in range(canvas.height):
                for x, cells, words in canvas.runs(y):
                    yield x, y, cells, self._pen(words, theme)
            return
        for x, y in canvas.changes_since(old):
            cell, pen = canvas.characters[y][x], self._pen(canvas.styles[y][x], theme)
            was = self._pen(old.styles[y][x], theme)
            if cell and not (cell == old.characters[y][x] == " " and was.blank == pen.blank):
                wide = canvas.characters[y][x + 1 : x + 2] == [""]
                yield x, y, [cell, ""] if wide else [cell], pen

    def _pen(self, words: str, theme: Theme) -> _Pen:
        if words not in self._pens:
            style = theme.style(words)
            self._pens[words] = _Pen(
                tuple(code for name, code in _ATTRIBUTE_CODES.items() if getattr(style, name)),
                _colour_code(style.color, self._system, foreground=True),
                _colour_code(style.bgcolor, self._system, foreground=False),
            )
        return self._pens[words]


@cache
def _change_of_pen(old: _Pen | None, new: _Pen) -> str:
    codes = []
    if old is None:
        codes.append("0")
        old = _Pen((), "39", "49")
    # 22 ends bold; 24 and 27 end 4 and 7.
    ended = [code for code in old.attributes if code not in new.attributes]
    codes += ["22" if code == _BOLD else f"2{code}" for code in ended]
    codes += [code for code in new.attributes if code not in old.attributes]
    codes += [now for now, was in ((new.ink, old.ink), (new.paper, old.paper)) if now != was]
    return f"\x1b[{';'.join(codes)}m"


@cache
def _colour_code(colour: Color | None, system: ColorSystem, foreground: bool) -> str:
    colour = colour or Color.default()
    if colour.triplet and system in (ColorSystem.EIGHT_BIT, ColorSystem.TRUECOLOR):
        colour = _palette().get(colour.triplet, colour)
    return ";".join(colour.downgrade(system).get_ansi_codes(foreground))


@cache
def _palette() -> dict[object, Color]:
    """A colour's number is half as long to send as its red, green and blue."""
    return {colour.get_truecolor(): colour for colour in map(Color.from_ansi, _FIXED_COLOURS)}


@cache
def to_ascii(cell: str) -> str:
    """One ASCII character for one cell."""
    if not cell:
        return "?"
    if ord(cell[0]) in _BRAILLE:
        dots = ord(cell[0]) & 0xFF
        top, middle, bottom = dots & 0x09, dots & 0x36, dots & 0xC0
        return "|" if top and bottom else "'" if top else "_" if bottom else "-" if middle else " "
    plain = _STAND_INS.get(cell) or unicodedata.normalize("NFKD", cell)[0]
    return plain if plain.isascii() else "?"
