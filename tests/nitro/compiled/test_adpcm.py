import io
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from fourop.nitro.compiled import adpcm
from tests.support import needs
from tests.support.nitro_files import SHORT_SWAV, tone

CODED = st.builds(
    lambda value, index, codes: struct.pack("<hBx", value, index) + codes,
    st.integers(-32767, 32767),
    st.integers(0, 88),
    st.binary(min_size=1, max_size=200),
)


def ima_wav(data):
    """A WAV of one IMA block is laid out as the DS's, but counts its header as a sample."""
    form = struct.pack("<2H2I4H", 0x11, 1, 16000, 8000, len(data), 4, 2, 2 * len(data) - 7)
    body = b"WAVEfmt " + struct.pack("<I", 20) + form + b"data" + struct.pack("<I", len(data))
    return b"RIFF" + struct.pack("<I", len(body + data)) + body + data


def by_libsndfile(wav):
    return soundfile.read(io.BytesIO(wav), dtype="int16")[0]


def by_sox(wav):
    command = [needs.program("sox"), "-t", "wav", "-", "-t", "s16", "-"]
    return np.frombuffer(subprocess.check_output(command, input=wav), "i2")


def decibels_of_noise(samples):
    error = np.subtract(adpcm.decode(adpcm.encode(samples.tolist())), samples)
    return 20 * np.log10(np.std(error) / np.std(samples))


def test_the_known_example():
    assert adpcm.decode(SHORT_SWAV[36:]) == [11, 41, 104, 240, 221, -45, -7, 96]


@pytest.mark.parametrize("decoder", [by_libsndfile, by_sox])
def test_other_decoders_agree_on_every_sample(decoder):
    swell = np.random.default_rng(1).uniform(-1, 1, 4000) * np.geomspace(1, 16000, 4000)
    data = adpcm.encode(swell.astype(int).tolist())
    assert decoder(ima_wav(data))[1:].tolist() == adpcm.decode(data)


def test_every_step_and_code_against_libsndfile():
    for index in range(89):
        for code in range(16):
            data = struct.pack("<hBx4B", 30000 if code & 8 else -30000, index, code, 0, 0, 0)
            if (theirs := by_libsndfile(ima_wav(data))[1:].tolist())[0] != -32768:
                assert adpcm.decode(data) == theirs


def test_clipping_is_the_same_both_ways():
    assert adpcm.decode(struct.pack("<hBx2B", 0, 88, 0xFF, 0x77)) == [-32767, -32767, 28669, 32767]


@pytest.mark.parametrize("level", [0.01, 0.7, 1.2])
def test_a_tone_keeps_its_shape(level):
    assert decibels_of_noise(tone(level=level).integers(16)) < -30


def test_a_sudden_start_is_not_smeared():
    assert decibels_of_noise(tone(48, period=8).integers(16)[2:42]) < -20


@given(CODED)
def test_what_was_decoded_is_encoded_without_loss(data):
    samples = adpcm.decode(data)
    assert adpcm.decode(adpcm.encode(samples)) == samples


@given(st.lists(st.integers(-32768, 32767), min_size=1, max_size=50))
def test_any_samples_can_be_encoded(samples):
    decoded = adpcm.decode(adpcm.encode(samples * 2))
    assert len(decoded) == 2 * len(samples) and decoded[0] == max(samples[0], -32767)
