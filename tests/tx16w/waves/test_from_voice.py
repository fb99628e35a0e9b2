import re
import subprocess
from itertools import pairwise

import numpy as np
import pytest

from fourop.core.errors import FouropError
from fourop.sound.audio.waves import Wave
from fourop.tx16w.capacity import RATES
from fourop.tx81z.voice import Voice
from tests.support import needs
from tests.support.exported import cents_apart, on_engine
from tests.support.tx16w_waves import sampled
from tests.support.voices import factory_voices, named, voice_with

DISK_CLUSTERS, SAMPLERS_OWN_FILES = 713, 2 + 5 + 15
BEATING = "alg=8 op2.out=99 op2.detune=3"


def through_sox(data, folder):
    """The samples and rate that SoX finds, and the loop, which it does not read."""
    (folder / "wave.txw").write_bytes(data)
    sox = [needs.program("sox"), folder / "wave.txw", "-t", "dat", "-"]
    lines = subprocess.check_output(sox, text=True).splitlines()
    times, samples = np.loadtxt(lines, comments=";").T
    attack, repeat = (data[at] | data[at + 1] << 8 | (data[at + 2] & 1) << 16 for at in (24, 27))
    loop = samples[attack : attack + repeat] if data[22] == 0x49 else None
    return samples[:attack], loop, (len(times) - 1) / times[-1]


def hertz(samples, rate):
    size = 1 << 21
    return abs(np.fft.rfft(samples * np.hanning(len(samples)), size)).argmax() * rate / size


@pytest.mark.parametrize("rate", RATES)
def test_sox_finds_each_loop_at_the_pitch_of_its_key_and_with_no_click(rate, tmp_path):
    files = sampled(named("Sine"), keys=[33, 69, 93], rate=rate).files()
    for name, pitch in (("SINE033.W01", 55), ("SINE069.W02", 440), ("SINE093.W03", 1760)):
        attack, loop, found_rate = through_sox(files[name], tmp_path)
        held = np.concatenate([attack, np.resize(loop, round(2 * rate))])
        assert found_rate == pytest.approx(rate, abs=1)
        assert abs(1200 * np.log2(hertz(held, found_rate) / pitch)) < 3
        assert abs(np.diff(np.tile(loop, 2), 2)).max() <= 1.5 * abs(np.diff(loop, 2)).max()
        assert 0.7 < abs(held).max() < 0.9


@pytest.mark.parametrize("number", [0, 16, 32, 64])
def test_a_factory_voice_read_by_sox_is_in_tune_with_the_engine(number, tmp_path):
    voice = factory_voices()[number]
    wave_set = sampled(voice, keys=[48, 72], longest=1)
    for member in wave_set.members:
        attack, loop, rate = through_sox(wave_set.files()[member.file], tmp_path)
        held = np.concatenate([attack, np.resize(loop, round(4 * rate) - len(attack))])
        ours = Wave(held, rate)
        assert abs(cents_apart(ours, on_engine(voice, member.zone.root, hold=4))) < 3


@pytest.mark.parametrize(("count", "rate"), [(1, RATES[2]), (4, RATES[0]), (32, RATES[2])])
def test_by_default_the_longest_waves_still_leave_room_on_a_disk(count, rate):
    dying_slowly = voice_with(f"{BEATING} op1.d1r=3 op1.d1l=0")
    wave_set = sampled(dying_slowly, keys=range(40, 40 + count), rate=rate)
    clusters = sum(-(-len(data) // 1024) for data in wave_set.files().values())
    assert min(count * 130, DISK_CLUSTERS / 2) < clusters <= DISK_CLUSTERS - SAMPLERS_OWN_FILES
    assert not list(wave_set.disk_warnings([]))
    assert not any(member.zone.wave.warnings for member in wave_set.members)


def test_a_set_too_big_for_a_disk_is_warned_of():
    wave_set = sampled(voice_with(f"{BEATING} op1.d1r=3 op1.d1l=0"), longest=3)
    assert "a disk holds 713" in next(wave_set.disk_warnings([]))


def test_only_other_waves_with_the_same_numbers_are_rivals():
    wave_set = sampled(named("Sine"), keys=[48, 60], first=8)
    assert not list(wave_set.disk_warnings(["SINE048.W09", "BASS.W08", "BASS.V09"]))
    assert "1 other wave with the same numbers" in next(wave_set.disk_warnings(["bass.w10"]))


@pytest.mark.parametrize("name", ["GrandPiano", "", "../a+b.c", "con", "\x1b[2J \x7f", "Lo#-Fi 1"])
def test_any_name_gives_files_that_dos_allows(name):
    voice = Voice(named("x").data.replace(b"x         ", name.encode().ljust(10)))
    for file in sampled(voice, keys=[13, 108]).files():
        assert re.fullmatch(r"[A-Z0-9_#-]{1,8}\.(W0[12]|TXT)", file) and file != "CON.TXT"


@pytest.mark.parametrize("transpose", ["C1", "C3", "C5"])
def test_the_zones_cover_the_samplers_keys_once(transpose):
    voice = named("Sine").set("transpose", transpose)
    zones = [member.zone for member in sampled(voice, keys=[13, 20, 60, 100, 108]).members]
    assert (zones[0].low, zones[-1].high) == (13, 108)
    assert all(lower.high + 1 == upper.low for lower, upper in pairwise(zones))
    assert all(zone.low <= zone.root <= zone.high for zone in zones)


def test_the_map_gives_each_waves_key_and_range():
    text = sampled(named("Sine"), keys=[48, 60], first=2).files()["SINE.TXT"].decode()
    rows = [" ".join(line.split()) for line in text.splitlines()[-2:]]
    assert rows[0].startswith("3 SINE048.W03 C2 (48) C#-1 to F#2 steady")
    assert rows[1].startswith("4 SINE060.W04 C3 (60) G2 to C7 steady")


@pytest.mark.parametrize(
    ("settings", "loop_all", "words"),
    [
        ("op1.d1r=20 op1.d1l=0", False, "no loop"),
        ("op1.d1r=20 op1.d1l=0", True, r"-\d+ dB/s  "),
        ("op1.d1r=2 op1.d1l=10", False, r"-\d\.\d dB/s for 1\d dB"),
    ],
)
def test_the_map_says_how_a_note_fades(settings, loop_all, words):
    wave_set = sampled(voice_with(settings), keys=[60], longest=1, loop_all=loop_all)
    assert re.search(words, wave_set.key_map()[1])


@pytest.mark.parametrize(
    ("recipe", "words"),
    [
        ({"keys": range(40, 73)}, "give 1 to 32"),
        ({"keys": []}, "give 1 to 32"),
        ({"first": 54}, "start at 53 or lower"),
        ({"longest": 4}, "use 0.1 to 3.9"),
        ({"longest": float("nan")}, "cannot last"),
    ],
)
def test_what_the_sampler_cannot_hold_is_refused_with_the_way_out(recipe, words):
    with pytest.raises(FouropError, match=words):
        sampled(named("Sine"), **recipe)
