from itertools import count

import pytest

from fourop.core.errors import LinkError
from fourop.transfers.borrowing import read_voice
from fourop.transfers.conversations import fetch, fetch_voice, find_unit
from fourop.transfers.writing import write_buffer
from fourop.tx81z.dumps import Kind, read_dump
from fourop.tx81z.voice import unpack_bank
from tests.support import needs
from tests.support.bench import Bench
from tests.support.units import firmware_voices, random_unit


@pytest.mark.parametrize("channel", [0, 1, 9, 15])
def test_the_receive_channel_is_found_with_system_requests_alone(channel):
    bench = Bench(random_unit(transmit_channel=5, receive_channel=channel))
    find_unit(bench.link)
    assert bench.link.channel == channel
    assert bench.sent == [b"\xf0\x43%c\x7eLM  8976S0\xf7" % (0x20 + n) for n in range(channel + 1)]


def test_an_omni_unit_keeps_the_likely_channel():
    bench = Bench(random_unit(receive_channel=16), channel=6)
    find_unit(bench.link)
    assert (bench.link.channel, len(bench.sent)) == (6, 1)


def test_a_named_channel_is_not_searched_past():
    bench = Bench(random_unit(receive_channel=3))
    with pytest.raises(LinkError, match="channel 1 of bench"):
        find_unit(bench.link, search=False)


def test_silence_gives_a_checklist_in_a_few_seconds():
    bench = Bench(random_unit(exclusive=0))
    with pytest.raises(LinkError, match=r"MIDI OUT.*channel.*Exclusive"):
        find_unit(bench.link)
    assert bench.time < 5


def test_a_fetched_voice_is_not_taken_for_one_chosen_on_the_unit():
    bench, chosen = Bench(random_unit()), []
    bench.link.on_voice = chosen.append
    assert fetch_voice(bench.link) == firmware_voices()[0] == bench.link.twin.voice
    assert chosen == []


def test_a_fetch_sees_the_edit_before_it_and_not_the_stale_dump():
    bench, old = Bench(random_unit()), firmware_voices()[0]
    bench.unit.receive(bytes.fromhex("f0 43 10 10 08 32 f7"))
    bench.link.change_voice(old, old.set("alg", 1))
    assert fetch_voice(bench.link).get("alg") == "1" != old.get("alg")


@pytest.mark.parametrize("lost", [10, 30, 100])
def test_a_reply_that_lost_a_byte_is_refused(lost):
    bench = Bench(random_unit())
    bench.on_the_way_back = lambda data: data[:lost] + data[lost + 1 :]
    with pytest.raises(LinkError, match="damaged"):
        fetch_voice(bench.link)


@pytest.mark.parametrize("lost", [2, 10, 30])
@pytest.mark.parametrize(
    "ask", [find_unit, fetch_voice, read_voice, lambda link: fetch(link, Kind.VMEM)]
)
@pytest.mark.parametrize("spared", [0, 1, 2])
def test_one_damaged_reply_is_asked_for_again(ask, lost, spared):
    bench, replies = Bench(random_unit()), count()
    bench.on_the_way_back = lambda m: m[:lost] + m[lost + 1 :] if next(replies) == spared else m
    assert ask(bench.link) == ask(Bench(random_unit()).link)


def test_a_one_way_cable_cannot_fetch():
    bench = Bench(random_unit(), two_way=False)
    with pytest.raises(LinkError, match="input port"):
        fetch(bench.link, Kind.VMEM)
    assert bench.sent == []


def test_a_failing_port_ends_a_fetch_with_its_own_error():
    bench = Bench(random_unit())
    bench.unplugged = True
    with pytest.raises(LinkError, match="cable is out"):
        fetch_voice(bench.link)


def test_a_voice_that_lost_its_aced_fails_loudly():
    bench = Bench(random_unit())
    bench.on_the_way_out = lambda message: b"\xfe" if len(message) == 41 else message
    with pytest.raises(LinkError, match="differs"):
        write_buffer(bench.link, firmware_voices()[3])


def test_voices_that_the_unit_clamps_still_pass_the_check():
    dump = read_dump(needs.data("dumps/4op_bank_misnamed_dx7bank.syx").read_bytes())
    bench = Bench(random_unit())
    for voice in unpack_bank(dump.data):
        write_buffer(bench.link, voice)
        assert bench.unit.voice.name == voice.name
