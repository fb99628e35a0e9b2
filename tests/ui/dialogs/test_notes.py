from fourop.formats.contents import open_contents
from fourop.storage.locations import favourites_file


def entries(path):
    return list(open_contents(path).entries)


def test_editing_a_field_changes_only_its_line(start, folder):
    path = folder / "archive.txt"
    before = path.read_text()
    start(path).press("down n ctrl+u").type("Suitcase").press("enter")
    assert path.read_text() == before.replace("Tine electric piano", "Suitcase")


def test_controls_are_derived_and_a_comment_is_added(start, folder):
    path = folder / "archive.txt"
    path.write_text(path.read_text().replace("** Controls: KV, MW (LFO pitch)\n", "", 1))
    start(path).press("n ctrl+d down down down").type("For the bridge").press("enter")
    notes = entries(path)[0].notes
    assert (notes.get("Controls"), notes.comments) == ("KV, MW (LFO pitch)", ("For the bridge",))


def test_escape_leaves_the_file_alone(start, folder):
    path = folder / "archive.txt"
    before = path.read_bytes()
    start(path).press("n x escape")
    assert path.read_bytes() == before


def test_notes_on_a_bank_go_to_an_archive_and_survive_a_bad_path(start, folder):
    bank, archive = folder / "bank.syx", folder / "archive.txt"
    before = bank.read_bytes(), archive.read_bytes()
    editor = start(bank).press("n")
    assert "no room for notes" in editor.words
    editor.press("y").type("Mine").press("enter").type("bank.syx").press("enter")
    assert "not a voice archive" in editor.words
    editor.press("y").type("archive.txt").press("enter")
    assert bank.read_bytes() == before[0]
    assert archive.read_bytes().startswith(before[1])
    assert entries(archive)[-1].title == "Mine"


def test_a_file_changed_meanwhile_is_kept_and_so_are_the_notes(start, folder):
    path = folder / "archive.txt"
    editor = start(path).press("n !")
    theirs = path.read_text().replace("Struck glass", "Rubbed glass")
    path.write_text(theirs)
    editor.press("enter y enter")
    assert path.read_text() == theirs
    assert entries(folder / "GlassHarp.txt")[0].title == "Struck glass harp!"


def test_favourites_are_an_archive_with_the_notes(start, folder):
    archive = entries(folder / "archive.txt")
    editor = start(folder / "archive.txt").press("f down f down f up f")
    assert entries(favourites_file()) == [archive[0], archive[2]]
    assert "* 1 Struck glass" in editor.text
    assert "only copy" in editor.press("F f").words
    editor.press("y")
    assert entries(favourites_file()) == [archive[2]]
    assert "no favourites yet" in editor.press("f y F").words


def test_a_favourites_file_saved_elsewhere_keeps_its_form(start, folder):
    path = favourites_file()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("* Café set\r\n* for Friday".encode("utf-16"))
    start(folder / "bank.syx").press("f down f up f")
    text = path.read_bytes().decode("utf-16")
    assert text.startswith("* Café set\r\n* for Friday\r\n\r\n** Name: Tine Piano\r\n")
    assert len(entries(path)) == 1


def test_differences_list_only_what_differs_and_play_either_side(start, folder):
    editor = start(folder / "bank.syx").press("enter - f7 d")
    assert "1 difference " in editor.words
    assert "OP1 output level 89 90" in editor.words
    assert editor.press("left").unit.voice["op1.out"] == 89
    assert editor.press("right").unit.voice["op1.out"] == 90
    assert "Voice name Tine Piano Reed Piano" in editor.press("q down m down d").words
