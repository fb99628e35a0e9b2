"""Finding where a held sound repeats itself, and joining it there without a click."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fourop.sound.audio.waves import Samples

# Stretches that differ by less than this, -40 dB, are the same but for the chip's own noise.
_EXACT = 1e-4
_SHORTEST_SECONDS = 0.05
_LONGEST_BLEND_SECONDS = 0.3
_STARTS_TRIED = 5
# A loop may be this far from a whole number of LFO cycles, to let the waveform line up too.
_CYCLE_SLACK = 0.04


class Loop(NamedTuple):
    start: int
    end: int
    blend: int
    """How many samples before the start are faded in before the end."""
    mismatch: float
    """How those two stretches differ: 0 if they are the same, 1 if they are unrelated."""


def find_loop(
    samples: Samples, rate: float, earliest: int, multiple: int = 1, cycle: float = 0
) -> Loop:
    """The best loop from `earliest` on, with a start and length that `multiple` divides.

    A steady tone gets a short loop of whole periods. One that moves, as detuned or inharmonic
    operators do, gets a long one: a whole beat where one fits, since that matches best.
    `cycle` is the LFO's period in samples, if it can be heard.
    """
    room = len(samples) - earliest
    blend = min(room // 4, round(_LONGEST_BLEND_SECONDS * rate))
    loops = []
    for place in np.linspace(earliest + blend, earliest + room // 2, _STARTS_TRIED):
        start = -(-int(place) // multiple) * multiple
        mismatches = _mismatches(samples[start - blend :], blend)
        lengths = np.arange(0, len(mismatches), multiple)
        lengths = lengths[lengths >= min(_SHORTEST_SECONDS * rate, room // 4)]
        long = lengths[lengths >= room // 4]
        if cycle:
            lengths = _whole_cycles(lengths, cycle)
            long = whole if len(whole := lengths[lengths >= room // 4]) else long
        exact = lengths[mismatches[lengths] < _EXACT]
        choices = exact[exact <= 1.5 * exact[0]] if len(exact) else long
        length = int(choices[mismatches[choices].argmin()])
        loops.append(Loop(start, start + length, min(blend, length), float(mismatches[length])))
        if len(exact):
            break
    # Where the LFO fits, a loop that keeps time with it beats one that merely matches.
    return min(loops, key=lambda loop: (not _in_time(loop, cycle), loop.mismatch))


def _whole_cycles(lengths: NDArray[np.intp], cycle: float) -> NDArray[np.intp]:
    cycles = lengths / cycle
    whole: NDArray[np.bool_] = abs(cycles - cycles.round().clip(min=1)) <= _CYCLE_SLACK
    return lengths[whole]


def _in_time(loop: Loop, cycle: float) -> bool:
    return bool(cycle and len(_whole_cycles(np.array([loop.end - loop.start]), cycle)))


def _mismatches(samples: Samples, width: int) -> NDArray[np.float64]:
    """How the first `width` samples differ from the same number at every later place."""
    signal = samples.astype(np.float64)
    size = 1 << (len(signal) - 1).bit_length()
    spectrum = np.fft.rfft(signal, size) * np.fft.rfft(signal[:width], size).conj()
    products = np.fft.irfft(spectrum, size)[: len(signal) - width + 1]
    running = np.concatenate([[0], np.cumsum(signal**2)])
    energies = running[width:] - running[:-width]
    mismatches: NDArray[np.float64] = 1 - 2 * products / (energies + energies[0] + 1e-20)
    return mismatches


def joined(samples: Samples, loop: Loop) -> Samples:
    """The loop's own samples, ending with those that lead into its start."""
    body = samples[loop.start : loop.end].copy()
    leaving, arriving = body[-loop.blend :], samples[loop.start - loop.blend : loop.start]
    rising = np.sin(np.linspace(0, np.pi / 2, loop.blend)) ** 2
    falling = 1 - rising
    # The less alike the two are, the more their sum would dip in the middle.
    likeness = max(0.0, 1 - loop.mismatch)
    level = np.sqrt(rising**2 + falling**2 + 2 * likeness * rising * falling)
    body[-loop.blend :] = (leaving * falling + arriving * rising) / level
    return body
