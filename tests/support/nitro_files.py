"""DS banks and waves to test with, made without fourop's own writers of compiled files."""

import numpy as np
from hypothesis import strategies as st
from ndspy import soundArchive, soundBank, soundWaveArchive

from fourop.sound.audio.waves import Wave, aiff_bytes, wav_bytes

KIT = """\
@INSTLIST
PRG_LEAD = 0 : PSG, DUTY_4_8, cn4, 127,100,90,123
2 : DRUM_SET, _KIT
3 : KEY_SPLIT, _UPPER
@DRUM_SET
_KIT =
cn2 : PCM8, "kick.wav", , 127,127,127,DISABLE
dn2 : NOISE, , 127,127,127,120,30
@KEY_SPLIT
@WGROUP 1
_UPPER =
bn3 : NULL
127 : PCM16, "bell.wav", , 127,127,127,123
"""
# The same bank, as ndspy saves it.
KIT_SBNK = bytes.fromhex(
    "53424E4B FFFE0001 9C000000 10000100 44415441 8C000000"
    + "00" * 32
    + "04000000 024C0000 00000000 10560000 117C0000 030000003C7F645A7B40"
    "2426 010000000000247F7F7FFF40 010000000000247F7F7FFF40 030000000000267F7F7F781E"
    "3B7F000000000000 050000000000000000000000 0100000001003C7F7F7F7B40"
)
SHORT_SWAV = bytes.fromhex(
    "53574156 FFFE0001 2C000000 10000100 44415441 1C000000"
    "0200803E 17040100 01000000 00000000 7777F810"
)


def tone(frames=2000, period=50, loop=None, rate=16000, level=0.7):
    samples = level * np.sin(np.arange(frames) * 2 * np.pi / period)
    return Wave(samples.astype(np.float32), rate, loop)


def write_kit(folder):
    (folder / "kit.bnk").write_text(KIT)
    (folder / "kick.wav").write_bytes(wav_bytes(tone(801, 90, rate=8000), 8))
    (folder / "bell.wav").write_bytes(aiff_bytes(tone(loop=(501, 1526), period=41), 24))
    return folder / "kit.bnk"


def game(banks, archives):
    """An SDAT of {name: (SBNK, archive numbers)} and a list of SWARs. None is an empty slot."""
    sdat = soundArchive.SDAT()
    for name, (data, numbers) in banks.items():
        sdat.banks.append((name, data and soundBank.SBNK(data, waveArchiveIDs=numbers)))
    for number, data in enumerate(archives):
        sdat.waveArchives.append((f"WAVE_{number}", data and soundWaveArchive.SWAR(data)))
    return bytes(sdat.save())


@st.composite
def damaged(draw, data):
    changed = bytearray(data)
    places = st.integers(6, len(data) - 1)
    values = st.sampled_from([0, 1, 4, 16, 17, 127, 128, 255]) | st.integers(0, 255)
    for at, value in draw(st.lists(st.tuples(places, values), min_size=1, max_size=6)):
        changed[at] = value
    return bytes(changed[: draw(st.just(len(data)) | st.integers(6, len(data)))])
