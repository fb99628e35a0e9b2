"""Textual's internals are where internals.py expects them, and no other file reaches for them."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from textual.app import App
from textual.drivers import linux_driver

from fourop.ui.terminal import internals

PRIVATE = {name for name in dir(App()) if re.match("_[a-z]", name)}


def private_names(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    names |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return {name for name in names if re.match("_[a-z]", name)}


def test_all_that_is_used_is_still_there():
    assert private_names(Path(internals.__file__)) - PRIVATE == set()


@pytest.mark.parametrize("name", ["_display", "_handle_exception"])
def test_an_override_takes_what_textual_passes(name):
    ours, theirs = (inspect.signature(getattr(cls, name)) for cls in (internals.BareApp, App))
    assert list(ours.parameters) == list(theirs.parameters)


def test_the_driver_still_decodes_and_writes_as_expected():
    source = inspect.getsource(linux_driver.LinuxDriver)
    assert 'getincrementaldecoder("utf-8")' in source and "sys.__stderr__" in source
    assert r'self.write("\x1b[?1049h")' in source
    assert "from textual.drivers.linux_driver import LinuxDriver" in inspect.getsource(App)


def test_no_other_file_uses_them():
    here = Path(internals.__file__)
    users = [p for p in here.parents[2].rglob("*.py") if "textual" in p.read_text("utf-8")]
    assert here in users
    assert {p.name: private_names(p) & PRIVATE for p in users if p != here} == {
        "app.py": set(),
        "keymap.py": set(),
    }
