"""A TX81Z's vibrato and tremolo on the DX7.

A DX7 voice has no range for the wheel. So its sensitivities are chosen for the depths that the
wheel reaches, and PMD and AMD then give the depths that are always there.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.plan import Part
from fourop.sound.chip.lfo import Lfo, fade_after, played_depth
from fourop.sound.chip.registers import LOG, Controls, stretched
from fourop.sound.chip.tables import CONTROL_TICK, RATE, SEMITONE
from fourop.sound.dx7 import lfo as dx7
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.levels import FULL, OUT_STEP
from fourop.tx81z.voice import Voice

_WAVES = (dx7.SAW_UP, dx7.SQUARE, dx7.TRIANGLE, dx7.SAMPLE_AND_HOLD)
_SETTINGS = range(100)
_DEEPEST_HEARD = 90
"""In steps. Any deeper dip sounds much the same."""


class Tremolo(NamedTuple):
    depth: int
    sensitivities: dict[int, int]
    """For each DX7 operator, as are the boosts."""
    boosts: dict[int, float]
    """The steps that bring its mean level back to the original's."""


def lfo_hertz(voice: Voice) -> float:
    """Sample-and-hold takes 256 values in each of the TX81Z's cycles, and one in the DX7's."""
    held = _WAVES[voice["lfo.wave"]] == dx7.SAMPLE_AND_HOLD
    return RATE / Lfo(voice).period * (256 if held else 1)


def lfo_settings(voice: Voice) -> dict[str, int]:
    hertz = lfo_hertz(voice)
    return {
        "lfo.wave": _WAVES[voice["lfo.wave"]],
        "lfo.sync": voice["lfo.sync"],
        "lfo.speed": min(_SETTINGS, key=lambda speed: abs(math.log(dx7.lfo_hertz(speed) / hertz))),
        "lfo.delay": _delay(voice),
        **_vibrato(voice),
    }


def _delay(voice: Voice) -> int:
    """The one that is half faded in at the same moment."""
    if not voice["lfo.delay"]:
        return 0
    half = int(fade_after(voice, np.arange(4096)).searchsorted(128)) * CONTROL_TICK / RATE
    return min(_SETTINGS, key=lambda delay: abs(np.dot(dx7.delay_seconds(delay), (1, 0.5)) - half))


def _depths(voice: Voice, own: str, effect: str) -> tuple[int, int]:
    """0-255, with the wheel down and up. The other controllers are as for an audition."""
    controls = Controls.audition(voice)
    down = stretched(voice[own]) + played_depth(voice, effect, controls)
    controls.wheel = 127
    return min(255, down), min(255, stretched(voice[own]) + played_depth(voice, effect, controls))


def _vibrato(voice: Voice) -> dict[str, int]:
    pms = voice["lfo.pms"]
    octaves = pms and 2 ** (pms - 6 + (pms > 5)) / (12 * SEMITONE)
    down, up = ((depth >> 1) * octaves for depth in _depths(voice, "lfo.pmd", "pitch"))
    if not up:
        return {"lfo.pms": 0, "lfo.pmd": 0}
    enough = [each for each in range(1, 8) if dx7.vibrato_octaves(99, each) >= 0.95 * down] or [7]
    pms = min(enough, key=lambda each: abs(math.log(dx7.vibrato_octaves(99, each) / up)))
    pmd = min(_SETTINGS, key=lambda depth: abs(dx7.vibrato_octaves(depth, pms) - down))
    return {"lfo.pms": pms, "lfo.pmd": pmd}


def tremolo(voice: Voice, parts: Mapping[int, Part]) -> Tremolo:
    ams = voice["lfo.ams"]
    down, up = (
        ams and (LOG[255 - depth] >> 1) * 2**ams / 8 for depth in _depths(voice, "lfo.amd", "amp")
    )
    heights = {n: FULL / OUT_STEP - max(0, original.TOP - part.level) for n, part in parts.items()}
    shares = {n: part.follows * voice[f"op{part.leader}.ame"] for n, part in parts.items()}
    # The wave's values, as depths.
    wave = np.linspace(0, 1, 2 if _WAVES[voice["lfo.wave"]] == dx7.SQUARE else 9)

    def dips(number: int, sensitivity: int, depth: int) -> Doubles:
        return np.minimum(
            _DEEPEST_HEARD, heights[number] * dx7.dip(sensitivity, wave * stretched(depth) / 256)
        )

    def excess(number: int, sensitivity: int, depth: int, steps: float) -> Doubles:
        wanted = np.minimum(_DEEPEST_HEARD, wave * steps * shares[number])
        return np.asarray(dips(number, sensitivity, depth) - wanted)

    def sensitivity(number: int) -> int:
        if up and shares[number]:
            reach = {each: np.ptp(dips(number, each, 99)) for each in (1, 2, 3)}
            enough = [each for each in reach if reach[each] >= 0.9 * down * shares[number]] or [3]
            return min(enough, key=lambda each: excess(number, each, 99, up).var())
        # On the DX7, AMS also lets breath open an operator. It is free if there is no tremolo.
        bias = voice["breath.eg_bias"] and voice[f"op{parts[number].leader}.ebs"]
        return 0 if down else math.ceil(bias * parts[number].follows * 3 / 7)

    chosen = {number: sensitivity(number) for number in parts}
    moved = [number for number in parts if down and shares[number]]
    depth = min(
        _SETTINGS, key=lambda amd: sum(excess(n, chosen[n], amd, down).var() for n in moved)
    )
    boosts = {n: float(np.mean(excess(n, chosen[n], depth, down))) for n in parts}
    return Tremolo(depth, chosen, boosts)
