"""A working folder, and editors started in it."""

import shutil

import pytest

from fourop.storage.locations import config_file, demo_folder
from tests.support.editor import Editor


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, holding the demo voices as `bank.syx` and `archive.txt`."""
    shutil.copy(demo_folder() / "voices.syx", tmp_path / "bank.syx")
    shutil.copy(demo_folder() / "voices.txt", tmp_path / "archive.txt")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def start(folder):
    editors = []

    def start(*arguments, config=None, **options):
        if config:
            config_file().parent.mkdir(parents=True, exist_ok=True)
            config_file().write_text(config)
        editors.append(Editor(*arguments, **options))
        return editors[-1]

    yield start
    for editor in editors:
        editor.shell.close()


@pytest.fixture
def editor(start):
    return start()
