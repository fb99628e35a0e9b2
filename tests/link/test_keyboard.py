import pytest

from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection, open_link, remember_connection
from fourop.tx81z.voice import Voice, bank_dump
from tests.support.bench import Bench
from tests.support.jack import Probe
from tests.support.units import random_unit


class Keys:
    name = "keys"

    def listen(self, receiver):
        self.play = lambda text: receiver(bytes.fromhex(text))

    def close(self):
        self.closed = True


@pytest.fixture
def bench():
    bench = Bench(random_unit())
    bench.keys = Keys()
    bench.link.merge_from(bench.keys)
    return bench


def sent(bench):
    bench.run(2)
    return [message.hex(" ") for message in bench.sent if len(message) < 4]


def test_only_channel_messages_pass_and_in_order(bench):
    bench.keys.play("fe b1 01 20 91 3c 40 f8 3e 40 f0 43 10 12 34 01 f7 e1 00 50")
    assert sent(bench) == ["b1 01 20", "91 3c 40", "91 3e 40", "e1 00 50"]
    assert len(bench.sent) == 4


def test_a_wheel_coalesces_behind_a_dump_but_a_pedal_does_not(bench):
    bench.link.send(bank_dump([]).message())
    bench.run(0.01)
    for value in range(100):
        bench.keys.play(f"b0 01 {value:02x}")
    bench.keys.play("b0 40 7f 40 00")
    assert sent(bench) == ["b0 01 63", "b0 40 7f", "b0 40 00"]


def test_a_flood_of_controllers_holds_up_neither_notes_nor_edits(bench):
    voice = Voice.initial()
    bench.link.change_voice(voice, voice.set("alg", 2).set("feedback", 1))
    for tick in range(200):
        bench.keys.play(f"b0 01 {tick // 2:02x} e0 00 {tick // 2:02x}")
        if tick == 100:
            bench.keys.play("90 3c 40")
        bench.run(0.002)
    times = {message: time for time, message in bench.log}
    first, second = (time for time, message in bench.log if len(message) == 7)
    assert times[b"\x90\x3c\x40"] < 0.205 and second - first < 0.31
    assert sum(len(message) for time, message in bench.log if time < second) < 110


def test_a_claimed_controller_is_kept_from_the_unit(bench):
    bench.link.on_control = lambda controller, value: (controller, value) == (74, 9)
    bench.keys.play("b0 4a 09 07 09")
    assert sent(bench) == ["b0 07 09"]


def test_a_controller_that_edits_the_voice_is_reported(bench):
    edited, bench.link.twin = [], random_unit()
    bench.link.on_edit = edited.append
    bench.keys.play("b0 7e 01 7f 00")
    bench.run(0.1)
    assert edited[-1].get("mode") == "poly"


def test_closing_lifts_the_keys_and_pedal_that_are_down(bench):
    bench.keys.play("92 3c 40 3e 40 3c 00 b2 40 7f")
    bench.run(0.1)
    bench.link.close()
    assert sent(bench)[4:] == ["82 3e 00", "b2 40 00"] and bench.keys.closed


def test_a_remembered_keyboard_plays_through_real_ports(jack):
    with Probe("keys") as keys, Probe("synth") as synth:
        remember_connection(Connection(output="synth", keyboard="keys"))
        link = open_link(Connection().resolved(Settings()), Settings())
        keys.send(b"\x90\x3c\x40")
        synth.wait_for(1)
        link.close()
        assert synth.wait_for(2) == [b"\x90\x3c\x40", b"\x80\x3c\x00"]


def test_a_missing_keyboard_does_not_stop_the_link():
    link = open_link(Connection(virtual=True, keyboard="hw:99,0"), Settings())
    link.close()
    assert link.keyboard is None and "no such device" in str(link.keyboard_failure)
