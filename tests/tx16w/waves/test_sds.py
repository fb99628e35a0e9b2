import io
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError, LimitError
from fourop.sound.audio.waves import Wave, read_wave
from fourop.tx16w.capacity import RATES
from fourop.tx16w.waves import sds
from tests.support import needs

ALTERNATING, ALL_LOOPS = 0x01, 0x3FFF


def noise(frames=600, bits=12, rate=44100, loop=None):
    integers = np.random.default_rng(1).integers(-(1 << bits - 1), 1 << bits - 1, frames)
    return Wave.from_integers(integers, bits, rate, loop)


def messages(wave, bits=12):
    header, packets = sds.dump(wave, bits)
    return [each.message() for each in (header, *packets)]


def flipped(message):
    return message[:9] + bytes([message[9] ^ 1]) + message[10:]


WAVE = noise()
HEADER, *PACKETS = messages(WAVE)
SPELT = {
    "f0 7e 03 01 01 01 10 20 1c 01 00 00 01 05 00 00 7f 7f 00 01 f7": sds.Header(
        129, 16, 20000, 16384, 5, 16383, ALTERNATING, 3
    ),
    "f0 7e 03 03 02 01 f7": sds.Request(130, 3),
    "f0 7e 03 7f 09 f7": sds.Handshake(sds.ACK, 9, 3),
    "f0 7e 03 7e 09 f7": sds.Handshake(sds.NAK, 9, 3),
    "f0 7e 03 7d 09 f7": sds.Handshake(sds.CANCEL, 9, 3),
    "f0 7e 03 7c 09 f7": sds.Handshake(sds.WAIT, 9, 3),
    "f0 7e 03 05 01 02 00 01 00 00 04 00 00 00 01 00 f7": sds.LoopPoints(2, 1, 0, 4, 128, 3),
    "f0 7e 03 05 02 02 00 7f 7f f7": sds.LoopRequest(2, ALL_LOOPS, 3),
}


@pytest.mark.parametrize(("spelt", "message"), SPELT.items())
def test_each_message_both_ways(spelt, message):
    assert message.message().hex(" ") == spelt
    assert sds.parse(bytes.fromhex(spelt)) == message
    assert sds.parse(bytes.fromhex(spelt)[:-1]) is None


def test_the_known_dump():
    assert messages(Wave.from_integers([291, -1110, 2047, -2048], 12, 33333)) == [
        bytes.fromhex("f0 7e 00 01 00 00 0c 30 6a 01 04 00 00 00 00 00 00 00 00 7f f7"),
        bytes.fromhex("f0 7e 00 02 00 49 0c 1d 28 7f 7c 00 00" + " 00" * 112 + " 0f f7"),
    ]


def test_a_header_with_a_checksum_is_tolerated():
    assert sds.parse(HEADER[:-1] + b"\x55\xf7") == sds.parse(HEADER)


@pytest.mark.parametrize("damaged", [flipped(PACKETS[3]), PACKETS[3][:50], PACKETS[3][:-1]])
def test_a_damaged_packet_keeps_its_number(damaged):
    assert (sds.parse(damaged).number, sds.parse(damaged).intact) == (3, False)


@pytest.mark.parametrize("bits", [8, 16, 24])
def test_real_dumps_match_their_wavs(bits):
    data = needs.data(f"sds/akwf1_{bits}bit_44k.sds").read_bytes()
    wave = read_wave(needs.data(f"sds/akwf1_{bits}bit_44k.wav").read_bytes())
    back = sds.read_sds(data)
    assert (back.rate, back.bits, back.loop, back.warnings) == (44100, bits, None, ())
    assert np.array_equal(back.samples, wave.samples)
    # Their way of saying "no loop" is not the standard's.
    assert sds.sds_bytes(wave, bits) == data[:19] + b"\x7f" + data[20:]


@pytest.mark.parametrize("bits", [8, 12, 16, 24])
def test_libsndfile_reads_ours(bits):
    wave = noise(9000, bits, 50000)
    samples, rate = soundfile.read(io.BytesIO(sds.sds_bytes(wave, bits)), dtype="float32")
    assert rate == 50000 and np.array_equal(samples, wave.samples)


@pytest.mark.parametrize(("bits", "subtype"), [(8, "PCM_S8"), (16, "PCM_16"), (24, "PCM_24")])
def test_we_read_libsndfiles(bits, subtype):
    """Its last packet ends with stale samples. With only a few in it, it would lose them."""
    wave, file = noise(9119, 24, 48000), io.BytesIO()
    soundfile.write(file, wave.integers(24) << 8, 48000, subtype, format="SDS")
    back = sds.read_sds(file.getvalue())
    assert (back.rate, back.loop, back.warnings) == (48000, None, ())
    assert np.array_equal(back.integers(bits), wave.integers(24) >> 24 - bits)


@given(
    st.sampled_from(sds.DEPTHS),
    st.integers(5, 500),
    st.sampled_from([*RATES, 1000, 8000, 11025, 22050, 31250, 44100, 88200, 96000, 192000]),
)
def test_there_and_back(bits, frames, rate):
    wave = noise(frames, min(bits, 24), rate, (2, frames - 1))
    back = sds.read_sds(sds.sds_bytes(wave, bits))
    assert (back.rate, back.loop, back.bits) == (rate, wave.loop, bits)
    assert np.array_equal(back.samples, wave.samples)


@pytest.mark.parametrize(("rate", "period"), [(16667, 60000), (33333, 30000), (50000, 20000)])
def test_the_samplers_rates_have_their_exact_periods(rate, period):
    assert sds.dump(noise(rate=rate))[0].period == period


def test_a_recording_of_a_transfer_reads_like_a_clean_dump():
    ack, points = sds.Handshake(sds.ACK).message(), sds.LoopPoints(0, 0, 0, 10, 19).message()
    clocked = PACKETS[0][:30] + b"\xf8\xfe" + PACKETS[0][30:]
    parts = [sds.Request(0).message(), HEADER, clocked, flipped(PACKETS[1]), *PACKETS[1:]]
    back = sds.read_sds(ack.join([*parts, PACKETS[-1], points, b"\x1a\x1a"]))
    assert np.array_equal(back.samples, WAVE.samples)
    assert (back.loop, back.warnings) == ((10, 20), ())


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ([*PACKETS[:4], flipped(PACKETS[4]), *PACKETS[5:]], "Packet 5 of 10 .*checksum"),
        (PACKETS[:4] + PACKETS[5:], "Packet 5 of 10 is missing"),
        (PACKETS[:9], "Packet 10 of 10 .*cut off"),
        ([*PACKETS[:2], PACKETS[2][:60]], "Packet 3 of 10 .*cut off"),
        ([PACKETS[0][:9] + b"\x90" + PACKETS[0][10:], *PACKETS[1:]], "Packet 1 of 10 is damaged"),
    ],
)
def test_damage_names_the_packet(parts, fault):
    with pytest.raises(FormatError, match=fault):
        sds.read_sds(HEADER + b"".join(parts))


@pytest.mark.parametrize("change", [{"bits": 7}, {"bits": 29}, {"period": 0}, {"length": 0}])
def test_an_impossible_header_is_refused(change):
    with pytest.raises(FormatError):
        sds.read_sds(replace(sds.parse(HEADER), **change).message() + b"".join(PACKETS))


@pytest.mark.parametrize(
    ("points", "loop", "warning"),
    [
        ((sds.FORWARDS, 5, 600), (5, 600), ""),
        ((ALTERNATING, 5, 9), (5, 10), "will run forwards"),
        ((sds.FORWARDS, 5, 700), None, "not inside"),
        ((sds.NO_LOOP, 5, 9), None, ""),
    ],
)
def test_loops_as_others_write_them(points, loop, warning):
    header = sds.parse(HEADER).with_loop(sds.LoopPoints(0, 0, *points))
    back = sds.read_sds(header.message() + b"".join(PACKETS))
    assert back.loop == loop and len(back.warnings) == bool(warning)
    assert warning in "".join(back.warnings)


def test_only_the_first_of_several_samples_is_read():
    back = sds.read_sds(sds.sds_bytes(WAVE) + sds.sds_bytes(noise(70)))
    assert back.frames == 600 and "more than one" in back.warnings[0]


def test_too_long_is_refused():
    with pytest.raises(FormatError, match="holds 2,097,151"):
        sds.dump(Wave(np.zeros(1 << 21, np.float32), 44100))


@given(st.dictionaries(st.integers(0, 160), st.integers(0, 255), max_size=4), st.integers(0, 1300))
def test_any_damage_gives_a_wave_or_an_error(changes, lost):
    data = bytearray(HEADER + b"".join(PACKETS))
    for at, value in changes.items():
        data[at] = value
    for damaged in (data, data[:-lost]):
        with suppress(FormatError):
            assert sds.read_sds(bytes(damaged)).frames


@given(st.sampled_from([1, 2, 3, 5, 0x7F]), st.lists(st.integers(0, 127), max_size=18))
def test_any_message_parses_or_is_none(kind, body):
    message = sds.parse(bytes([0xF0, 0x7E, 0, kind, *body, 0xF7]))
    assert message is None or message.message()[3] == kind


def test_a_flood_of_messages_is_refused():
    with pytest.raises(LimitError):
        sds.read_sds(HEADER + b"\xf0\x7e" * 300_000)
