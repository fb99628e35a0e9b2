import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError, LimitError, ParameterError
from fourop.storage.locations import config_file, demo_folder
from fourop.tx16w.dumps.bulk import Kind
from fourop.tx16w.dumps.changes import CHANGES, changes_between
from fourop.tx16w.dumps.tables import FirstSetup, Performance
from fourop.tx16w.files.dumps import dumps_in, read_dump_file
from fourop.tx16w.files.kinds import is_tx16w_dump
from fourop.tx81z.setup import SystemSettings
from tests.support import tx16w_dumps as made
from tests.support.tx16w_dumps import EVERYTHING, dump, message, table_blocks

EDITABLE = [made.SETUP, made.PERFORMANCE, made.TIMBRE, made.WAVE_NAME, made.FILTER]


def only(data):
    [found] = dumps_in(data).dumps
    return found


def test_all_seven_kinds_are_read_and_kept():
    file = dumps_in(EVERYTHING)
    assert [each.item.title for each in file.dumps] == [
        "setup", "performance 5", "voice edit2", "timbre 3", "wave name 7", "filter 2",
        "filter table 4",
    ]  # fmt: skip
    assert (file.data, list(file.problems())) == (EVERYTHING, [])


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (made.SETUP, "tune=-5 volume2=90 controller.3=breath program.34=2 device=all notes=even"),
        (made.PERFORMANCE, "slot1.detune=-7 slot2.shift=+12 slot16.channel=off slot10.output=II"),
        (made.PERFORMANCE, "slot3.voice=3 lfo.wave=triangle trigger.gate=40 alternate=00A5"),
        (made.TIMBRE, "wave=7 filter=2 tune=-200 aeg.ar=99 aeg.d1l=80 aeg.rr=60 peg.l4=54"),
        (made.TIMBRE, "volume=88 velocity.point2=40 pitch_mod.foot=6 lfo.speed=4"),
        (made.FILTER, "table=through axis=Y dynamic_y.x=13 eg.r4=64 eg.l1=71 lfo.depth=6"),
    ],
)
def test_fields_are_where_the_manual_has_them(data, expected):
    pairs = dict(pair.split("=") for pair in expected.split())
    assert {name: only(data).record.get(name) for name in pairs} == pairs


@pytest.mark.parametrize("data", EDITABLE)
def test_an_edit_changes_only_its_own_bytes_and_the_checksum(data):
    before = only(data)
    offsets = [offset for field in before.fields.values() for offset in field.offsets]
    assert len(offsets) == len(set(offsets))
    for name, field in before.fields.items():
        ends = [field.values[0], field.values[-1]] if name != "name" else []
        for text in [field.display.show(value) for value in ends] or ["New"]:
            after = only(before.holding(before.record.set(name, text)).raw)
            changed = {at - 6 for at in range(len(data) - 2) if data[at] != after.raw[at]}
            assert changed <= set(field.offsets)
            assert (after.record.get(name), after.fault, len(after.raw)) == (text, "", len(data))


def test_disk_records_read_through_the_same_table():
    record = bytearray(146)
    record[0:2], record[82], record[99], record[120:140] = b"\x12\x34", 0xF9, 24, b"Pad".ljust(20)
    found = Performance.from_disk(bytes(record))
    names = ("alternate", "slot1.detune", "slot2.shift", "name")
    assert [found.get(name) for name in names] == ["1234", "-7", "+24", "Pad"]


def test_through_comes_after_the_last_table():
    record = only(made.FILTER).record
    assert record.stepped("table", -1).get("table") == "16"
    assert record.set("table", 16).stepped("table", 1).data[11] == 127


def test_the_count_in_the_message_is_trusted():
    short, first, long = (only(dump("S", 0, size, {238: [5]})) for size in (244, 243, 300))
    assert ("notes" in short.fields, "pitch_bend" in short.fields) == (False, True)
    assert isinstance(first.record, FirstSetup)
    assert first.record.get("program_change") == "G4"
    for each in (short, first, long):
        edited = each.holding(each.record.set("volume1", 7))
        assert (len(edited.raw), edited.fault) == (len(each.raw), "")


def test_a_value_out_of_range_is_shown_as_it_is():
    file = dumps_in(dump("R", 0, 82, {13: [99]}))
    assert file.dumps[0].record.get("bend.range") == "99!"
    assert "1 value out of range" in next(file.problems())


@pytest.mark.parametrize("numbers", [(3,) * 16, range(16)])
def test_a_filter_table_comes_in_either_framing(numbers):
    blocks = table_blocks(numbers)
    apart, together = b"\xfe".join(map(message, blocks)), message(*blocks)
    assert only(apart).payload == only(together).payload
    assert (only(apart).fault, only(together).fault) == ("", "")
    assert [len(each.messages) for each in dumps_in(apart * 2 + together).dumps] == [16, 16, 1]


def spoilt(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (spoilt(made.TIMBRE, 30), "has a bad checksum"),
        (made.TIMBRE[:-1], "is cut off"),
        (made.TIMBRE[:40], "is cut off"),
        (made.TIMBRE[:80] + made.TIMBRE[82:], "is 2 bytes short"),
        (made.TIMBRE[:-1] + b"\0\xf7", "is longer than its count says"),
        (spoilt(made.TABLE_IN_ONE, 1200), "has a bad checksum in block 3"),
        (b"".join(made.TABLE_MESSAGES[1:]), "has only 15 of its 16 blocks"),
    ],
)
def test_damage_is_named_and_never_mended(data, fault):
    found = only(data)
    assert found.fault == fault
    if found.record:
        with pytest.raises(FormatError, match=fault):
            found.holding(found.record.set("wave", 1))


def test_clock_bytes_and_other_messages_stay_in_the_file():
    other = b"\xf0\x41\x10\x00\xf7"
    ticking = made.TIMBRE[:8] + b"\xf8" + made.TIMBRE[8:]
    file = dumps_in(other + ticking + b"\xfe" + made.WAVE_NAME + b"\x1a")
    name = file.dumps[1]
    edited = file.replacing(1, name.holding(name.record.set("name", "X")))
    assert edited.data == other + ticking + b"\xfe" + dump("W", 6, 18, {10: b"X       "}) + b"\x1a"
    assert file.dumps[0].messages == [made.TIMBRE]
    assert file.without(0).data == other + b"\xfe" + made.WAVE_NAME + b"\x1a"


def test_model_digits():
    odd = dump("R", 0, 90, model="1234")
    assert only(dump("R", 0, 82, model="1234")).model == "1234"
    assert is_tx16w_dump(dump("R", 0, 90))
    assert not is_tx16w_dump(odd)
    config_file().parent.mkdir(parents=True)
    config_file().write_text("[tx16w]\nmodel = 1234\n")
    found = only(odd)
    assert found.holding(found.record.set("wave", 9)).raw[10:14] == b"1234"


def test_the_tx81z_keeps_its_files():
    assert not is_tx16w_dump(SystemSettings.initial().dumps()[0].message())
    assert not is_tx16w_dump((demo_folder() / "voices.syx").read_bytes() + made.TIMBRE)


def test_too_many_messages_are_refused():
    with pytest.raises(LimitError, match=r"big\.syx"):
        read_dump_file(made.WAVE_NAME * 100_001, "big.syx")


@given(st.lists(st.tuples(st.integers(0, 1700), st.integers(0, 9), st.binary(max_size=3))))
def test_any_damage_is_read_and_kept(cuts):
    data = bytearray(EVERYTHING[:2200])
    for at, length, new in cuts:
        data[at : at + length] = new
    file = dumps_in(bytes(data))
    assert file.data == data
    assert len(list(file.problems())) >= sum(bool(each.fault) for each in file.dumps)
    for each in file.dumps:
        assert all(field.show(each.payload).isprintable() for field in each.fields.values())


@given(st.integers(0, 127), st.binary(max_size=30), st.sampled_from("SUVRWFT"))
def test_any_count_is_read(count, rest, letter):
    data = b"\xf0\x43\0\x7e\0" + bytes([count]) + f"LM  8953{letter}\0".encode() + rest
    assert dumps_in(data).data == data
    assert only(data).details


def test_requests():
    [buffer], [voice] = Kind.PERFORMANCE.items_called("edit"), Kind.VOICE.items_called("edit32")
    assert buffer.request("8953", 2) == b"\xf0\x43\x22\x7eLM  8953U\x20\xf7"
    assert (voice.number, len(Kind.TIMBRE.items_called("all"))) == (63, 128)
    for wrong in ("0", "33", "", "edit2"):
        with pytest.raises(ParameterError, match="give 1 to 32, edit or all"):
            Kind.PERFORMANCE.items_called(wrong)


@pytest.mark.parametrize(
    ("data", "name", "value", "sent"),
    [
        (made.PERFORMANCE, "slot1.voice", 32, "21 01 20"),
        (made.PERFORMANCE, "slot16.channel", "omni", "21 20 10"),
        (made.PERFORMANCE, "slot2.output", "I", "21 22 01"),
        (made.PERFORMANCE, "slot16.volume", 99, "21 40 63"),
        (made.PERFORMANCE, "slot2.detune", -7, "21 42 00"),
        (made.PERFORMANCE, "slot16.shift", 24, "21 76 30"),
        (made.PERFORMANCE, "lfo.sync", "on", "21 64 00"),
        (made.PERFORMANCE, "trigger.channel", 16, "21 7a 0f"),
        (made.PERFORMANCE, "slot1.channel", "off", None),
        (made.PERFORMANCE, "slot1.group", 9, None),
        (made.TIMBRE, "wave", 64, "23 07 40"),
        (made.TIMBRE, "filter", 1, "23 08 00"),
        (made.TIMBRE, "velocity.depth2", 1, "23 10 01"),
        (made.TIMBRE, "peg.l1", 1, "23 15 01"),
        (made.TIMBRE, "bend.step", 12, "23 1d 0c"),
        (made.TIMBRE, "aeg.ar", 1, None),
        (made.FILTER, "lfo.speed", 1, None),
    ],
)
def test_parameter_changes(data, name, value, sent):
    old = only(data).record
    changes, left_out = changes_between(old, old.set(name, value))
    messages = [change.message(number, 5).hex(" ") for change, number in changes]
    assert (messages, bool(left_out)) == ([f"f0 43 15 {sent} f7"] if sent else [], not sent)


def test_every_documented_change_has_a_message_of_its_own():
    numbers = {(change.group, change.number) for change in CHANGES}
    assert numbers == {(0x21, n) for n in range(1, 0x7B)} | {(0x23, n) for n in (1, *range(3, 30))}
    messages = [each.message(value, 0) for each in CHANGES for value in each.parameter.values]
    assert len(set(messages)) == len(messages)
    assert max(each[5] for each in messages) < 128
