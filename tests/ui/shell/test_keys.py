"""What keys mean across the pages, and the ways of finding them."""

from collections import defaultdict

import pytest

from fourop.storage.locations import config_file
from fourop.ui.shell.navigation import PAGES, TABS

# Verbs that are one thing to the person pressing the key.
SAME = {
    "bar": "go", "folder": "go", "choose": "go", "hear": "audition", "about": "notes",
    "cut": "remove", "delete": "remove", "clear": "remove", "init-programs": "init",
    "switch": "view", "fold": "view", "request": "read", "receive": "read", "refresh": "read",
    "build": "convert", "save-with-voices": "keep-all", "sampler-ports": "ports",
}  # fmt: skip
ARROW_LETTERS = set("hjklJK")
SEVERAL_MEANINGS = {
    "a": {"add", "audition", "macros"},
    "c": {"category", "compare", "one-channel"},
    "e": {"edit", "open"},
    "f": {"faults", "favourite", "fixed", "follow"},
    "i": {"init", "insert"},
    "m": {"mark", "mute"},
    "p": {"paste", "preset", "related"},
    "r": {"rename", "rest"},
    "s": {"similar", "solo", "swap"},
    "v": {"put", "select", "variations", "voice"},
    "y": {"copy", "sync"},
    "z": {"morph", "sort", "zone"},
    "A": {"archive", "keep-all"},
    "C": {"convert", "correct", "ports"},
    "D": {"demo", "from-voice"},
    "F": {"favourites", "perform", "refine", "search"},
    "L": {"learn", "locate"},
}


def footer(editor):
    return editor.text.splitlines()[-1]


def test_no_key_is_shadowed_but_by_the_action_that_takes_over_its_job(editor):
    for name in PAGES:
        bindings = editor.shell.pages.bindings_on(name)
        for each in bindings:
            for key in set(each.action.keys) - set(each.keys):
                (owner,) = (other.action for other in bindings if key in other.keys)
                assert owner.instead_of == each.action.id, (name, key)


def test_the_letters_with_more_than_one_meaning(editor):
    meanings = defaultdict(set)
    for name in PAGES:
        for each in editor.shell.pages.bindings_on(name):
            verb = each.action.id.partition(".")[2]
            for key in set(each.keys) - ARROW_LETTERS:
                if len(key) == 1 and key.isalpha():
                    meanings[key].add(SAME.get(verb, verb))
    assert {key: verbs for key, verbs in meanings.items() if len(verbs) > 1} == SEVERAL_MEANINGS


@pytest.mark.parametrize("name", PAGES)
def test_a_page_hints_only_at_its_own_actions_and_exports_by_distinct_letters(editor, name):
    pages = editor.shell.pages
    actions = [each.action for each in pages.bindings_on(name)]
    hinted = {id for ids, _ in pages[name].hints for id in ids.split()}
    assert hinted <= {each.id for each in actions}
    letters = [each.export for each in actions if each.export]
    assert len(letters) == len(set(letters))


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ("f2", ["g choose", "M store", "; menu"]),
        ("f3", ["g choose", "M store", "; menu"]),
        ("f7", ["+ collect", "; menu"]),
        ("f8", ["@ write notes", "; menu"]),
        ("b", ["S send", "; menu"]),
        ("/", ["F10 menu"]),
    ],
)
def test_a_narrow_footer_says_what_the_page_is_for(editor, keys, wanted):
    assert [each for each in wanted if each not in footer(editor.press(keys))] == []


@pytest.mark.parametrize("name", [name for name in PAGES if name not in TABS])
def test_a_sub_page_has_a_tab_to_click_and_escape_leaves_it(editor, name):
    pages, page = editor.shell.pages, PAGES[name]
    editor.click(page.under.capitalize()).click(page.label or name.capitalize())
    assert pages.current_name == name
    editor.press("escape escape" if pages.current.typing else "escape")
    assert pages.current_name == page.under


def test_footer_keys_can_be_clicked_in_dialogs_too(editor):
    level = editor.voice
    editor.click("+/-")
    assert editor.voice != level
    assert "Create" in editor.click("; menu").text
    assert "Create" not in editor.click("Esc close").text


def test_the_menu_runs_an_action_by_key_arrows_or_click(editor):
    assert "I02" in editor.press("; ]").text
    assert "I01" in editor.press("; down enter").text
    assert "I02" in editor.press(";").click("Next voice").text
    assert "Quit" in editor.press("; right right right right right").text


def test_the_export_menu_has_the_pages_own_and_the_samplers(editor):
    words = editor.press("f8 E").words
    assert "m Export as a MIDI file" in words
    assert "Nintendo DS" in words
    assert "Scala" not in words
    assert ".mid" in editor.press("m").text


def test_help_searches_every_page(editor):
    words = editor.press("?").type("/scala").words
    assert "Tuning page E s Export as a Scala scale" in words
    assert "Undo" not in words


@pytest.mark.parametrize(
    ("typed", "page", "name"),
    [
        ("op2 attack", "voice", "op2.ar"),
        ("inst3.volume", "performance", "inst3.volume"),
    ],
)
def test_the_palette_jumps_to_a_parameter(editor, typed, page, name):
    editor.press("f8 ctrl+p").type(typed).press("enter")
    assert (editor.shell.pages.current_name, editor.shell.page.cursor) == (page, name)


def test_a_changed_key_lasts_until_the_settings_file_says_otherwise(start):
    text = '# Mine\n[keys]\n"unit.store" = "Q"  # why not\n'
    editor = start(config=text).press("ctrl+p").type("store in").press("tab %")
    assert "% store" in footer(editor)
    assert "% store" in footer(start())
    assert config_file().read_text() == text
    assert "N store" in footer(start(config=text.replace("Q", "N")))


def test_taking_a_key_asks_first_and_can_be_taken_back(start):
    editor = start(config='[keys]\n"voice.next" = ["Q", "]"]\n')
    editor.press("ctrl+p").type("store in").press("tab Q")
    assert "Q now does this" in editor.text and "Next voice" in editor.text
    assert "[/] voice  g choose  Q store" in footer(editor.press("y"))
    assert "M store" in footer(editor.press("ctrl+p").type("store in").press("tab backspace"))
