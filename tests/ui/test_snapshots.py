"""Each page as a terminal receives it. After a wanted change: make pictures."""

import os
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.pictures import add_recording, as_text, editor_after
from tests.support.tx16w_dumps import EVERYTHING

SMALL, LARGE = (80, 24), (160, 50)
VIEWS = {
    "voice": ("f2", SMALL),
    "voice-large": ("f2 =I01 =Spectrum", LARGE),
    "performance": ("f3", SMALL),
    "utility": ("f4", SMALL),
    "tuning": ("f5", SMALL),
    "panel": ("f6 3", SMALL),
    "files": ("f7 end right", SMALL),
    "banks": ("b N N m y", SMALL),
    "search": ("f7 / p i a n o =64 down", SMALL),
    "song": ("f8 l l l l l", SMALL),
    # With every group locked, the search can only find the voice that it starts from.
    "match": ("f7 end Q =held C t i m e enter 1 enter 1 2 3 4 5 6 7 D =free", SMALL),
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
    if view == "match":
        add_recording(home)
    path = Path(__file__).with_name("snapshots") / f"{view}.txt"
    with editor_after(*VIEWS[view], home) as editor:
        if os.environ.get("FOUROP_NEW_SNAPSHOTS"):
            editor.settle(1)
            path.write_text(as_text(editor.screen), "utf-8")
        wanted = path.read_text("utf-8")
        with suppress(AssertionError):  # The comparison below shows the difference.
            editor.wait_for(lambda _: as_text(editor.screen) == wanted)
        assert as_text(editor.screen) == wanted
