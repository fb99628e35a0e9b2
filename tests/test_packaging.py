"""What users install: the program must need nothing from the checkout."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fourop.storage import locations
from tests.support import installing, needs
from tests.support.terminal import Terminal


@pytest.fixture(scope="module", params=["wheel", "git"])
def program(request, tmp_path_factory):
    if request.param == "wheel":
        return request.getfixturevalue("installed")
    url = installing.make_repository(tmp_path_factory.mktemp("repository"))
    return installing.install(url, tmp_path_factory.mktemp("from-git"))


PROJECT = tomllib.loads((needs.ROOT / "pyproject.toml").read_text())["project"]
# Only one of these is ever installed.
RTMIDI = {"rtmidi": ["python-rtmidi"], "supriya_midi": ["supriya-midi"]}


def imported_under(folder):
    for path in (needs.ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.parametrize("folder", ["tui", "tests", "tools"])
def test_every_package_that_is_imported_is_declared(folder):
    extra = [] if folder == "tui" else PROJECT["optional-dependencies"]["dev"]
    declared = {canonicalize_name(Requirement(r).name) for r in PROJECT["dependencies"] + extra}
    providers = packages_distributions() | RTMIDI
    modules = set(imported_under(folder)) - sys.stdlib_module_names - {"fourop", "tests", "tools"}
    assert not [
        module
        for module in modules
        if not declared & set(map(canonicalize_name, providers.get(module, [])))
    ]


def test_dexed_which_is_under_the_gpl_is_only_for_tests():
    """Nor may it be named in a string, as a late import would have it."""
    named = re.compile(r"""(?m)^\s*(?:import|from)\s+dexed\b|["']dexed["'.:]""")
    assert named.search((needs.ROOT / "tests/support/dexed.py").read_text())
    sources = [path for folder in ("tui", "tools") for path in (needs.ROOT / folder).rglob("*.py")]
    assert not [path for path in sources if named.search(path.read_text("utf-8"))]
    assert not [each for each in PROJECT["dependencies"] if "dexed" in each]


@pytest.mark.parametrize(
    ("python", "package"),
    [("3.11", "python-rtmidi"), ("3.12", "python-rtmidi"), ("3.14", "supriya-midi")],
)
def test_each_python_gets_the_rtmidi_that_has_wheels_for_it(python, package):
    chosen = [
        each.name
        for each in map(Requirement, PROJECT["dependencies"])
        if each.marker and each.marker.evaluate({"python_version": python}) and "midi" in each.name
    ]
    assert chosen == [package]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("location", ["built_in_themes", "demo_folder"])
def test_it_has_its_own_copy_of_the_data_files(program, location, tmp_path):
    script = f"from fourop.storage import locations; print(locations.{location}(), end='')"
    folder = Path(installing.run(program.with_name("python"), "-c", script, cwd=tmp_path))
    assert folder.is_relative_to(program.parents[1])
    assert contents(folder) == contents(getattr(locations, location)()) != {}


def test_the_editor_paints_and_quits(program, tmp_path):
    with Terminal([program], cwd=tmp_path) as terminal:
        terminal.wait_for("GlassHarp")
        terminal.wait_for("quit")
        terminal.press("q")
        assert terminal.exit_status() == 0
