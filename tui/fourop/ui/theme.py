"""Themes: TOML files that give a colour to each role that pages paint with."""

import tomllib
from pathlib import Path

from rich.color import Color, ColorParseError
from rich.style import Style

from fourop.core.errors import FormatError
from fourop.core.text import decode
from fourop.library.files import read_file
from fourop.library.locations import built_in_themes, user_themes

DEFAULT_THEME = "dark"
_ATTRIBUTES = ("bold", "reverse", "underline")


def theme_files() -> dict[str, Path]:
    """By name. A user's theme hides a built-in one of the same name."""
    folders = (built_in_themes(), user_themes())
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


class Theme:
    def __init__(self, name: str = DEFAULT_THEME, coloured: bool = True) -> None:
        """Roles that the theme's file leaves out keep the default theme's colours."""
        files = theme_files()
        if name not in files:
            raise FormatError(f"There is no theme called '{name}': try {', '.join(files)}.")
        self.name, self.coloured = name, coloured
        self._colours = _read(built_in_themes() / f"{DEFAULT_THEME}.toml")
        own = _read(files[name])
        if unknown := own.keys() - self._colours.keys():
            raise FormatError(f"{files[name]}: '{min(unknown)}' is not a colour that themes set.")
        self._colours |= own
        self._styles: dict[str, Style] = {}

    def style(self, words: str) -> Style:
        if words not in self._styles:
            self._styles[words] = self._build(words.split())
        return self._styles[words]

    def _build(self, words: list[str]) -> Style:
        attributes = [word for word in words if word in _ATTRIBUTES]
        roles = [word for word in words if word not in (*_ATTRIBUTES, "on")]
        ink, paper = roles[0] if roles else "text", roles[1] if roles[1:] else "background"
        plain = self._colours["background"]
        # What a background would have shown must be shown some other way.
        if paper != "background" and (not self.coloured or self._colours[paper] == plain):
            attributes.append("reverse" if paper == "lcd" else "underline")
        style = Style.parse(" ".join(attributes) or "none")
        if not self.coloured:
            return style
        return style + Style(color=self._colours[ink], bgcolor=self._colours[paper])


def _read(path: Path) -> dict[str, Color]:
    try:
        table = tomllib.loads(decode(read_file(path)))
    except tomllib.TOMLDecodeError as error:
        raise FormatError(f"{path}: {error}.") from error
    if isinstance(series := table.get("series"), list):
        del table["series"]
        table |= {f"series{number}": colour for number, colour in enumerate(series, 1)}
    colours = {}
    for role, colour in table.items():
        try:
            colours[role] = Color.parse(str(colour))
        except ColorParseError:
            advice = 'use one such as "#5fd7af" or "green"'
            raise FormatError(f"{path}: {role} is not a colour; {advice}.") from None
    return colours
