import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import LimitError
from fourop.nitro.banks.bank import DISABLE, Kind, Sound
from fourop.nitro.banks.text import BankText
from tests.support.bank_texts import manual, meaning
from tests.support.needs import ROOT

TAIL = "127,127,127,120"
KIT = f"""@INSTLIST
LEAD = 4 : PSG, DUTY_2_8, , 1,2,3,4 ; "a remark
NEXT : DRUM_SET, _KIT
@WGROUP 1
@PATH "..\\aif"
0 : KEY_SPLIT, _SPLIT
@DRUM_SET
_KIT =
en2 : NOISE, , {TAIL}, {{0,2}}
cn2 : PCM8, "a;b, c.wav", , 127,127,127,DISABLE
@KEY_SPLIT
@PATH "//server/x"
_SPLIT =
bn3 : NULL
100 : SWAV, "d\\e.swav", , {TAIL}
"""


def read(text):
    return BankText(text.encode())


def test_numbers_defaults_paths_and_groups():
    text = read(KIT)
    split, lead, drums = text.bank.programs
    assert text.faults == []
    assert [(p.number, p.label, p.line) for p in text.bank.programs] == [
        (0, "", 6),
        (4, "LEAD", 2),
        (5, "NEXT", 3),
    ]
    assert lead.zones == ((0, 127, Sound(Kind.PSG, "", 0, 2, 60, 1, 2, 3, 4, 64), 2),)
    kick = Sound(Kind.PCM8, "../aif/a;b, c.wav", 1, root=36, release=DISABLE)
    noise = Sound(Kind.NOISE, root=40, release=120, pan=5)
    assert drums.zones == ((36, 39, kick, 10), (40, 40, noise, 9))
    upper = Sound(Kind.SWAV, "//server/x/d/e.swav", 1, root=60, release=120)
    assert split.zones == ((0, 59, Sound(Kind.NULL), 14), (60, 100, upper, 15))
    assert text.waves == [(10, kick), (15, upper)]
    assert [text.source(9, field) for field in ("key", "root", "pan")] == ["en2", "", "{0,2}"]


def test_the_manuals_whole_bank():
    text = read(manual().split("Code 3-1 Bank Definition File")[1].split("3.1.1")[0])
    programs = meaning(text.bank)
    assert text.faults == []
    assert list(programs) == [*range(8), 11, 12, 127]
    assert [zone[:2] for zone in programs[11].zones] == [(0, 43), (44, 45), (46, 127)]
    assert programs[127].zone_at(39).sound.file == "../aif/bassdrum.aiff"
    assert programs[127].zone_at(35) is programs[127].zone_at(66) is None


def test_every_statement_in_the_manual():
    entry = r"(?! *prgNo)[\w =]+: *(?:ADPCM|PSG|NOISE|NULL|DRUM_SET|KEY_SPLIT)\b.*"
    found = re.findall(rf'^ *({entry}|@PATH ".*|@WGROUP \d *$)', manual(), re.MULTILINE)
    assert len(found) == 113
    for line in found:
        section = "@DRUM_SET\nDRUM_SET =" if line[0].islower() else "@INSTLIST"
        used = re.search(r"(DRUM_SET|KEY_SPLIT), *(\w+)", line)
        definition = f"@{used[1]}\n{used[2]} =\n127 : NULL" if used else ""
        assert read(f"{section}\n{line}\n{definition}").errors == [], line


def test_the_example_in_our_own_manual():
    page = (ROOT / "docs/nitro/language.md").read_text("utf-8")
    text = read(page.split("```")[1])
    assert (text.faults, len(text.bank.programs)) == ([], 4)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932"])
@pytest.mark.parametrize("last", ["", "\x1a"])
def test_files_as_people_save_them(end, codec, last):
    clean = KIT.replace("a remark", "ピアノの表").replace("e.swav", "ソ表.swav")
    saved = clean.rstrip().replace(" : ", "\t:\u3000").replace("\n", end) + last
    text = BankText(saved.encode(codec))
    assert (text.bank, text.faults) == (read(clean).bank, [])


@pytest.mark.parametrize(
    ("name", "codec", "remark"),
    [
        ("表.wav", "cp932", b""),
        ("ソ.wav", "cp932", b"\x83\x5c \x81"),
        ("générale.wav", "cp1252", b"don\x92t"),
        ("cœur.wav", "cp1252", b""),
        ("flûte.wav", "utf-8", b"\xff"),
    ],
)
def test_file_names_in_unmarked_encodings(name, codec, remark):
    text = BankText(f'0 : PCM8, "{name}", , {TAIL} ;'.encode(codec) + remark)
    assert text.waves[0][1].file == name


SPLIT, DRUMS = "0 : KEY_SPLIT, _S|@KEY_SPLIT|", "0 : DRUM_SET, _S|@DRUM_SET|"
ONE_FAULT = {
    "0 : NULL|A : NULL|!0 : NULL|B : NULL": "Program 0 is taken by line 2",
    "A : NULL|!A : NULL": "'A' is taken",
    "0 : NULL|!32768 : NULL|A : NULL": "0 to 32767",
    "32767 : NULL|!A : NULL|B : NULL": "No program follows",
    "!lead : NULL": "use capitals",
    "!0 NULL|A : NULL": "colon is missing",
    f"!0 : noise, , {TAIL}": "use NOISE",
    f"!0 : NOISE, gs9, {TAIL}": "cnm1 to gn9",
    "!0 : NOISE, , 64*2,1,1,1": "that is 128",
    "!0 : NOISE, , 1,DISABLE,1,1": "decay cannot be",
    "!0 : NOISE, , 1,1,,1": "sustain is missing",
    "!0 : NOISE, , 1,1,1,-1": "0 to 127, or DISABLE",
    f'!0 : PCM8, "a.wav", {TAIL}': "keeps its comma",
    f'!0 : PCM8, "a.wav, , {TAIL}': "double quotes",
    f'!0 : PCM8, "a\0.wav", , {TAIL}': "double quotes",
    f"!0 : PSG, DUTY_0_8, , {TAIL}": "DUTY_1_8 to",
    "!0 : NULL, 1": "too many",
    "!0 : " + "(" * 9999: "2,000 characters",
    "!@WGROUP 4": "0 to 3",
    "!@INSTLIST 0": "line to itself",
    '!#include "x.h"': "no preprocessor",
    "!\x1b[2Jhello": "not a statement",
    "!A =|B : NULL|C : NULL": "outside its section",
    "!0 : DRUM_SET, _T|@DRUM_SET|_S =|1 : NULL": "No set is called '_T'",
    "!0 : KEY_SPLIT, _S|@DRUM_SET|_S =|1 : NULL": "is a DRUM_SET",
    "0 : DRUM_SET, _S|!@DRUMSET|_S =|cn2 : NULL": "use @DRUM_SET",
    "0 : DRUM_SET, _S|!_S =|cn2 : NULL|dn2 : NULL": "outside its section",
    "@DRUM_SET|!cn2 : NULL|dn2 : NULL": "in no set",
    DRUMS + "!_S|cn2 : NULL|dn2 : NULL": "needs =",
    DRUMS + "!_s =|cn2 : NULL": "use capitals",
    DRUMS + "!_S =": "empty",
    DRUMS + "_S =|!what?": "not a statement",
    DRUMS + "_S =|cn2 : NULL|!36 : NULL": "cn2 is taken by line 5",
    DRUMS + "_S =|!cn2 : DRUM_SET, _S": "another set",
    SPLIT + "_S =|127 : NULL|!40 : NULL|50 : NULL": "must rise",
    SPLIT + "_S =|" + "|".join(f"{'!' * (n == 8)}{n} : NULL" for n in range(12)): "only 8",
}


@pytest.mark.parametrize(("lines", "message"), ONE_FAULT.items(), ids=lambda each: repr(each[:24]))
def test_one_mistake_is_one_fault_on_its_line(lines, message):
    """Bars divide the lines, and ! marks the one at fault."""
    [fault] = read("@INSTLIST\n" + lines.replace("|", "\n").replace("!", "")).faults
    assert (fault.line, fault.warning) == (2 + lines.split("!")[0].count("|"), False)
    assert message in fault.message


def test_every_fault_of_a_line_is_given_and_its_wave_is_still_known():
    text = read('@INSTLIST\n0 : PCM8, "a.wav", , 200, 1/0, 5, 6, 300')
    assert [fault.message.split()[1] for fault in text.faults] == ["attack", "decay", "pan"]
    assert text.waves == [(2, Sound(Kind.PCM8, "a.wav", sustain=5, release=6))]


def test_warnings():
    text = read(f'A : PSG, DUTY_8_8, , 1,1,1,255\n@KEY_SPLIT\n_S =\n9 : PCM8, "a", , {TAIL}')
    assert ([fault.line for fault in text.faults], text.errors) == ([1, 1, 3, 4], [])
    assert text.bank.programs[0].number == 0
    assert text.waves[0][1].root == 0


@pytest.mark.parametrize("data", [b";" * (8 * 2**20 + 1), b"\n" * 200_001], ids=["bytes", "lines"])
def test_limits(data):
    with pytest.raises(LimitError):
        BankText(data)


@given(st.lists(st.tuples(st.integers(0, len(KIT)), st.binary(max_size=3)), max_size=12))
def test_damage_gives_faults_and_a_bank_that_keeps_its_promises(damage):
    data = bytearray(KIT.encode())
    for at, noise in damage:
        data[at : at + 2] = noise
    text = BankText(bytes(data))
    assert all(fault.message.isprintable() for fault in text.faults)
    for program in text.bank.programs:
        edges = [edge for zone in program.zones for edge in (zone.low, zone.high + 0.5)]
        assert edges and edges == sorted(edges)
