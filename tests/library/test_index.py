import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FileError
from fourop.core.progress import CancelledError, Progress
from fourop.library import cache, reading
from fourop.library.index import Index
from fourop.library.texts import Texts
from fourop.storage import locations
from tests.support import needs
from tests.support.voices import BANK, VOICES, archive_voice, named, single
from tests.support.zips import zipped

NOTES = "** Long_name: Café Organ\n** Usage: hymns\n** Source: Radio\n"


def indexed(folder, files=None):
    for name, data in (files or {}).items():
        (folder / name).write_bytes(data)
    index = Index(folder)
    index.refresh(Progress())
    return index


def names(index, query):
    return [hit.name for hit in index.search(query, group=False)]


@pytest.fixture
def reads(monkeypatch):
    """The size of each file as it is read."""
    sizes, original = [], reading.read_contents
    monkeypatch.setattr(
        reading, "read_contents", lambda data, name: sizes.append(len(data)) or original(data, name)
    )
    return sizes


def test_the_best_match_is_first(tmp_path):
    noted = archive_voice(named("Low"), "** Description: a bass\n").encode()
    rest = b"".join(single(named(name)) for name in ("SynBass", "Flute", "Bassoon", "Bass"))
    index = indexed(tmp_path, {"a bass.syx": single(named("Thud")), "b.txt": noted, "c.syx": rest})
    assert names(index, "BASS") == ["Bass", "SynBass", "Bassoon", "Low", "Thud"]
    assert names(index, "bass syn") == ["SynBass"]


@pytest.mark.parametrize("word", ["cafe", "hymns", "radio", "ogran", "orgn", "orrgan", "orgen"])
def test_notes_are_searched_and_slips_forgiven(tmp_path, word):
    indexed(tmp_path, {"a.syx": BANK, "b.txt": archive_voice(named("Pipes"), NOTES).encode()})
    (hit,) = indexed(tmp_path).search(word)
    assert (hit.name, hit.title, hit.entry().notes.get("Usage")) == ("Pipes", "Café Organ", "hymns")


def test_whole_words_come_first_with_or_without_the_word_index(tmp_path):
    filed = "* CATEGORY BASS\n\n" + archive_voice(named("Lately"))
    whole = ["E.Bass2", "SynBass", "LatelyBass", "DXBass", "BassDrum"]
    rest = b"".join(single(named(name)) for name in ("Bassoon", *whole, "Bass"))
    prepared = indexed(tmp_path, {"a.syx": rest, "b.txt": filed.encode()})
    plain = Index(tmp_path)
    plain.refresh(Progress(), prepare=False)
    for index in (prepared, plain):
        assert names(index, "bass") == ["Bass", *whole, "Lately", "Bassoon"]
        assert names(index, "synbass") == ["SynBass"]


@given(
    st.lists(st.text("ab é1.", max_size=8), max_size=300), st.text("abé1.", min_size=1, max_size=3)
)
def test_the_word_index_agrees_with_reading_every_line(lines, word):
    texts = Texts(lambda: ["\n" * 600, *(f"{line}\n" for line in lines)])
    expected = texts.find(word)
    texts.prepare()
    assert texts.find(word) == expected


def test_categories_are_searched_and_narrowed_to(tmp_path):
    indexed(
        tmp_path, {"a.syx": BANK, "b": needs.data("../cases/headings/headings.txt").read_bytes()}
    )
    index = indexed(tmp_path)
    for query in ("drum", "percussion", "category:perc", "category:percussion/drum"):
        assert names(index, query) == ["Test 01", "Test 02"]
    assert str(index.search("category:flute")[0].entry().category) == "WIND / Flute"


def test_files_with_nothing_in_them_are_counted(tmp_path):
    zip = zipped({"a.syx": BANK, "b.pdf": b"%PDF", "c": b"words"})
    indexed(tmp_path, {"a.zip": zip, "readme.txt": b"Some voices.", "d.wav": b"RIFF"})
    assert indexed(tmp_path).passed_over == 4


def test_duplicates_are_grouped_under_the_one_that_matches(tmp_path):
    copy = single(VOICES[4].set("name", "Twin").set("dx.chorus", "on"))
    index = indexed(tmp_path, {"a.syx": BANK, "b.zip": zipped({"in/c.syx": copy})})
    assert (index.count, len(index.search(""))) == (33, 32)
    (hit,) = index.search("twin")
    assert (hit.file, hit.path, hit.member) == ("b.zip/in/c.syx", tmp_path / "b.zip", "in/c.syx")
    assert hit.copies == 2
    assert [(each.name, each.index) for each in index.copies(hit)] == [("Voice 5", 4), ("Twin", 0)]


def test_similar_voices_come_nearest_first(tmp_path):
    hits = indexed(tmp_path, {"a.syx": BANK}).search("op2.out>2", like=VOICES[0])
    assert [(hit.name, hit.distance) for hit in hits[:2]] == [("Voice 9", 8), ("Voice 17", 16)]


def test_only_changed_files_are_read_again(tmp_path, reads):
    index = indexed(tmp_path, {"a.syx": BANK, "b.syx": single(named("Old")), "c.syx": BANK})
    reads.clear()
    (tmp_path / "c.syx").unlink()
    (tmp_path / "b.syx").write_bytes(single(named("New")) * 2)
    index.refresh(Progress())
    assert (index.count, names(index, "new"), names(index, "old")) == (34, ["New"] * 2, [])
    assert (indexed(tmp_path).count, len(reads)) == (34, 1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"junk" * 999,
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"Voice 7", b"Noise 7"),
        lambda data: data.replace(b"body", b"bony"),
    ],
)
def test_a_damaged_cache_is_rebuilt(tmp_path, reads, damage):
    indexed(tmp_path, {"a.syx": BANK})
    (path,) = locations.index_folder().iterdir()
    path.write_bytes(damage(path.read_bytes()))
    for _ in range(2):
        assert names(indexed(tmp_path), "") == [voice.name for voice in VOICES]
    assert len(reads) == 2


def test_another_version_of_the_cache_is_rebuilt(tmp_path, reads, monkeypatch):
    indexed(tmp_path, {"a.syx": BANK})
    monkeypatch.setattr(cache, "VERSION", cache.VERSION + 1)
    assert (indexed(tmp_path).count, indexed(tmp_path).count, len(reads)) == (32, 32, 2)


def test_it_works_with_nowhere_to_keep_a_cache(tmp_path, home):
    (home / "cache").write_text("in the way")
    assert indexed(tmp_path, {"a.syx": BANK}).count == 32


def test_several_can_share_a_cache(tmp_path):
    for number in range(20):
        (tmp_path / f"{number}.syx").write_bytes(BANK)
    with ThreadPoolExecutor(4) as pool:
        assert [index.count for index in pool.map(indexed, [tmp_path] * 4)] == [640] * 4


def test_a_cancelled_refresh_keeps_what_it_read(tmp_path, reads):
    for name in "abcd":
        (tmp_path / name).write_bytes(BANK)
    with pytest.raises(CancelledError):
        Index(tmp_path).refresh(Progress(lambda each: each.share >= 0.5 and each.cancel()))
    assert (indexed(tmp_path).count, len(reads)) == (128, 4)


def test_trouble_is_listed_and_other_files_are_not(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "self").symlink_to("self")
    (tmp_path / "gone").symlink_to("nowhere")
    os.mkfifo(tmp_path / "pipe")
    files = {
        "good.syx": BANK,
        "readme.txt": b"Some voices.",
        "short.syx": BANK[:50],
        "broken.zip": zipped({"a.syx": BANK})[:-30],
        "deep.zip": zipped({"b.zip": zipped({"c.syx": BANK, "d.zip": zipped({"e.syx": BANK})})}),
        "big.zip": zipped({"big.syx": bytes(reading.LARGEST_MEMBER + 1), "small.syx": BANK}),
    }
    for index in (indexed(tmp_path, files), indexed(tmp_path)):
        assert index.count == 96
        listed = "big.zip/big.syx broken.zip deep.zip/b.zip/d.zip gone loop self short.syx"
        assert [each.file for each in index.skipped] == listed.split()


@pytest.mark.parametrize(
    ("count", "size", "why"),
    [(reading.MOST_MEMBERS + 1, 0, "files"), (5, reading.LARGEST_MEMBER, "expands")],
)
def test_an_oversized_zip_is_not_opened(tmp_path, reads, count, size, why):
    index = indexed(tmp_path, {"a.zip": zipped({str(n): bytes(size) for n in range(count)})})
    assert [(each.file, why in each.why) for each in index.skipped] == [("a.zip", True)]
    assert not reads


def test_files_for_other_instruments_are_passed_over_in_silence():
    index = indexed(needs.data("other-synths"))
    assert (index.count, index.skipped) == (0, [])


def test_a_missing_folder_is_an_error(tmp_path):
    with pytest.raises(FileError, match="no such file or folder"):
        indexed(tmp_path / "missing")
