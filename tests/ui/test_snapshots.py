"""Each page as a terminal receives it. After a wanted change: make pictures."""

import os
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.pictures import as_text, editor_after
from tests.support.tx16w_dumps import EVERYTHING

SMALL, LARGE = (80, 24), (160, 50)
VIEWS = {
    "voice": ("f2", SMALL),
    "voice-large": ("f2", LARGE),
    "performance": ("f3", SMALL),
    "utility": ("f4", SMALL),
    "tuning": ("f5", SMALL),
    "panel": ("f6 3", SMALL),
    "files": ("f7 end right", SMALL),
    "banks": ("b N N m y", SMALL),
    "search": ("f7 / p i a n o =64 down", SMALL),
    "song": ("f8 l l l l l", SMALL),
    "menu": (";", SMALL),
    "help": ("f1", SMALL),
    "nitro": ("^ g 8 enter down down", SMALL),
    "nitro-large": ("^ end up", LARGE),
    "sampler": ("f7 end enter ] down", SMALL),
    "sampler-large": ("f7 end enter g t i m enter down", LARGE),
}


@pytest.mark.parametrize("view", VIEWS)
def test_snapshot(home, view):
    if view.startswith("sampler"):
        (home / "sounds").mkdir()
        (home / "sounds" / "yamaha.syx").write_bytes(EVERYTHING)
    path = Path(__file__).with_name("snapshots") / f"{view}.txt"
    with editor_after(*VIEWS[view], home) as editor:
        if os.environ.get("FOUROP_NEW_SNAPSHOTS"):
            editor.settle(1)
            path.write_text(as_text(editor.screen), "utf-8")
        wanted = path.read_text("utf-8")
        with suppress(AssertionError):  # The comparison below shows the difference.
            editor.wait_for(lambda _: as_text(editor.screen) == wanted, timeout=10)
        assert as_text(editor.screen) == wanted
