"""Each page as Textual draws it. After a wanted change: pytest tests/ui --snapshot-update."""

import pytest

from fourop.library.connection import Connection
from fourop.library.settings import Settings
from fourop.ui.app import Editor
from fourop.ui.shell import Shell

VIEWS = {
    "voice": ("f2", (80, 24)),
    "voice-large": ("f2", (160, 50)),
    "panel": ("f6", (80, 24)),
    "files": ("f7 right", (80, 24)),
    "help": ("f1", (80, 24)),
}


@pytest.mark.parametrize("view", VIEWS)
def test_snapshot(snap_compare, monkeypatch, view):
    monkeypatch.delenv("NO_COLOR", raising=False)
    keys, size = VIEWS[view]
    shell = Shell(Settings(theme="dark", ascii=False), Connection(virtual=True))
    try:
        assert snap_compare(Editor(shell), press=keys.split(), terminal_size=size)
    finally:
        shell.close()
