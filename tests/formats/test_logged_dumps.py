"""Dumps and archives in whatever text surrounds them."""

import base64
import binascii
import gzip
import html
import quopri

import pytest

from fourop.formats.contents import read_contents
from fourop.formats.tunings import is_scala
from fourop.formats.write_back import fault_in
from fourop.tx81z.scala import read_scale
from tests.support import needs
from tests.support.voices import BANK, VOICES, archive
from tests.support.zips import zipped


def rows(data, width=16):
    return [(at, data[at : at + width]) for at in range(0, len(data), width)]


def spaced(data):
    return data.hex(" ").upper()


def lines(form, width=16):
    return lambda data: "".join(form(at, row) + "\n" for at, row in rows(data, width))


def characters(row):
    return "".join(chr(byte) if 31 < byte < 127 else "." for byte in row)


def midi_ox(data):
    head = " 0000A1B2   1  --     F0  Buffer:   {} Bytes   System Exclusive\n"
    body = lines(lambda _, row: f" SYSX: {spaced(row)}", 18)
    return "".join(head.format(len(part)) + body(part) for _, part in rows(data, 256))


def uuencoded(data):
    body = "".join(binascii.b2a_uu(row).decode().rstrip() + "\n" for _, row in rows(data, 45))
    return f"Subject: voices\n\nbegin 644 a\n{body}`\nend\n"


PLAIN = lines(lambda _, row: spaced(row))
LOGS = {
    "aseqdump": lines(lambda _, row: f" 20:0   System exclusive     {spaced(row)}", 256),
    "midi-ox": midi_ox,
    "timed": lines(lambda at, row: f"12:03:{at % 60:02}.{at % 97:02} 01 {spaced(row)}", 12),
    "offsets": lines(lambda at, row: f"{at:02X}  {spaced(row)}  {characters(row)}"),
    "counted": lines(lambda _, row: f"IN 1 [{spaced(row)}] ({len(row)} bytes)", 32),
    "receivemidi": lambda data: f"system-exclusive hex {spaced(data[1:-1])} dec\nchannel 1\n",
    "mido": lambda data: f"sysex data=({','.join(map(str, data[1:-1]))}) time=0\n",
    "pure data": lines(lambda _, row: f"print: {row[0]}", 1),
    "a byte a line": lines(lambda at, row: f"{at + 1000} {spaced(row)} Data byte", 1),
    "basic": lines(lambda at, row: f"{at + 10} DATA {','.join(map(str, row))}", 10),
    "basic in hex": lines(lambda at, row: f"{at + 10} DATA " + ",".join(f"&H{b:X}" for b in row)),
    "escapes": lines(lambda _, row: '"' + "".join(f"\\x{byte:02x}" for byte in row) + '"'),
    "json": lambda data: f'{{"port": 1, "data": {list(data)}}}\n',
    "dashes": lambda data: f"SysEx: {data.hex('-')}\n",
    "run together": lambda data: f'<sysex data="{data.hex()}"/>\n',
    "quoted xxd": lines(lambda at, row: f"> {at:08x}: {row.hex(' ', -2):39}  {characters(row)}"),
    "quoted twice": lines(lambda _, row: f"> Ed> {spaced(row)}"),
    "comments": lines(lambda _, row: f"// {spaced(row)}"),
    "html": lambda data: "<p>" + PLAIN(data).replace(" ", "&nbsp;").replace("\n", "<br />"),
    "table": lines(lambda _, row: "<tr>" + "".join(f"<td>{b:02X}</td>" for b in row) + "</tr>"),
    "forum": lambda data: (
        f"[quote=ed]Try 10 of these: [code]{PLAIN(data).strip()}[/code][/quote]\n"
    ),
    "quoted-printable": lambda data: quopri.encodestring(spaced(data).encode()).decode() + "\n",
    "uuencode": uuencoded,
    "uuencoded zip": lambda data: uuencoded(zipped({"read.me": b"Hello", "a.syx": data})),
    "uuencoded gzip": lambda data: uuencoded(gzip.compress(data)),
    "mime": lambda data: (
        f"Content-Transfer-Encoding: base64\n\n{base64.encodebytes(data).decode()}\n"
    ),
}


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("form", LOGS)
def test_a_dump_is_read_out_of_any_log(form, ending):
    singles = [dump.message() for voice in VOICES[2:4] for dump in voice.dumps()]
    for messages, voices in (([BANK], VOICES), (singles, VOICES[2:4])):
        data = "".join(map(LOGS[form], messages)).replace("\n", ending).encode()
        contents = read_contents(data, "log")
        assert [entry.voice.data for entry in contents.entries] == [each.data for each in voices]
        assert not contents.warnings
        assert not is_scala(data)
        assert fault_in(data)


@pytest.mark.parametrize("form", ["offsets", "quoted xxd"])
def test_an_equals_sign_among_the_characters_does_not_join_two_lines(form):
    dump = VOICES[3].set("lfo.amd", ord("=")).dumps()[-1]
    text = LOGS[form](dump.message())
    assert "=\n" in text
    assert read_contents(text.encode(), "log").dumps == (dump,)


def test_an_aced_is_not_lost_to_words_on_its_line():
    aced, vced = (spaced(dump.message()) for dump in VOICES[3].dumps())
    assert read_contents(f"First: {aced}\n{vced}\n".encode(), "log").entries[0].voice == VOICES[3]


def test_damage_in_a_log_is_reported():
    assert read_contents(midi_ox(BANK[:900] + BANK[903:]).encode(), "log").warnings


@pytest.mark.parametrize(
    "name", ["aseqdump", "midiox", "quoted_mail", "decimal", "forum_code", "midi_monitor_detail"]
)
def test_the_shared_logs(name):
    log, good = (
        needs.data(f"../cases/{n}").read_bytes() for n in (f"text/{name}.txt", "good/single.syx")
    )
    assert read_contents(log, name).dumps == read_contents(good, "good").dumps


@pytest.mark.parametrize(
    "quote",
    [
        *(
            lambda text, mark=mark: mark + text.replace("\n", f"\n{mark}")
            for mark in ("> ", ">>", "| ")
        ),
        lambda text: f"<html><body>{html.escape(text).replace(chr(10), '<br>')}</body></html>",
        lambda text: f"[code]{text.strip()}[/code]",
        lambda text: f"[code]\n{text.strip()}[/code]",
        lambda text: "sed 's/^X//' > voices << 'END'\nX" + text.replace("\n", "\nX") + "\nEND\n",
        lambda text: uuencoded(text.encode()),
    ],
)
def test_a_quoted_archive_is_read_and_never_written(quote):
    data = quote(archive(VOICES[:3])).encode()
    contents = read_contents(data, "mail")
    assert [entry.voice for entry in contents.entries] == VOICES[:3]
    assert not contents.errors
    assert fault_in(data)


@pytest.mark.parametrize("form", ["{:03}: E.Piano", "{} E.Piano", "{} - Bell!"])
@pytest.mark.parametrize("count", [4, 8, 32])
def test_a_list_of_names_is_not_scala(form, count):
    assert not is_scala("\n".join(form.format(n + 1) for n in range(count)).encode())


def test_scala_allows_a_comment_after_a_pitch_and_a_count_of_zero():
    scale = read_scale("Fifth\n2\n3/2 // fifth\n2 /* octave */\n")
    assert [degree.text for degree in scale.degrees] == ["3/2", "2/1"]
    assert read_scale("! none.scl\nUnison\n0\n").cents(5) == 0
