"""Sample dumps on a fake clock, against the simulated sampler."""

import random
from contextlib import suppress

import pytest

from fourop.core.errors import FouropError, LinkError
from fourop.core.progress import CancelledError, Progress
from fourop.sound.audio.waves import Wave
from fourop.tx16w.transfers.receiver import Receiver
from fourop.tx16w.transfers.samples import receive_sample, send_sample
from fourop.tx16w.transfers.sender import Sender
from fourop.tx16w.waves import sds
from tests.support.bench import Bench
from tests.support.sampler import (
    ACK,
    BYTE,
    CANCEL,
    NAK,
    PACKET,
    REQUEST,
    Faults,
    Sample,
    Sampler,
    SamplerBench,
    noise,
)

SHORT = Sample(noise(1190), 20000, (100, 1189))
"""20 packets, the last of them partly filled."""
LONG = Sample(noise(60 * 300))


def wave_of(sample):
    loop = sample.loop and (sample.loop[0], sample.loop[1] + 1)
    return Wave.from_integers(sample.values, 12, 1e9 / sample.period, loop)


def send(bench, sample=SHORT, progress=None, device=0):
    return send_sample(bench.link, wave_of(sample), 5, device, progress or Progress())


def receive(bench, number=5, progress=None):
    wave = receive_sample(bench.link, number, 0, progress or Progress())
    loop = wave.loop and (wave.loop[0], wave.loop[1] - 1)
    return Sample(wave.integers(12).tolist(), round(1e9 / wave.rate), loop)


def bench_with(sample=None, two_way=True, **habits):
    return SamplerBench(Sampler({5: sample} if sample else {}, **habits), two_way)


def sent(bench, kind):
    """The number in each message of a kind."""
    return [message[4] for _, message in bench.log if message[3] == kind]


def at_share(share, act):
    return Progress(lambda progress: progress.share >= share and act(progress))


def test_foreign_messages_keep_their_order_their_device_and_their_pauses():
    bench, message = Bench(), bytes.fromhex("f0 43 13 21 31 50 f7")
    for pause in (0.1, 0, 0):
        bench.link.send_foreign(message, pause)
    bench.link._pacer.readdress(9)
    bench.link.drain()
    assert bench.sent == [message] * 3
    assert [time for time, _ in bench.log] == pytest.approx([0, 0.104, 0.108], abs=0.002)


def test_only_sysex_is_overheard_and_only_inside_the_block():
    bench = Bench()
    with bench.link.overhearing() as heard:
        bench.deliver(bytes.fromhex("f0 7e f8 00 f7 f0 01 90 3c 40"))
        bench.run(0)
    bench.deliver(bytes.fromhex("f0 02 f7"))
    bench.run(0)
    assert [message.hex(" ") for message in heard] == ["f0 7e 00 f7", "f0 01"]


@pytest.mark.parametrize("echoes", [False, True])
def test_a_wave_goes_there_and_straight_back(echoes):
    bench = bench_with(echoes=echoes, patience=0.1)
    assert send(bench)
    assert bench.sampler.samples == {5: SHORT}
    assert receive(bench) == SHORT
    assert sent(bench, PACKET) == list(range(20))


def test_packet_numbers_wrap_and_a_prompt_partner_sets_the_pace():
    bench = bench_with(faults=Faults(corrupt=[127, 128, 256]))
    assert send(bench, LONG)
    assert bench.time < 1.15 * 300 * 133 * BYTE
    bench.sampler.faults = Faults(corrupt=[127, 128, 256])
    assert receive(bench) == LONG


@pytest.mark.parametrize("fault", ["drop", "corrupt", "truncate", "delay"])
def test_a_spoilt_packet_is_sent_again(fault):
    bench = bench_with(faults=Faults(**{fault: [0, 7, 19]}))
    assert send(bench)
    assert bench.sampler.samples == {5: SHORT}
    assert sent(bench, PACKET) == sorted([*range(20), 0, 7, 19])


@pytest.mark.parametrize("lost", [-1, 0, 7, 19])
def test_a_lost_answer_is_made_up_for(lost):
    bench = bench_with(lost_answers=[lost])
    assert send(bench)
    assert bench.sampler.samples == {5: SHORT}


def test_wait_holds_the_sender_but_not_for_ever():
    bench, remarks = bench_with(pauses={-1: 10, 3: 10}), set()
    assert send(bench, progress=Progress(lambda progress: remarks.add(progress.text)))
    assert sent(bench, PACKET) == list(range(20))
    assert any("asks for a pause" in remark for remark in remarks)
    with pytest.raises(LinkError, match="silent for 120 s"):
        send(bench_with(pauses={3: 1000}))


@pytest.mark.parametrize("options", [{"two_way": False}, {"answers": False, "echoes": True}])
def test_with_no_answers_it_keeps_the_standards_pauses_and_confirms_nothing(options):
    bench = bench_with(**options)
    assert not send(bench)
    assert bench.sampler.samples == {5: SHORT}
    times = [time for time, _ in bench.log]
    assert 2 < times[1] - times[0] < 2.05
    assert 0.0606 < (times[-1] - times[1]) / 19 < 0.066


def test_another_devices_answers_do_not_count():
    bench = bench_with(device=3)
    assert not send(bench)
    assert send(bench, device=3)


@pytest.mark.parametrize(
    ("faults", "complaint"),
    [(Faults(drop=[7] * 99), "only 19 of 20"), (Faults(corrupt=[7] * 99), "packet 8 intact")],
)
def test_a_packet_that_never_gets_through_is_a_failure(faults, complaint):
    with pytest.raises(LinkError, match=complaint):
        send(bench_with(faults=faults))


def test_a_refusal_that_comes_too_late_to_mend_is_a_failure():
    sender = Sender(*sds.dump(wave_of(SHORT)))
    for _ in range(4):
        sender.silence()
    assert sender.hear(sds.Handshake(sds.NAK, 9)) is None
    with pytest.raises(LinkError, match="packet 3 intact"):
        sender.hear(sds.Handshake(sds.NAK, 2))


@pytest.mark.parametrize("transfer", [send, receive])
def test_either_end_can_cancel(transfer):
    bench = bench_with(SHORT, cancels_at=4)
    with pytest.raises(LinkError, match="sampler cancelled"):
        transfer(bench)
    assert not sent(bench, CANCEL)
    bench = bench_with(SHORT)
    with pytest.raises(CancelledError):
        transfer(bench, progress=at_share(0.5, Progress.cancel))
    assert bench.log[-1][1][3] == CANCEL


@pytest.mark.parametrize("transfer", [send, receive])
def test_a_port_that_vanishes_ends_it(transfer):
    bench = bench_with(SHORT, answers=False, faults=Faults(delay=[12]))
    with pytest.raises(LinkError, match=r"is disconnected|Cannot send"):
        transfer(bench, progress=at_share(0.5, lambda _: bench.close()))


def test_the_time_left_follows_the_real_pace():
    texts = {}
    watcher = Progress(lambda progress: texts.update({round(progress.share, 3): progress.text}))
    send(bench_with(two_way=False), LONG, watcher)
    assert texts[0.5] == "0:10 left, unconfirmed"


@pytest.mark.parametrize(
    "habits",
    [
        {"faults": Faults(corrupt=[0, 7, 7, 19])},
        {"faults": Faults(truncate=[0, 19])},
        {"faults": Faults(delay=[0, 7, 19], seconds=3)},
        {"faults": Faults(drop=[0, 7, 19]), "patience": 5},
        {"long_header": True},
        {"loop_message": True},
    ],
)
def test_a_troubled_dump_is_received_whole(habits):
    assert receive(bench_with(SHORT, **habits)) == SHORT


@pytest.mark.parametrize("lost", [0, 7, 19])
def test_a_packet_that_the_sampler_will_not_repeat_is_named(lost):
    bench = bench_with(SHORT, faults=Faults(drop=[lost]))
    with pytest.raises(LinkError, match=f"Packet {lost + 1} of 20"):
        receive(bench)
    assert lost in sent(bench, NAK)
    assert bench.log[-1][1][3] == CANCEL


def test_a_repeated_packet_replaces_the_first_and_a_late_one_finds_its_place():
    header, packets = sds.dump(wave_of(SHORT))
    receiver = Receiver(None, 0)
    wrong = sds.Packet(1, bytes(120))
    for message in (header, packets[0], wrong, packets[1], packets[3], packets[2], *packets[4:]):
        receiver.hear(message)
    assert receiver.wave().integers(12).tolist() == SHORT.values


def test_a_dump_started_on_the_sampler_is_answered_as_its_device():
    bench = bench_with(SHORT, device=6)
    bench.sampler.dump(5, now=30)
    assert receive(bench, None) == SHORT
    assert {message[2:4] for _, message in bench.log} == {bytes([6, ACK])}


def test_an_unanswered_request_is_repeated_and_then_explained():
    bench = bench_with(SHORT, echoes=True)
    with pytest.raises(LinkError, match="did not send sample 9"):
        receive(bench, 9)
    assert sent(bench, REQUEST) == [9] * 3


def test_another_sample_than_was_asked_for_is_refused():
    bench = bench_with(SHORT)
    bench.sampler.dump(5, now=0)
    with pytest.raises(LinkError, match="sample 5 instead of 9"):
        receive(bench, 9)


@pytest.mark.parametrize("seed", range(30))
def test_whatever_goes_wrong_success_means_the_same_wave(seed):
    chance = random.Random(seed)

    def some():
        return chance.choices(range(20), k=chance.choice([0, 0, 2, 12]))

    def faults():
        return Faults(some(), some(), some(), some(), chance.choice([0.03, 0.4, 1.5]))

    bench = bench_with(faults=faults(), lost_answers=some())
    with suppress(LinkError):
        assert not send(bench) or bench.sampler.samples == {5: SHORT}
    with suppress(LinkError):
        assert receive(bench_with(SHORT, faults=faults(), patience=seed % 2 + 0.02)) == SHORT


def test_garbled_messages_end_in_a_wave_or_a_plain_error():
    chance = random.Random(1)
    header, packets = sds.dump(wave_of(SHORT))
    for _ in range(300):
        receiver = Receiver(None, 0)
        with suppress(FouropError):
            for each in (header, *packets):
                message = bytearray(each.message())
                if each is header or chance.random() < 0.03:
                    message[chance.randrange(len(message))] = chance.randrange(128)
                if parsed := sds.parse(bytes(message)):
                    receiver.hear(parsed)
            while receiver.packets[1] and not receiver.finished:
                receiver.silence()
            assert not receiver.finished or receiver.wave().frames
