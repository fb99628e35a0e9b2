"""Photographs the running editor for the manual: python -m tools.make_screenshots [FOLDER]."""

import sys
import tempfile
from pathlib import Path

from tests.support.pictures import Film, add_recording, as_svg, editor_after
from tests.support.terminal import KEYS

SHOTS = {
    "voice": ("f2", (80, 24)),
    "voice-large": ("f2 =I01 =Spectrum", (160, 50)),
    "performance": ("f3", (80, 24)),
    "panel": ("f6 3", (80, 24)),
    "files": ("f7 end right", (80, 24)),
    "song": ("f8 l l l l l", (80, 24)),
    "sound": ("V =100Hz right left", (80, 24)),
    "match": ("f7 end Q =Digits", (80, 24)),
    "nitro": ("^ g 8 enter down down", (80, 24)),
    "sampler": ("$ a enter enter P a d s enter down", (80, 24)),
}


def film_an_edit(home: Path) -> str:
    film = Film()
    with editor_after("f2", (80, 24), home) as editor:

        def show(caption: str, *typed: str, rest: float = 1.2) -> None:
            for count, text in enumerate(typed, 1):
                editor.type(KEYS.get(text, text))
                editor.settle(0.4)
                film.add(editor.screen, caption, rest if count == len(typed) else 0.3)

        show("] steps through the unit's bank", "", "]", "]")
        show("Arrows move, and + makes OP2 brighter", "down", *"++++")
        show("The cursor's stage is lit in the envelopes", "right", "right")
        rows = enumerate(editor.screen.display[11:17], 12)
        x, y = next((row.index("●") + 1, y) for y, row in rows if "●" in row)
        pulls = [f"\x1b[<32;{x - 3 * step};{y + step // 2}M" for step in range(1, 5)]
        show("Drag a corner with the mouse", f"\x1b[<0;{x};{y}M", *pulls, f"\x1b[<0;{x};{y}m")
        show("A stores every edited voice", "A", rest=2)
        show("The unit has it, and fourop has read it back", "y", rest=2.5)
    return film.as_svg()


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        (folder / "edit.svg").write_text(film_an_edit(Path(home)), "utf-8")
    for name, (keys, size) in SHOTS.items():
        with tempfile.TemporaryDirectory() as home:
            if name == "match":
                add_recording(Path(home))
            with editor_after(keys, size, Path(home)) as editor:
                editor.settle(1)
                (folder / f"{name}.svg").write_text(as_svg(editor.screen), "utf-8")


if __name__ == "__main__":
    main()
