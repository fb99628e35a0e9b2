"""Stand-ins for terminals that can show nothing but ASCII."""

import unicodedata
from functools import cache

_GROUPS = {
    "-": "─━╺╸┄–—−", "|": "│┃┊▐▕▏", "+": "┌┐└┘├┤┬┴┼", "#": "█▉▊▋▌▇▆▅■▓╔╗╚╝║", "=": "▍▎▄▃▒═",
    ">": "→▸►", "<": "←◂◄", "^": "↑▲▴", "v": "↓▼▾", "*": "●★◆", "o": "○◇", "@": "↺", "~": "…≈",
    "_": "▂▁", "\\": "↘", "/": "↙", "x": "×", ".": "░·", '"': "▀", "H": "Ⅱ", "Y": "¥",
}  # fmt: skip
_STAND_INS = {fancy: plain for plain, group in _GROUPS.items() for fancy in group}
_BRAILLE = range(0x2800, 0x2900)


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
