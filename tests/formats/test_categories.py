from fourop.formats.archives import append_entry
from fourop.formats.contents import Entry, open_contents, read_contents
from fourop.formats.saving import encode_entries
from tests.support.voices import BANK, archive_voice, named

TEXT = "\n".join(
    [
        "* TX81Z/DX11 Voice Archive\n\n--Bank 1\n\n* CATEGORY PERCUSSION\n\n* SUBCATEGORY Drum\n",
        archive_voice(named("Kick"), "** Source: me\n"),
        "--Bank 2\n\n* CATEGORY WIND\n",
        archive_voice(named("Pipe"), "** Source: me\n"),
        "Yours, Ed\n",
    ]
)
FILE = read_contents(TEXT.encode(), "a.txt")


def categories(data):
    return [str(entry.category) for entry in read_contents(data, "it").entries]


def test_converting_keeps_all_text_in_place():
    assert encode_entries(list(FILE.entries), ".txt", sources=[FILE]).data.decode() == TEXT


def test_a_voice_left_out_passes_its_text_on():
    text = encode_entries(FILE.entries[1:], ".txt", sources=[FILE]).data.decode()
    assert text == TEXT.replace(archive_voice(named("Kick"), "** Source: me\n") + "\n", "")


def test_a_voice_takes_its_category_along_and_lends_it_to_no_other(tmp_path):
    entries = [FILE.entries[0], read_contents(BANK, "b").entries[0], FILE.entries[1]]
    assert categories(encode_entries(entries, ".txt").data) == ["PERCUSSION / Drum", "", "WIND"]
    for entry in (FILE.entries[0], Entry(named("Plain"))):
        append_entry(tmp_path / "new.txt", entry)
    added = open_contents(tmp_path / "new.txt").entries
    assert [str(entry.category) for entry in added] == ["PERCUSSION / Drum", ""]
