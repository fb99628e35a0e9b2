"""Floods, garbage and echoes, on the fake clock."""

import errno
import random

import pytest

from fourop.core.errors import LinkError
from fourop.link.traffic import Direction
from fourop.ports import raw
from fourop.transfers.conversations import fetch_voice, find_unit
from fourop.transfers.writing import write_buffer
from fourop.tx81z.messages import Button
from fourop.tx81z.voice import Voice
from tests.support.bench import Bench
from tests.support.units import random_unit

VOICE = Voice.initial().set("name", "Ours")


def test_floods_garbage_and_cut_off_dumps_change_nothing():
    bench, news = Bench(random_unit()), []
    before = fetch_voice(bench.link)
    bench.run(1)
    bench.link.on_voice = bench.link.on_edit = news.append
    bench.link.on_change = lambda: news.append("change")
    sent, dump = bench.sent, VOICE.dumps()[-1].message()
    bench.deliver(b"\xf8" * 20000 + random.Random(1).randbytes(20000))
    for length in range(1, len(dump) - 1):
        bench.deliver(dump[:length])
    bench.run(1)
    assert (news, bench.sent) == ([], sent)
    assert fetch_voice(bench.link) == before


def test_our_echoed_voice_is_neither_a_choice_nor_an_answer():
    bench, chosen = Bench(random_unit()), []
    bench.on_the_way_out = lambda message: bench.deliver(message) or message
    find_unit(bench.link)
    write_buffer(bench.link, VOICE)
    bench.link.on_voice, late = chosen.append, len(bench.log)
    bench.unit.receive = lambda message: []
    bench.link.send_voice(VOICE)
    bench.link.press(Button.CURSOR)
    bench.run(0.8)
    assert chosen == []
    echoes = [each.message for each in bench.link.traffic.log if each.way is Direction.ECHO]
    assert echoes[late:] == bench.sent[late:] != []


class Keys:
    name = "keys"

    def listen(self, receiver):
        self.play = receiver

    def close(self):
        pass


@pytest.mark.parametrize("played", ["90 3c 40", "90 3c 40 80 3c 00", "b0 01 10"])
def test_a_merged_message_that_comes_back_stops_going_round(played):
    bench, keys = Bench(random_unit()), Keys()
    bench.link.merge_from(keys)
    bench.on_the_way_out = lambda message: keys.play(message) or message
    keys.play(bytes.fromhex(played))
    bench.run(2)
    assert 0 < len(bench.sent) <= 10


def test_a_fast_repeated_note_is_not_an_echo():
    bench, keys = Bench(random_unit()), Keys()
    bench.link.merge_from(keys)
    for message in [b"\x90\x3c\x40", b"\x80\x3c\x00"] * 20:
        keys.play(message)
        bench.run(0.05)
    assert len(bench.sent) == 40


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("down", "up"), [("90 3c 40", "80 3c 00"), ("90 3c 40", "90 3c 00"), ("b0 40 7f", "b0 40 00")]
)
def test_repeats_as_quick_as_an_echo_leave_nothing_held(down, up, together):
    for repeats in range(1, 14):
        bench, keys = Bench(random_unit()), Keys()
        bench.link.merge_from(keys)
        for data in ([f"{down} {up}"] if together else [down, up]) * repeats:
            keys.play(bytes.fromhex(data))
            bench.run(0.02)
        bench.run(1)
        assert bench.sent[-1] == bytes.fromhex(up), repeats


@pytest.mark.parametrize(
    ("code", "remedy"), [(errno.EBUSY, "close the program"), (errno.EACCES, "usermod -aG audio")]
)
def test_a_refused_device_names_the_remedy(code, remedy, monkeypatch):
    def refuse(*_):
        raise OSError(code, "refused")

    with monkeypatch.context() as patch, pytest.raises(LinkError, match=remedy):
        patch.setattr(raw.os, "open", refuse)
        raw.RawOutput(raw.find("/dev/null", output=True))
