import io
import struct
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError, LimitError
from fourop.formats.waves import decode_wave, encode_wave, open_wave, wave_kind
from fourop.sound.audio.chunks import Container, Markers
from tests.support import needs
from tests.support.tx16w_waves import noise

RATE = bytes.fromhex("400e8235000000000000")


def compressed(stream, frames, bits=12, channels=1):
    """From its bits, written out."""
    stream = stream.replace(" ", "")
    sound = np.packbits(np.array(list(stream), np.uint8)).tobytes()
    common = struct.pack(">HIH10s4s2x", channels, frames, bits, RATE, b"DWVW")
    return Container(b"FORM", b"AIFC", {b"COMM": common, b"SSND": bytes(8) + sound})


def test_another_programs_file_holds_its_tone():
    path = needs.data("../cases/tx16w/TONE.C01")
    wave, tone = open_wave(path), open_wave(path.with_name("tone.aiff"))
    assert wave_kind(path.read_bytes()).title == "a Typhoon wave"
    assert (wave.rate, wave.bits, wave.warnings) == (33333, 12, ())
    assert np.array_equal(wave.integers(12), tone.integers(16) >> 4)
    cut = decode_wave(path.read_bytes()[:1000])
    assert "cut off" in cut.warnings[0] and np.array_equal(cut.samples, wave.samples[: cut.frames])


@pytest.mark.parametrize("bits", [16, 24])
def test_libsndfiles_compression_is_undone(bits):
    chance = np.random.default_rng(bits)
    samples = chance.integers(-(2**31), 2**31, 3000) >> chance.integers(0, 32, 3000) >> 32 - bits
    file = io.BytesIO()
    soundfile.write(file, (samples << 32 - bits).astype("i4"), 44100, f"DWVW_{bits}", format="AIFF")
    assert np.array_equal(decode_wave(file.getvalue()).integers(bits)[:3000], samples)


@pytest.mark.parametrize(
    ("stream", "bits", "samples"),
    [
        ("0 1 1 1111111111 1 1  1 1111111111 0", 12, [-2048, -1]),
        ("0 1 1 1111111111 1 0  1 0000000000 1", 12, [-2047, 1025]),
        ("0000 0 100 1", 8, [-12]),
    ],
)
def test_the_specifications_examples(stream, bits, samples):
    data = compressed(stream, len(samples), bits).to_bytes()
    assert decode_wave(data).integers(bits).tolist() == samples


def test_stereo_keeps_its_channels_loop_and_root():
    container = compressed("010 0  1 0  1 0  00000000  010 1  1 1  1 1", 3, channels=2)
    wave = decode_wave(container.with_markers(Markers((1, 3), 57), 33333).to_bytes())
    assert wave.integers(12).tolist() == [[1, -1], [2, -2], [3, -3]]
    assert (wave.loop, wave.root) == ((1, 3), 57)


def test_a_huge_length_is_refused():
    with pytest.raises(LimitError):
        decode_wave(compressed("1", 2**31).to_bytes())


@given(st.text("01", max_size=200), st.integers(0, 40), st.integers(0, 33), st.integers(0, 3))
def test_any_bits_give_a_wave_or_an_error(stream, frames, bits, channels):
    with suppress(FormatError):
        wave = decode_wave(compressed(stream, frames, bits, channels).to_bytes())
        assert wave.frames == frames or wave.warnings


def test_a_plain_wave_is_an_aiff_that_fits_the_sampler():
    wave = replace(noise(1000, loop=(100, 900)), root=57)
    data, warnings = encode_wave(wave, ".A01")
    assert data[8:12] == b"AIFF" and "ends with its loop" in warnings[0]
    assert np.array_equal(soundfile.read(io.BytesIO(data))[0], wave.samples[:900])
    assert (decode_wave(data).loop, decode_wave(data).root) == ((100, 900), 57)
