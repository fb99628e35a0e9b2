"""Themes: TOML files that give a colour to each role that pages paint with."""

import tomllib
from collections.abc import Container
from pathlib import Path

from rich.color import Color, ColorParseError, ColorSystem
from rich.style import Style

from fourop.core.errors import FormatError
from fourop.core.text import LINE_END, decode
from fourop.storage.files import read_file
from fourop.storage.locations import built_in_themes, user_themes
from fourop.storage.settings import key_lines

DEFAULT_THEME = "dark"
_LARGEST = 1 << 20
_ATTRIBUTES = ("bold", "reverse", "underline")


def theme_files() -> dict[str, Path]:
    """By name. A user's theme hides a built-in one of the same name."""
    folders = (built_in_themes(), user_themes())
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


class Theme:
    def __init__(self, name: str | None = None, colour_system: str | None = "truecolor") -> None:
        """With no name, the built-in theme that suits the terminal, which cannot fail to load.

        `colour_system` is Rich's name for what the terminal can show; None for no colour at all.
        """
        self.colour_system = colour_system
        self._many_colours = colour_system in ("256", "truecolor")
        self.name = name or (DEFAULT_THEME if self._many_colours else "terminal")
        path = theme_files().get(name) if name else built_in_themes() / f"{self.name}.toml"
        if not path:
            raise FormatError(f"There is no theme called '{name}': try {', '.join(theme_files())}.")
        defaults = _read(built_in_themes() / f"{DEFAULT_THEME}.toml")
        self._colours = defaults | _read(path, defaults)
        self._styles: dict[str, Style] = {}

    def style(self, words: str) -> Style:
        if words not in self._styles:
            self._styles[words] = self._build(words.split())
        return self._styles[words]

    def _build(self, words: list[str]) -> Style:
        attributes = [word for word in words if word in _ATTRIBUTES]
        roles = [word for word in words if word not in (*_ATTRIBUTES, "on")]
        ink, paper = roles[0] if roles else "text", roles[1] if roles[1:] else "background"
        # What a background would have shown must be shown some other way.
        if paper != "background" and self._shown(paper) == self._shown("background"):
            attributes.append("reverse" if paper == "lcd" else "underline")
        style = Style.parse(" ".join(attributes) or "none")
        if not self.colour_system:
            return style
        return style + Style(color=self._colours[ink], bgcolor=self._colours[paper])

    def _shown(self, role: str) -> Color | int | None:
        """Shades that differ in a theme may be the same among sixteen colours."""
        colour = self._colours[role]
        if self._many_colours:
            return colour
        return colour.downgrade(ColorSystem.STANDARD).number if self.colour_system else None


def _read(path: Path, roles: Container[str] | None = None) -> dict[str, Color]:
    lines = LINE_END.split(decode(read_file(path, _LARGEST)))
    try:
        table = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{path} is not TOML: {error}.") from error
    colours = {}
    for key, value in table.items():
        is_series = key == "series" and isinstance(value, list)
        for number, colour in enumerate(value if is_series else [value], 1):
            role = f"series{number}" if is_series else key
            try:
                colours[role] = Color.parse(str(colour))
            except ColorParseError:
                advice = 'use one such as "#5fd7af" or "green"'
                raise _mistake(path, lines, key, f"{role} is not a colour; {advice}") from None
            if roles and role not in roles:
                raise _mistake(path, lines, key, f"'{role}' is not a colour that themes set")
    return colours


def _mistake(path: Path, lines: list[str], key: str, clause: str) -> FormatError:
    return FormatError(f"{path}, line {key_lines(lines).get(key, 1)}: {clause}.")
