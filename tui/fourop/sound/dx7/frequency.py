"""The frequency of a DX7 operator."""

import math

from fourop.dx7.voice import Dx7Voice

NO_DETUNE = 7


def transposed(voice: Dx7Voice, key: int) -> int:
    return key + voice["transpose"] - 24


def key_hertz(key: float) -> float:
    return 440 * 2 ** ((key - 69) / 12)


def ratio(coarse: int, fine: int) -> float:
    return (coarse or 0.5) * (1 + fine / 100)


def fixed_hertz(coarse: int, fine: int, detune: int = NO_DETUNE) -> float:
    """Only upward detune counts."""
    return 10 ** ((coarse & 3) + fine / 100) * 2 ** (max(0, detune - NO_DETUNE) * 0.96 / 1200)


def detune_step(key: int) -> float:
    """In octaves. It shrinks up the keyboard."""
    height = math.log2(key_hertz(key))
    return 0.002986 * height * math.exp(-0.396 * height)


def hertz(voice: Dx7Voice, number: int, key: int) -> float:
    """For a key that has been transposed."""
    coarse, fine, detune = (voice[f"op{number}.{name}"] for name in ("coarse", "fine", "detune"))
    if voice[f"op{number}.fixed"]:
        return fixed_hertz(coarse, fine, detune)
    return key_hertz(key) * ratio(coarse, fine) * 2 ** ((detune - NO_DETUNE) * detune_step(key))
