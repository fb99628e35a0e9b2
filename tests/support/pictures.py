"""What a terminal shows of the real editor, as text to compare and as a picture."""

import html
import re
import shutil
import sys
from contextlib import contextmanager
from itertools import groupby

from fourop.storage.locations import demo_folder
from tests.support.terminal import Terminal

_WIDTH, _HEIGHT, _MARGIN = 9.6, 19, 8
_FONT = "DejaVu Sans Mono, Menlo, Consolas, monospace"


@contextmanager
def editor_after(keys, size, home):
    """A key that starts with `=` is instead text to wait for. The folder holds the demo files."""
    shutil.copytree(demo_folder(), home / "sounds", dirs_exist_ok=True)
    env = {f"XDG_{kind}_HOME": str(home / kind) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    env |= {"HOME": str(home), "FOUROP_AUDIO": "off"}
    command = [sys.executable, "-m", "fourop", "--virtual"]
    with Terminal(command, size, env, cwd=home / "sounds") as terminal:
        terminal.wait_for("quit")
        for key in keys.split():
            if key.startswith("=") and key != "=":
                terminal.wait_for(key[1:])
            else:
                terminal.press(key)
        yield terminal


def runs(screen, y):
    """A row as (x, text, (ink, paper, bold, underline))."""
    cells = [screen.buffer[y][x] for x in range(screen.columns)]
    x = 0
    for look, run in groupby(cells, _look):
        characters = [cell.data for cell in run]
        yield x, "".join(characters), look
        x += len(characters)


def as_text(screen):
    """The characters, then a letter for how each looks, then what the letters mean."""
    letters, rows = {}, []
    for y in range(screen.lines):
        row = ""
        for _, text, look in runs(screen, y):
            for character in text:
                seen = ("", look[1], False, look[3]) if character == " " else look
                row += letters.setdefault(seen, chr(97 + len(letters)) if letters else " ")
        rows.append(row)
    key = [
        f"{letter}: {ink or 'blank'} on {paper}{' bold' * bold}{' underline' * underline}"
        for (ink, paper, bold, underline), letter in letters.items()
    ]
    return "".join(f"{line.rstrip()}\n" for line in (*screen.display, *rows, *key))


def as_svg(screen):
    return svg_around(screen, svg_cells(screen))


def svg_around(screen, body):
    width, height = screen.columns * _WIDTH + 2 * _MARGIN, screen.lines * _HEIGHT + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height}" '
        f'font-family="{_FONT}" font-size="16">\n'
        f'<rect width="100%" height="100%" rx="6" fill="#{_background(screen)}"/>\n'
        f'<g transform="translate({_MARGIN} {_MARGIN})">\n{body}</g></svg>\n'
    )


def svg_cells(screen):
    """Each word and symbol is placed by itself, so that columns line up in any font."""
    out = []
    for y in range(screen.lines):
        for x, text, (ink, paper, bold, underline) in runs(screen, y):
            if paper != _background(screen):
                size = f'width="{len(text) * _WIDTH:.1f}" height="{_HEIGHT}"'
                out.append(f'<rect x="{x * _WIDTH:.1f}" y="{y * _HEIGHT}" {size} fill="#{paper}"/>')
            words = "".join(
                f'<text x="{(x + word.start()) * _WIDTH:.1f}">{html.escape(word[0])}</text>'
                for word in re.finditer(r"[!-~]+|\S", text)
            )
            look = ' font-weight="bold"' * bold + ' text-decoration="underline"' * underline
            place = f'transform="translate(0 {y * _HEIGHT + 15})"'
            out += [f'<g fill="#{ink}"{look} {place}>{words}</g>'] * bool(words)
    return "".join(f"{line}\n" for line in out)


def _background(screen):
    return _look(screen.buffer[screen.lines - 1][screen.columns - 1])[1]


def _look(cell):
    ink, paper = (cell.bg, cell.fg) if cell.reverse else (cell.fg, cell.bg)
    return ink, paper, cell.bold, cell.underscore
