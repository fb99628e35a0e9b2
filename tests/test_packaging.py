"""What users install: the program must need nothing from the checkout."""

from pathlib import Path

import pytest

from fourop.library import locations
from tests.support import installing
from tests.support.terminal import Terminal


@pytest.fixture(scope="module", params=["wheel", "git"])
def program(request, tmp_path_factory):
    if request.param == "wheel":
        return request.getfixturevalue("installed")
    url = installing.make_repository(tmp_path_factory.mktemp("repository"))
    return installing.install(url, tmp_path_factory.mktemp("from-git"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("location", ["built_in_themes", "demo_folder"])
def test_it_has_its_own_copy_of_the_data_files(program, location, tmp_path):
    script = f"from fourop.library import locations; print(locations.{location}(), end='')"
    folder = Path(installing.run(program.with_name("python"), "-c", script, cwd=tmp_path))
    assert folder.is_relative_to(program.parents[1])
    assert contents(folder) == contents(getattr(locations, location)()) != {}


def test_the_editor_paints_and_quits(program, tmp_path):
    with Terminal([program], cwd=tmp_path) as terminal:
        terminal.wait_for("GlassHarp")
        terminal.wait_for("quit")
        terminal.press("q")
        assert terminal.exit_status() == 0
