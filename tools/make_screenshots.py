"""Photographs the running editor for the manual: python tools/make_screenshots.py [FOLDER]."""

import asyncio
import html
import os
import re
import sys
import tempfile
from pathlib import Path

from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection
from fourop.ui.app import Editor
from fourop.ui.shell import Shell

SHOTS = {
    "voice": ("f2", (80, 24)),
    "voice-large": ("f2", (160, 50)),
    "performance": ("f3", (80, 24)),
    "panel": ("f6 e", (80, 24)),
    "files": ("f7 D", (80, 24)),
    "song": ("f8 l l l l l", (80, 24)),
    "sound": ("f2 V right left", (80, 24)),
    "nitro": ("circumflex_accent g 8 enter down down", (80, 24)),
    "sampler": ("dollar_sign a enter enter P a d s enter down", (80, 24)),
}
RUN = re.compile(
    r'<text class="([^"]*)" x="([\d.]+)" y="([\d.]+)" textLength[^>]*>(.*?)</text>', re.S
)
CELL_WIDTH = 12.2


def pinned_to_cells(run: re.Match[str]) -> str:
    """Places each word and symbol by itself, so that columns line up in any font."""
    style, x, y, text = run.groups()
    pieces = "".join(
        f'<text x="{float(x) + piece.start() * CELL_WIDTH:.1f}">{html.escape(piece[0])}</text>'
        for piece in re.finditer(r"[!-~]+|\S", html.unescape(text))
    )
    return pieces and f'<g class="{style}" transform="translate(0 {y})">{pieces}</g>'


async def photograph(keys: str, size: tuple[int, int], theme: str = "dark") -> str:
    shell = Shell(Settings(theme=theme, ascii=False), Connection(virtual=True))
    editor = Editor(shell)
    async with editor.run_test(size=size) as pilot:
        for key in keys.split():
            await pilot.press(key)
            await pilot.pause(0.2)
        picture = editor.export_screenshot()
    shell.close()
    # A picture in the manual should fetch no fonts.
    picture = re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL)
    picture = RUN.sub(pinned_to_cells, picture)
    return picture.replace("Fira Code", "DejaVu Sans Mono, Menlo, Consolas")


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    for name, (keys, size) in SHOTS.items():
        with tempfile.TemporaryDirectory() as home:
            os.environ |= {
                f"XDG_{kind}_HOME": home for kind in ("CONFIG", "DATA", "STATE", "CACHE")
            }
            (folder / f"{name}.svg").write_text(asyncio.run(photograph(keys, size)), "utf-8")


if __name__ == "__main__":
    main()
