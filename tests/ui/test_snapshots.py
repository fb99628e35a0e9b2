"""Each page as Textual draws it. After a wanted change: pytest tests/ui --snapshot-update."""

import shutil
from functools import partial

import pytest

from fourop.storage.locations import demo_folder
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection
from fourop.ui.app import Editor
from fourop.ui.kit.work import Work
from fourop.ui.shell import Shell
from tests.support.tx16w_dumps import EVERYTHING

VIEWS = {
    "voice": ("f2", (80, 24)),
    "voice-large": ("f2", (160, 50)),
    "performance": ("f3", (80, 24)),
    "utility": ("f4", (80, 24)),
    "tuning": ("f5", (80, 24)),
    "panel": ("f6 e", (80, 24)),
    "files": ("f7 right", (80, 24)),
    "banks": ("b n n x c", (80, 24)),
    "search": ("f7 enter slash p i a n o down", (80, 24)),
    "song": ("f8 l l l l l", (80, 24)),
    "help": ("f1", (80, 24)),
    "nitro": ("f7 D left home down enter g 8 enter down down", (80, 24)),
    "nitro-large": ("f7 D left home down enter end up", (160, 50)),
    "sampler": ("f7 end enter right_square_bracket down", (80, 24)),
    "sampler-large": ("f7 end enter g t i m enter down", (160, 50)),
}


async def press(keys, pilot):
    shell = pilot.app.shell
    for key in keys.split():
        await pilot.press(key)
        while isinstance(shell.flow.dialog, Work) or getattr(shell.page, "busy", False):
            await pilot.pause(0.01)
        shell.session.link.drain(10)
        await pilot.pause()


@pytest.mark.parametrize("view", VIEWS)
def test_snapshot(snap_compare, monkeypatch, folder, view):
    if view.startswith("sampler"):
        (folder / "tx16w.syx").write_bytes(EVERYTHING)
    if view == "search":  # The page names its folder, which must not depend on the checkout.
        shutil.copytree(demo_folder(), folder / "demo")
    monkeypatch.delenv("NO_COLOR", raising=False)
    keys, size = VIEWS[view]
    shell = Shell(Settings(theme="dark", ascii=False), Connection(virtual=True))
    try:
        assert snap_compare(Editor(shell), run_before=partial(press, keys), terminal_size=size)
    finally:
        shell.close()
