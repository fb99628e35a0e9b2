import json

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.core.progress import Progress
from fourop.dx7.dumps import bank_messages, single_message
from fourop.library import reading
from fourop.library.index import Index
from fourop.tx81z.performance import INITIAL_PERFORMANCES, performance_bank
from tests.support import needs
from tests.support.dx7_voices import numbered_dx7_voices
from tests.support.voices import BANK, VOICES
from tests.support.zips import zipped

SIX = numbered_dx7_voices(32)


@pytest.fixture
def folder(tmp_path):
    [rom], folder = bank_messages(SIX), tmp_path / "sounds"
    files = {
        "four.syx": BANK,
        "set.syx": performance_bank(INITIAL_PERFORMANCES).message(),
        "rom.syx": rom,
        "more.zip": zipped({"copy.syx": single_message(SIX[6].set("name", "Renamed"))}),
        "torn.syx": bank_messages([SIX[0].set("name", "Torn").set("alg", 9)])[0][:200],
    }
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def indexed(folder, dx7, prepare=True):
    index = Index(folder, dx7)
    index.refresh(Progress(), prepare)
    return index


def found(index, query, **options):
    return [(hit.name, hit.file, hit.number) for hit in index.search(query, **options)]


@pytest.mark.parametrize("prepare", [False, True])
def test_they_are_found_by_name_and_by_file(folder, prepare):
    index = indexed(folder, True, prepare)
    assert (index.count, index.passed_over, index.dx7_left_out) == (66, 0, 0)
    assert found(index, "six 19") == [("Six 19", "rom.syx", "19")]
    assert index.search("six 19")[0].dx7.voice == SIX[18]
    assert found(index, "more") == [("Renamed", "more.zip/copy.syx", "1")]
    assert found(index, "poly4", performances=True) == [("POLY4", "set.syx", "PF05")]
    assert [bool(hit.doubt) for hit in index.search("torn")] == [True]


def test_copies_are_grouped_whatever_their_names(folder):
    index = indexed(folder, True)
    assert [len(index.search("is:dx7", group=group)) for group in (False, True)] == [34, 33]
    [hit] = index.search("renamed")
    assert [each.name for each in index.copies(index.find_again(hit))] == ["Renamed", "Six 07"]


def test_parameters_and_likeness_are_only_for_tx81z_voices(folder):
    with_them, without = indexed(folder, True), indexed(folder, False)
    for query, like in (("alg!=3", None), ("plays:tx81z", None), ("", VOICES[0])):
        assert found(with_them, query, like=like) == found(without, query, like=like) != []


def test_asking_once_changes_no_later_search_and_rereads_only_their_files(folder, monkeypatch):
    def results():
        index = indexed(folder, False)
        return found(index, ""), index.count, index.passed_over, index.dx7_left_out, index.skipped

    before, read, real = results(), [], reading.read_contents
    monkeypatch.setattr(reading, "read_contents", lambda *a: read.append(a) or real(*a))
    assert found(indexed(folder, True), "") == found(indexed(folder, True), "")
    assert results() == before and before[1:] == (32, 3, 3, [])
    assert len(read) == 3


def test_every_form_is_indexed():
    hits = indexed(needs.data("other-synths"), True).search("is:dx7", group=False)
    assert len({hit.file for hit in hits}) == 5 and len(hits) == 160


def test_an_intact_copy_stands_for_a_group_and_not_a_cut_off_one(folder):
    (folder / "cut-rom.syx").write_bytes((folder / "rom.syx").read_bytes()[:3000])
    (folder / "cut-sum.syx").write_bytes(BANK[:-2] + bytes([BANK[-2] ^ 5]) + BANK[-1:])
    index = indexed(folder, dx7=True)
    assert {hit.file for hit in index.search("", group=True) if hit.doubt} == {"torn.syx"}
    cut = {hit.file for hit in index.search("cut", group=True) if hit.doubt}
    assert cut == {"cut-sum.syx", "cut-rom.syx"}


def test_find_lists_them_only_when_asked(folder):
    def find(*words):
        return CliRunner().invoke(fourop, ["find", "--in", str(folder), *words])

    assert not find("six").stdout
    hint = find("six", "19").stderr
    assert "which --dx7 includes" in hint and "no voices" not in hint
    assert find("six", "19", "--dx7").stdout.endswith("rom.syx  (DX7)\n")
    [hit] = json.loads(find("is:dx7", "19", "--json").stdout)
    assert (hit["kind"], hit["name"], hit["index"]) == ("dx7", "Six 19", 19)
    assert "cannot rank DX7" in find("--dx7", "--like", str(folder / "four.syx"), "--pick=1").output
