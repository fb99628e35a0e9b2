"""The parts that fourop can run without. Each says by name what it adds, and loads when used."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Any, NamedTuple

_FOLDERS = ("nitro", "tx16w")


class NamedAction(NamedTuple):
    id: str
    keys: str
    title: str
    function: str
    """Takes the page that is showing."""
    export: str = ""
    """Its letter in the Export menu, if it belongs there."""


class NamedPage(NamedTuple):
    name: str
    keys: str
    title: str
    cls: str
    under: str = ""
    """For a page with no tab of its own, the tab that it is reached from."""
    label: str = ""
    """On its tab, if that is not its name."""


class Addon(NamedTuple):
    """The `ADDON` in a folder's `__init__.py`. Code is named in the form that `load` takes."""

    commands: Mapping[str, tuple[str, str]]
    """Each with its line for `fourop --help`."""
    pages: tuple[NamedPage, ...]
    actions: tuple[NamedAction, ...]
    """An id's first word is the page that has it, or `app` for every page."""
    file_kinds: str
    """Its rows for the list in `formats.kinds`."""
    send_wave: str = ""
    """A function of the editor's context and a wave's path."""
    containers: str = ""
    """Its rows for the list in `storage.containers`. Their module must be light."""


@cache
def addons() -> list[Addon]:
    # A deleted folder can leave its __pycache__ behind, which is found but has no origin.
    specs = (find_spec(f"fourop.{folder}") for folder in _FOLDERS)
    return [import_module(spec.name).ADDON for spec in specs if spec and spec.origin]


def load(name: str) -> Any:
    """What `package.module:attribute` names, within fourop. Only registries call this."""
    return resolve_name(f"fourop.{name}")
