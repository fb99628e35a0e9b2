import re
import subprocess
import sys

import pytest

from fourop import api
from tests.support.needs import ROOT, data
from tools.make_reference import pages

DOCS = ROOT / "docs"
CONTENTS = DOCS / "README.md"
MANUAL = sorted(DOCS.rglob("*.md"))
MOST_WORDS = 22_400


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    """The file and the anchor of each link that stays inside the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_pages_are_up_to_date():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert not stale, "run: python -m tools.make_reference"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *MANUAL], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_links_lead_somewhere(page):
    broken = [
        (target, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_contents_list_every_page():
    listed = {CONTENTS.resolve(), *(target for target, _ in links(CONTENTS))}
    assert [page for page in MANUAL if page.resolve() not in listed] == []


def test_the_manual_is_short():
    written = set(MANUAL) - set(pages())
    assert sum(len(page.read_text("utf-8").split()) for page in written) <= MOST_WORDS


def test_the_api_example_runs(tmp_path, monkeypatch):
    (tmp_path / "bank.syx").write_bytes(data("unit/factory_bank_a.syx").read_bytes())
    monkeypatch.chdir(tmp_path)
    page = (DOCS / "reference/api.md").read_text("utf-8")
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
