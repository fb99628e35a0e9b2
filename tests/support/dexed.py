"""dexed-py, an independent model of the DX7, and some voices to try on it."""

import importlib
import platform
import sys

import numpy as np
import pytest

from fourop.dx7.voice import PACKED_SIZE, Dx7Voice
from tests.support import needs

RATE = 44_100


def dexed():
    if sys.platform == "linux" and platform.machine() != "x86_64":
        pytest.skip("dexed-py has no wheel for this machine")
    return importlib.import_module("dexed")


def played_by_dexed(voice, key=60, velocity=100, hold=1.0, tail=0.5):
    """A full carrier peaks at 0.25, as in the model."""
    synth = dexed().DexedSynth(RATE)
    synth.load_patch(dexed().Patch.from_packed(voice.packed))
    return np.asarray(synth.render(key, velocity, hold, hold + tail)) / 4


def rom1a():
    data = needs.data("other-synths/dx7_rom1a_prefixed.vbk").read_bytes()
    bank = data[data.index(b"BRASS   1") - 118 :]
    return [Dx7Voice.from_packed(bank[n * PACKED_SIZE :][:PACKED_SIZE]) for n in range(32)]
