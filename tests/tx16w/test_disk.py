from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError
from fourop.tx16w import disk
from fourop.tx16w.files import kinds
from fourop.tx16w.files.disks import disk_file_sheet
from fourop.tx16w.waves.wave_file import wave_file_bytes
from tests.support.tx16w_disk import performance_file, setup_file, voice_file
from tests.support.tx16w_waves import noise

both_versions = pytest.mark.parametrize("version", [1, 2])
FILES = {
    make(version): kind
    for version in (1, 2)
    for make, kind in (
        (setup_file, kinds.SETUP),
        (performance_file, kinds.PERFORMANCES),
        (voice_file, kinds.VOICES),
    )
}


@both_versions
def test_a_setup(version):
    file = disk.read_setup(setup_file(version))
    assert (file.version, file.waves) == (version, {1: "PIANO C3", 3: "STRINGS"})
    names = ("tune", "volume2", "device", "program_change", "aftertouch", "notes")
    assert list(map(file.setup.get, names)) == ["-5", "80", "all", "G1", "off", "even"]


@both_versions
def test_performances(version):
    last = disk.read_performances(performance_file(version)).performances[-1]
    names = ("name", "slot1.voice", "slot1.channel", "slot1.shift")
    assert list(map(last.get, names)) == ["Concert grand no. 32", "32", "omni", "-12"]


@pytest.mark.parametrize(("version", "roots", "timbres"), [(1, (60, 60), 64), (2, (13, 108), 128)])
def test_voices(version, roots, timbres):
    file = disk.read_voices(voice_file(version))
    assert file.voices[0] == ("Piano", [(1, 13, 49, 0, roots[0]), (3, 50, 56, 3, roots[1])])
    assert file.voices[31] == ("", [])
    assert len(file.timbres) == timbres
    assert list(map(file.timbres[2].get, ("name", "wave", "tune"))) == ["High", "3", "-200"]


def test_content_beats_the_name():
    assert [kinds.tx16w_kind(data, "X.W01") for data in FILES] == list(FILES.values())
    for size in (1536, 4096, 5120, 8704, 15360):
        data = wave_file_bytes(noise((size - 32) // 3 * 2))
        assert (len(data), kinds.tx16w_kind(data, "X.V01")) == (size, kinds.WAVE)


def test_the_name_tells_what_a_cut_off_file_was():
    with pytest.raises(FormatError, match=r"set\.v01: The file is cut off"):
        disk_file_sheet(voice_file()[:5000], Path("set.v01"), None)
    assert kinds.tx16w_kind(voice_file()[:5000]) == kinds.UNKNOWN


@given(
    st.sampled_from(list(FILES)),
    st.sampled_from("SUVFTW"),
    st.binary(max_size=300),
    st.sampled_from([6, 20, 31, 1000, 9000, 20_000]),
)
def test_any_damage_gives_a_listing_or_an_error(data, letter, junk, length):
    damaged = (data[:6] + junk + data[6 + len(junk) :])[:length]
    with suppress(FormatError):
        sheet = disk_file_sheet(damaged, Path(f"X.{letter}01"), None)
        assert all(line.isprintable() for line in sheet.lines)
