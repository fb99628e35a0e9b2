"""A TX16W disk, laid out byte by byte without the help of `fourop.tx16w.disk`."""

import numpy as np

from fourop.sound.audio.waves import Wave
from fourop.tx16w.waves.wave_file import wave_file_bytes

_TIMES = np.arange(6000)
PIANO = Wave.from_integers(
    np.round(np.sin(_TIMES * np.pi / 50) * np.maximum(2000 - _TIMES / 3, 600)),
    12,
    100_000 / 3,
    (4500, 6000),
)


def _file(size, version, pieces):
    data = bytearray((b"LM8953" + b"\0000200" * (version == 2)).ljust(size, b"\0"))
    for at, piece in pieces.items():
        data[at : at + len(piece)] = piece
    return bytes(data)


def setup_file(version=1, names=("PIANO C3", "", "STRINGS")):
    switches, first = (244, 0xF9) if version == 2 else (242, 0xF7)
    entries = {
        first + 16 * slot: name.encode().ljust(8) + b"\0\0\x17\x70"
        for slot, name in enumerate(names)
        if name
    }
    settings = {16: b"\xff\xfb\x63\x50", 239: b"\x11", switches: bytes([2, 1, 0, 1, 2])}
    return _file(1536, version, settings | entries)


def performance_file(version=1):
    pieces = {}
    for index in range(32):
        at = 16 + 146 * index
        pieces[at + 2] = bytes([16, 0] + [17] * 14) + bytes([index, 4] + [9] * 14)
        pieces[at + 98] = b"\xf4"
        pieces[at + 120] = f"Concert grand no. {index + 1}".ljust(20).encode()
    return _file(5120, version, pieces)


def voice_file(version=1, name=b"Piano"):
    """Its first voice has a key code where a wave has its loop flag, and the same."""
    pieces = {16 + 146 * index: b"\0\xff\xff\0" * 32 for index in range(32)}
    pieces[16] += b"\0" * 6 + name.ljust(10)
    pieces[16] = bytes([0, 16, 64, 0, 2, 65, 0x49, 3]) + pieces[16][8:]
    for index, title in ((0, b"Low"), (2, b"High")):
        at = 4688 + 56 * index
        pieces |= {at: bytes([index, 78, 4]), at + 10: b"\xff\x38", at + 46: title.ljust(10)}
    if version == 2:
        pieces[11856] = (1024).to_bytes(2, "big") + (9130).to_bytes(2, "big")
    return _file(15360 if version == 2 else 8704, version, pieces)


def write_disk(folder):
    folder.mkdir(exist_ok=True)
    files = {
        "SET.S01": setup_file(),
        "SET.U01": performance_file(),
        "SET.V01": voice_file(),
        "SET.F01": _file(2560, 1, {}),
        "LOW_LPF.T01": _file(4096, 1, {3888: b"freq      level     "}),
        "PIANO_C3.W01": wave_file_bytes(PIANO),
        "OTHER.O01": b"FORM\0\0\0\4????",
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder
