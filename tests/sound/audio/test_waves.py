import io
import struct
import wave as standard
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings, strategies

from fourop.core.errors import FormatError, LimitError
from fourop.sound.audio import waves
from fourop.sound.audio.waves import Wave, aiff_bytes, mono, read_wave, resampled, wav_bytes
from tests.support import needs
from tests.support.waves import sox

# An error inside a call from libsndfile is only printed.
pytestmark = pytest.mark.filterwarnings("error")

RAMP = np.arange(-500, 500) * 64
LOOPED = Wave.from_integers(RAMP, 16, 22050, (100, 900), 57)
FORMAT = struct.pack("<2H2I2H", 1, 1, 22050, 44100, 2, 16)
SOUND = RAMP.astype("<i2").tobytes()


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def riff(*chunks):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))


def sampler(first, last, direction=0, root=57):
    numbers = (0, 0, 45351, root, 0, 0, 0, 1, 0, 0, direction, first, last, 0, 0)
    return chunk(b"smpl", struct.pack("<15I", *numbers))


def through_sox(path):
    return np.frombuffer(sox(path, "-t", "s32", "-").stdout, np.int32)


FMT, DATA = chunk(b"fmt ", FORMAT), chunk(b"data", SOUND)
RAW = ["-t", "s16", "-r", 22050, "-c", 1, "-"]


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        *((suffix, f"-b {bits}") for suffix in ("wav", "aiff", "aifc") for bits in (8, 16, 24, 32)),
        *((suffix, f"-e float -b {bits}") for suffix in ("wav", "aifc") for bits in (32, 64)),
        ("wav", "-c 6"),
        ("wav", "-e u-law"),
        ("wav", "-e ms-adpcm"),
        ("wav", "-B"),
    ],
)
def test_reads_what_sox_writes(tmp_path, suffix, options):
    path = tmp_path / f"a.{suffix}"
    sox(*RAW, *options.split(), path, data=SOUND)
    wave = read_wave(path.read_bytes())
    # Their ADPCM decoders round differently.
    slack = 2**-9 if "adpcm" in options else 0
    assert abs(wave.samples.ravel() - through_sox(path) / 2**31).max() <= slack
    assert (wave.rate, wave.channels, wave.warnings) == (22050, 6 if "-c" in options else 1, ())


@pytest.mark.parametrize("kind", ["wav", "aiff"])
def test_reads_what_sox_writes_to_a_pipe(kind):
    wave = read_wave(sox(*RAW, "-t", kind, "-", data=SOUND).stdout)
    assert (list(wave.integers(16)), wave.warnings) == (list(RAMP), ())


@pytest.mark.parametrize(
    ("kind", "endian"), [("RF64", "FILE"), ("WAVEX", "FILE"), ("AIFF", "LITTLE")]
)
def test_reads_what_libsndfile_writes(kind, endian):
    soundfile.write(file := io.BytesIO(), RAMP.astype(np.int16), 22050, None, endian, kind)
    assert list(read_wave(file.getvalue() + chunk(b"id3 ", bytes(20))).integers(16)) == list(RAMP)


@pytest.mark.parametrize("bits", [8, 16, 24, 32])
@pytest.mark.parametrize(("suffix", "write"), [("wav", wav_bytes), ("aiff", aiff_bytes)])
def test_integers_survive_and_sox_agrees(tmp_path, suffix, write, bits):
    depth = min(bits, 24)
    full = 2 ** (depth - 1)
    integers = np.array(
        [-full, full - 1, -1, 0, 1, *np.random.default_rng(1).integers(0, full, 94)]
    )
    path = tmp_path / f"a.{suffix}"
    path.write_bytes(write(Wave.from_integers(integers, depth, 32000, (10, 99), 72), bits))
    wave = read_wave(path.read_bytes())
    assert list(wave.integers(depth)) == list(through_sox(path) >> 32 - depth) == list(integers)
    assert (wave.rate, wave.loop, wave.root) == (32000, (10, 99), 72)


def test_the_standard_library_reads_stereo_with_loud_samples_clipped():
    stereo = Wave(np.array([[1.5, -1.5], [0.5, -0.25]], np.float32), 100_000 / 3, (0, 2))
    with standard.open(io.BytesIO(wav_bytes(stereo))) as file:
        assert file.getparams()[:4] == (2, 2, 33333, 2)
        assert struct.unpack("<4h", file.readframes(2)) == (32767, -32768, 16384, -8192)
    assert list(mono(stereo).samples) == [0, 0.125]


def test_libsndfile_sees_the_loop_and_root():
    wav = " ".join(soundfile.SoundFile(io.BytesIO(wav_bytes(LOOPED))).extra_info.split())
    assert "Midi Note : 57" in wav
    assert "Start : 100 End : 899" in wav
    aiff = " ".join(soundfile.SoundFile(io.BytesIO(aiff_bytes(LOOPED))).extra_info.split())
    assert "Base Note : 57" in aiff
    assert "Mark ID : 1 Position : 100" in aiff
    assert "Mark ID : 2 Position : 900" in aiff


def test_an_aiff_loop_survives_being_rewritten_by_sox(tmp_path):
    (tmp_path / "a.aiff").write_bytes(aiff_bytes(LOOPED))
    sox(tmp_path / "a.aiff", tmp_path / "b.aiff")
    wave = read_wave((tmp_path / "b.aiff").read_bytes())
    assert (wave.loop, wave.root) == ((100, 900), 57)


UNTIDY = {
    "padded odd chunk": riff(chunk(b"note", b"odd") + b"\0", FMT, DATA),
    "padded with a space": riff(FMT, chunk(b"note", b"odd") + b" ", DATA),
    "unpadded odd chunk": riff(FMT, chunk(b"note", b"odd"), DATA),
    "extra chunks": riff(chunk(b"JUNK", bytes(28)), FMT, DATA, chunk(b"LIST", b"INFOjunk")),
    "sound first": riff(DATA, FMT),
    "no lengths": b"RIFF\0\0\0\0WAVE" + FMT + chunk(b"data", SOUND, 0),
    "huge lengths": b"RIFF\xff\xff\xff\xffWAVE" + FMT + chunk(b"data", SOUND, 2**32 - 1),
    "tag at the end": riff(FMT, DATA) + b"TAG" + b"x" * 125,
    "zeros at the end": riff(FMT, DATA) + bytes(500_000),
    "a loop from 0 to 0": riff(FMT, DATA, sampler(0, 0)),
    "half a sampler chunk": riff(FMT, DATA, sampler(1, 9))[:-20],
}


@pytest.mark.parametrize("data", UNTIDY.values(), ids=UNTIDY)
def test_an_untidy_file_reads_like_a_clean_one(data):
    wave = read_wave(data)
    assert (list(wave.integers(16)), wave.loop, wave.warnings) == (list(RAMP), None, ())


@pytest.mark.parametrize(
    ("markers", "loop", "root", "warning"),
    [
        (sampler(100, 899), (100, 900), 57, ""),
        (sampler(100, 1000), (100, 1000), 57, ""),
        (sampler(100, 5000, root=300), None, None, "The loop is not inside"),
        (sampler(100, 899, direction=1), (100, 900), 57, "The loop is meant to"),
        (chunk(b"inst", bytes([48, 0, 0, 0, 127, 1, 127])), None, 48, ""),
    ],
)
def test_markers(markers, loop, root, warning):
    wave = read_wave(riff(FMT, markers, DATA))
    assert (wave.loop, wave.root, len(wave.warnings)) == (loop, root, bool(warning))
    assert "".join(wave.warnings).startswith(warning)


@pytest.mark.parametrize("write", [wav_bytes, aiff_bytes])
def test_a_file_that_is_cut_off_gives_what_it_has(write):
    data = write(Wave(LOOPED.samples, 22050))
    wave = read_wave(data[:-201])
    assert list(wave.integers(16)) == list(RAMP[:-101])
    assert "cut off" in wave.warnings[0]
    for length in range(len(data) - len(SOUND) + 1):
        with pytest.raises(FormatError):
            read_wave(data[:length])


def test_samples_that_are_not_numbers_are_silent():
    soundfile.write(file := io.BytesIO(), [0.5, np.nan, -np.inf, 1.5], 8000, "FLOAT", format="WAV")
    wave = read_wave(file.getvalue())
    assert list(wave.samples) == [0.5, 0, 0, 1.5]
    assert "not numbers" in wave.warnings[0]


def test_limits(monkeypatch):
    for rate in (1, 2_000_000_000):
        with pytest.raises(FormatError, match="1,000 to 768,000 Hz"):
            read_wave(riff(chunk(b"fmt ", struct.pack("<2H2I2H", 1, 1, rate, 2, 2, 16)), DATA))
    with pytest.raises(FormatError, match="1,000 to 768,000 Hz"):
        resampled(LOOPED, float("nan"))
    with pytest.raises(LimitError, match=r"At 768,000 Hz.*32,000,000 samples"):
        resampled(Wave(np.zeros(100_000, np.float32), 1000), 768_000)
    monkeypatch.setattr(waves, "MOST_SAMPLES", 999)
    with pytest.raises(LimitError):
        read_wave(riff(FMT, DATA))


SHORT = replace(LOOPED, samples=LOOPED.samples[:20], loop=(2, 18))


@settings(max_examples=400)
@given(
    strategies.sampled_from([wav_bytes(SHORT), aiff_bytes(SHORT), wav_bytes(SHORT, 24)]),
    strategies.lists(
        strategies.tuples(strategies.integers(12, 150), strategies.binary(max_size=4))
    ),
)
def test_damage_gives_a_usable_wave_or_an_error(data, damage):
    for at, junk in damage:
        data = data[:at] + junk + data[at + len(junk) :]
    with suppress(FormatError):
        wave = read_wave(data)
        assert np.isfinite(resampled(wave, 16000).samples).all()
        assert wave.loop is None or 0 <= wave.loop[0] < wave.loop[1] <= wave.frames


def test_resampling_agrees_with_sox():
    path = needs.data("recordings/latelybass_n48_v127.wav")
    theirs = np.frombuffer(sox(path, "-r", 32000, "-t", "f32", "-").stdout, np.float32)
    ours = resampled(read_wave(path.read_bytes()), 32000).samples
    assert len(ours) == len(theirs)
    assert abs(ours - theirs).max() < 0.002


@pytest.mark.parametrize("rate", [100_000 / 6, 32768, 50_000, 192_000])
@pytest.mark.parametrize(("start", "period", "periods"), [(0, 37, 1), (501, 100, 1), (77, 91, 50)])
def test_a_resampled_loop_is_seamless_and_in_tune(rate, start, period, periods):
    end = start + period * periods
    tone = np.sin(2 * np.pi * np.arange(end + 300) / period).astype(np.float32)
    tone[:start] = tone[end:] = 0
    wave = resampled(Wave(np.column_stack([tone, -tone]), 44100, (start, end), 60), rate)
    loop = wave.samples[slice(*wave.loop), 0]
    # Only a sine that joins up perfectly has all of its power at one frequency.
    power = abs(np.fft.rfft(loop.astype(float))) ** 2
    assert power.max() / power.sum() > 1 - 1e-8
    assert abs(1200 * np.log2(power.argmax() * rate / len(loop) / (44100 / period))) <= 1
    assert wave.loop[0] == pytest.approx(start * rate / 44100, abs=2)
    assert wave.frames - wave.loop[1] == pytest.approx(300 * rate / 44100, abs=2)
