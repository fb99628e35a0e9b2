import re
import subprocess
import sys

import pytest

from fourop import api
from tests.support.needs import ROOT, data
from tools.make_reference import pages

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_reference_pages_are_up_to_date():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert not stale, "run: python -m tools.make_reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == []


def test_the_api_example_runs(tmp_path, monkeypatch):
    (tmp_path / "bank.syx").write_bytes(data("unit/factory_bank_a.syx").read_bytes())
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/reference/api.md").read_text("utf-8")
    [example] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert {voice.get("op1.rr") for voice in api.read_voices("short.syx")} == {"12"}


def test_voice_messages_are_the_firmwares():
    singles = data("unit/factory_singles.syx")
    assert b"".join(api.voice_messages(api.read_voices(singles)[0])) == singles.read_bytes()[:142]


def test_the_api_and_the_commands_load_no_interface():
    code = "import sys, fourop.api, fourop.cli.show; print({'textual', 'numpy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_shell_completes_commands(installed):
    asked = {"_FOUROP_COMPLETE": "bash_complete", "COMP_WORDS": "fourop rec", "COMP_CWORD": "1"}
    assert subprocess.check_output([installed], env=asked, text=True) == "plain,receive\n"
