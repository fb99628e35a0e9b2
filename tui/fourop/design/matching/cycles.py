"""A quick model of the chip: one cycle of a voice's wave at each of a few moments.

With whole ratios the wave repeats at the note's pitch, so a hundred or so samples give every
harmonic. Other ratios are rounded to fit a longer cycle. Detune survives as each operator's phase
at that moment. Feedback's chaos is taken as white noise. There is no LFO or reverb.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from fourop.design.matching import genes as g
from fourop.design.matching.distance import HIGHEST_HZ, Floats
from fourop.design.matching.genes import Rows
from fourop.design.matching.target import Target
from fourop.sound.chip.registers import (
    Controls,
    Registers,
    chip_pitch,
    key_code,
    registers_of,
    total_levels,
)
from fourop.sound.chip.tables import (
    DETUNE_STEPS,
    HEIGHTS,
    PHASE_STEPS,
    QUIETEST,
    RATE,
    WAVE_SIZE,
    WAVES,
)
from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.envelope import FULL_RANGE, INSTANT_ATTACK, fall_speed
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE

Doubles = NDArray[np.float64]

_SHAPES = (HEIGHTS[WAVES] / HEIGHTS[0]).astype(np.float32)
_DEEPEST = int(HEIGHTS[0]) / 2
"""How far a modulator at full level moves the phase."""
# Two modulators reach eight cycles each way, and with this many there is no wrapping.
_TURNS, _MIDDLE_TURN = 19, 8
_TILED = np.tile(_SHAPES, _TURNS).ravel()
_STRENGTHS, _STRENGTHS_AN_OCTAVE, _WEAKEST = 49, 6, 8
_CHAOTIC = 180
_MODULATORS = np.array(
    [[[(m, n) in each.routes for m in OPERATORS] for n in OPERATORS] for each in ALGORITHMS]
)
_SPEEDS = np.array([fall_speed(rate) for rate in range(64)]) * QUIETEST / FULL_RANGE + 1e-9
_LOWEST_RATE = 27_000
_FINE_HZ = 48
_SAMPLES_AT_ONCE = 50_000
_LONGEST_MATRIX = 320
"""Up to this many samples, multiplying by a matrix is quicker than an FFT."""


@cache
def _fed_back() -> tuple[Floats, Floats]:
    """By wave and strength of feedback: two turns of its usual cycle, and its noise's power."""
    strengths = _WEAKEST * 2 ** (np.arange(_STRENGTHS) / _STRENGTHS_AN_OCTAVE) / 2
    strengths[0] = 0
    waves, turns = np.arange(8)[:, None], 4
    samples = [np.zeros((8, _STRENGTHS), np.float32)] * 2
    for phase in range(-WAVE_SIZE // 8, turns * WAVE_SIZE + 1):
        # A slight drift keeps chaos from repeating, as a real note's pitch does.
        places = phase + phase / (turns * WAVE_SIZE) + strengths * (samples[-1] + samples[-2])
        samples.append(_SHAPES[waves, np.floor(places).astype(int) % WAVE_SIZE])
    run = np.stack(samples[-turns * WAVE_SIZE - 2 :], axis=-1)
    # Strong feedback rings at a third of the chip's rate, far above what is compared.
    smooth = (run[..., :-2] + run[..., 1:-1] + run[..., 2:]) / 3
    cycles = smooth.reshape(8, _STRENGTHS, turns, WAVE_SIZE)
    noise = 4 * cycles.var(axis=2).mean(axis=-1) * (strengths > _CHAOTIC)
    return np.tile(cycles.mean(axis=2), 2).ravel().astype(np.float32), noise.astype(np.float32)


def _take_noise(algorithms: Rows, amplitudes: Floats, share: Floats) -> Floats:
    """The power of OP4's noise at the output. What it scatters is taken from `amplitudes`."""
    noises = np.zeros_like(amplitudes)
    noises[..., 3] = share * amplitudes[..., 3] ** 2
    for operator in (2, 1, 0):
        radians = _DEEPEST * math.tau / WAVE_SIZE
        jitter = (noises * _MODULATORS[algorithms, operator]).sum(axis=-1) * radians**2
        kept = np.exp(-np.minimum(jitter, 10) / 2)
        noises[..., operator] = amplitudes[..., operator] ** 2 * (1 - kept**2) / 2
        amplitudes[..., operator] *= kept
    heard: Floats = (noises * g.CARRIERS[algorithms]).sum(axis=-1) * (4 * HIGHEST_HZ / RATE)
    return heard


class Cycle:
    """A stretch of `periods` of the note, and the partials that fit it."""

    def __init__(self, pitch: float, periods: int) -> None:
        self.hertz = pitch / periods
        least = min(2048, max(32, _LOWEST_RATE / self.hertz))
        self.size = min(n << max(0, math.ceil(math.log2(least / n))) for n in (4, 5, 6))
        count = max(1, min(self.size // 2 - 1, int(HIGHEST_HZ / self.hertz)))
        self.partials = self.hertz * np.arange(1, count + 1, dtype=np.float64)
        self._fourier = None
        if self.size <= _LONGEST_MATRIX:
            angles = self.ramps(np.arange(1, count + 1)).T * np.float32(math.tau / WAVE_SIZE)
            self._fourier = np.ascontiguousarray(np.hstack([np.cos(angles), np.sin(angles)]))

    def ramps(self, harmonics: Rows) -> Floats:
        """The phases of each, along a new last axis."""
        turns = harmonics[..., None] * np.arange(self.size) % self.size
        return (turns * (WAVE_SIZE / self.size)).astype(np.float32)

    def powers(self, samples: Floats) -> Floats:
        count = len(self.partials)
        if self._fourier is None:
            return np.square(np.abs(np.fft.rfft(samples)[..., 1 : count + 1]), dtype=np.float32)
        squares = np.square(samples.reshape(-1, self.size) @ self._fourier)
        powers: Floats = squares[:, :count] + squares[:, count:]
        return powers.reshape(*samples.shape[:-1], count)


def envelope_levels(parts: Rows, code: int, held: Doubles, released: Doubles) -> Doubles:
    """The attenuation of operators, after so many seconds with the key down and then up."""
    scaling = code >> 2 >> 3 - parts[..., g.RS]

    def rate(raw: Rows) -> Rows:
        return np.where(raw, np.minimum(63, raw + scaling), 0)

    attack = rate(2 * parts[..., g.AR])
    attack_speed = np.where(attack >= INSTANT_ATTACK, 1e9, _SPEEDS[attack])
    first, second = (_SPEEDS[rate(2 * parts[..., part])] for part in (g.D1R, g.D2R))
    floor = 32 * np.where(parts[..., g.D1L], 15 - parts[..., g.D1L], 31)
    # An attack closes a sixteenth of the gap at each step, and takes about 73 of them.
    level = np.maximum(0, 1031 * np.exp(-np.minimum(held * attack_speed, 99) / 15) - 8)
    decaying = np.maximum(0, held - 73 / attack_speed)
    level += np.minimum(floor, decaying * first)
    level += np.maximum(0, decaying - floor / first) * second
    level += released * _SPEEDS[rate(4 * parts[..., g.RR] + 2)]
    shifted: Doubles = np.minimum(level, QUIETEST) / (1 << parts[..., g.SHIFT])
    return shifted


@cache
def _probes(name: str) -> list[Voice]:
    plain = Voice.initial().with_numbers({"op1.out": 99})
    return [plain.with_numbers({name: value}) for value in VOICE.parameters[name].values]


@cache
def attenuations(name: str, pitch: int = 0, velocity: int = 127) -> Rows:
    """Asks the engine what each value of a setting takes from OP1's level, in steps of 0.75 dB."""
    return np.array([total_levels(each, pitch, velocity, Controls())[1] for each in _probes(name)])


@cache
def _coarse_registers() -> list[Registers]:
    return [registers_of(probe, 1) for probe in _probes("op1.coarse")]


_cycle = lru_cache(maxsize=64)(Cycle)


class Model:
    def __init__(self, target: Target, template: Voice, times: Doubles) -> None:
        self._times, self._hold = times, target.hold
        pitch = chip_pitch(template, target.note)
        self._key_code = key_code(pitch)
        self._tune(pitch)
        self._outs, self._allowances = attenuations("op1.out"), attenuations("alg")
        self._touches = attenuations("op1.kvs", velocity=target.velocity)
        self._slopes = attenuations("op1.ls", pitch)
        self.pitch = float(PHASE_STEPS[pitch]) * RATE / 2**20
        periods = (1, 2, max(4, 2 * round(self.pitch / _FINE_HZ / 2)))
        self.cycles = [_cycle(self.pitch, count) for count in periods]

    def _tune(self, pitch: int) -> None:
        every = _coarse_registers()
        self._sixteenths = np.array([each.sixteenths for each in every])
        self._steps = PHASE_STEPS.take([pitch + each.offset for each in every], mode="clip")
        steps = [DETUNE_STEPS[abs(detune)][self._key_code >> 2] for detune in range(-3, 4)]
        self._detunes = np.array(steps) * np.sign(np.arange(-3, 4))

    def frequencies(self, rows: Rows) -> Doubles:
        parts = g.operators(rows)
        coarse, fine = parts[..., g.COARSE], parts[..., g.FINE]
        steps = self._steps[coarse] + self._detunes[parts[..., g.DETUNE]]
        keyed = (steps * (self._sixteenths[coarse] | fine) >> 4) * (RATE / 2**20)
        fixed = np.maximum(8, 16 * (coarse >> 2)) + fine << parts[..., g.RANGE]
        return np.where(parts[..., g.FIXED], fixed, keyed)

    def cycle_numbers(self, frequencies: Doubles) -> Rows:
        """The shortest of `cycles` that suits each voice."""
        ratios = frequencies / self.pitch

        def misfit(periods: int) -> Rows:
            away = np.abs(ratios - np.rint(ratios * periods) / periods)
            return np.asarray((away > 0.008 * ratios).any(axis=1), np.int64)

        return misfit(1) * (1 + misfit(2))

    def amplitudes(self, rows: Rows) -> Floats:
        """By moment, row and operator, from 0 to 1."""
        parts = g.operators(rows)
        times = self._times[:, None, None]
        held = np.minimum(times, self._hold)
        total = self._outs[parts[..., g.OUT]] + self._touches[parts[..., g.KVS]]
        total += self._slopes[parts[..., g.LS]]
        total += g.CARRIERS[rows[:, g.ALG]] * self._allowances[rows[:, g.ALG], None]
        level = envelope_levels(parts, self._key_code, held, times - held) + 8 * total
        amplitudes: Floats = np.exp2(np.minimum(level, QUIETEST) / -64).astype(np.float32)
        return amplitudes

    def powers(self, rows: Rows, frequencies: Doubles, cycle: Cycle) -> Floats:
        """By moment, row and partial, with noise as the last. A full sine's is 1."""
        amplitudes, waves = self.amplitudes(rows), g.operators(rows)[..., g.WAVE]
        harmonics = np.rint(frequencies / cycle.hertz).astype(int) % cycle.size
        starts = self._times[:, None, None] * frequencies % 1 * WAVE_SIZE
        feedback = rows[:, g.FEEDBACK]
        strength = amplitudes[..., 3] * (feedback > 0) * _DEEPEST * 2.0 ** (feedback - 8)
        strength = np.rint(_STRENGTHS_AN_OCTAVE * np.log2(np.maximum(1, strength / _WEAKEST)))
        starts[..., :3] += (waves[:, :3] * _TURNS + _MIDDLE_TURN) * WAVE_SIZE
        starts[..., 3] += (waves[:, 3] * _STRENGTHS + strength) * 2 * WAVE_SIZE
        places = starts.astype(np.float32)
        powers = np.zeros((len(self._times), len(rows), len(cycle.partials) + 1), np.float32)
        if (noise := _fed_back()[1][waves[:, 3], strength.astype(int)]).any():
            powers[..., -1] = _take_noise(rows[:, g.ALG], amplitudes, noise)
        amplitudes *= np.where(g.CARRIERS[rows[:, g.ALG]], 2 / cycle.size, _DEEPEST)

        at_once = max(1, _SAMPLES_AT_ONCE // (len(self._times) * cycle.size))
        for algorithm in np.unique(rows[:, g.ALG]).tolist():
            alike = np.flatnonzero(rows[:, g.ALG] == algorithm)
            for first in range(0, len(alike), at_once):
                some = alike[first : first + at_once]
                ramps = cycle.ramps(harmonics[some])
                mix = _mix(algorithm, ramps, places[:, some], amplitudes[:, some])
                powers[:, some, :-1] = cycle.powers(mix)
        return powers


def _mix(number: int, ramps: Floats, places: Floats, amplitudes: Floats) -> Floats:
    algorithm = ALGORITHMS[number]
    outputs: dict[int, Floats] = {}
    for operator in (4, 3, 2, 1):
        phases = places[..., operator - 1, None] + ramps[:, operator - 1]
        for source in algorithm.modulators_of(operator):
            phases += outputs[source]
        table = _fed_back()[0] if operator == 4 else _TILED
        outputs[operator] = table.take(phases.astype(np.int32), mode="clip")
        outputs[operator] *= amplitudes[..., operator - 1, None]
    for carrier in algorithm.carriers[1:]:
        outputs[1] += outputs[carrier]
    return outputs[1]
