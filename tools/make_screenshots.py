"""Photographs the running editor for the manual: python -m tools.make_screenshots [FOLDER]."""

import sys
import tempfile
from pathlib import Path

from tests.support.pictures import as_svg, editor_after

SHOTS = {
    "voice": ("f2", (80, 24)),
    "voice-large": ("f2", (160, 50)),
    "performance": ("f3", (80, 24)),
    "panel": ("f6 3", (80, 24)),
    "files": ("f7 end right", (80, 24)),
    "song": ("f8 l l l l l", (80, 24)),
    "sound": ("V =100Hz right left", (80, 24)),
    "nitro": ("^ g 8 enter down down", (80, 24)),
    "sampler": ("$ a enter enter P a d s enter down", (80, 24)),
}


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    for name, (keys, size) in SHOTS.items():
        with tempfile.TemporaryDirectory() as home, editor_after(keys, size, Path(home)) as editor:
            editor.settle(1)
            (folder / f"{name}.svg").write_text(as_svg(editor.screen), "utf-8")


if __name__ == "__main__":
    main()
