"""What a terminal shows of the real editor, as text to compare and as a picture."""

import html
import re
import shutil
import sys
from contextlib import contextmanager
from itertools import groupby

import numpy as np
import soundfile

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


def add_recording(home):
    """A plucked A2, whose upper partials die first. It is the last file in the editor's folder."""
    times = np.arange(33_075) / 22_050
    partials = (np.sin(2 * np.pi * 220 * n * times) / n / np.exp(n * times) for n in range(1, 25))
    damper = np.exp(-40 * np.maximum(0, times - 1))
    (home / "sounds").mkdir()
    soundfile.write(home / "sounds" / "zither.wav", 0.4 * sum(partials) * damper, 22_050)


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
    return _framed(screen, "".join(_svg_row(screen, y) for y in range(screen.lines)))


class Film:
    """Screens in turn, as one SVG that plays in a loop. Each row is drawn once for each look."""

    def __init__(self):
        self._shown, self._starts, self._seconds = {}, [], 0.0

    def add(self, screen, caption, seconds):
        self._screen = screen
        y = (screen.lines + 1) * _HEIGHT
        rows = [_svg_row(screen, y) for y in range(screen.lines)]
        rows.append(
            f'<text y="{y}" fill="#ffd75f" font-style="italic">{html.escape(caption)}</text>'
        )
        for row in filter(None, rows):
            self._shown.setdefault(row, set()).add(len(self._starts))
        self._starts.append(self._seconds)
        self._seconds += seconds

    def as_svg(self):
        times = ";".join(f"{start / self._seconds:.4f}" for start in self._starts)
        groups = []
        for row, frames in self._shown.items():
            states = ["inline" if n in frames else "none" for n in range(len(self._starts))]
            groups.append(
                f'<g display="{states[0]}"><animate attributeName="display" calcMode="discrete" '
                f'values="{";".join(states)}" keyTimes="{times}" dur="{self._seconds:g}s" '
                f'repeatCount="indefinite"/>\n{row}</g>\n'
            )
        return _framed(self._screen, "".join(groups), more_rows=1.4)


def _framed(screen, body, more_rows=0):
    width = screen.columns * _WIDTH + 2 * _MARGIN
    height = (screen.lines + more_rows) * _HEIGHT + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" '
        f'font-family="{_FONT}" font-size="16">\n'
        f'<rect width="100%" height="100%" rx="6" fill="#{_background(screen)}"/>\n'
        f'<g transform="translate({_MARGIN} {_MARGIN})">\n{body}</g></svg>\n'
    )


def _svg_row(screen, y):
    """Each word and symbol is placed by itself, so that columns line up in any font."""
    out = []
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
