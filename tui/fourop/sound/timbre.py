"""What a note sounds like, whatever its pitch, level and length, and how unlike two notes are.

A note is described at a few moments after its start, each by the shape of its spectrum and its
level. The spectrum's bands are placed from an anchor, the lowest strong partial, so they move with
the pitch. A voice changes with key and velocity, so its timbre describes two different notes.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fourop.core.errors import FouropError
from fourop.sound.audio.waves import Samples, Wave
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.tx81z.voice import Voice

VERSION = 1
"""Raise this whenever a voice would get a different timbre, here or through the engine."""

Floats = NDArray[np.float64]
Bytes = NDArray[np.uint8]

_KEYS_AND_VELOCITIES = ((48, 110), (69, 85))
# Each moment is a window between two times, in seconds. Later ones count for less: in a recording,
# the key may already be up.
_MOMENTS = np.array([(-0.03, 0.06), (0.02, 0.14), (0.08, 0.26), (0.18, 0.44), (0.34, 0.7)])
_MOMENT_WEIGHTS = 0.8 ** np.arange(len(_MOMENTS))
_SECONDS = float(_MOMENTS.max())
_ANCHOR_WINDOW = (-0.05, 0.35)
# The bands' centres, as multiples of the anchor: the low harmonics and the gaps between them, then
# quarters of an octave.
_BANDS = np.array([0.5, 0.7, *np.arange(1, 6, 0.5), *(6 * 2 ** (np.arange(14) / 4))])
_LOWEST_HZ, _HIGHEST_HZ = 25, 10_000
_NOTE_SIZE = len(_MOMENTS) * (len(_BANDS) + 1)
SIZE = len(_KEYS_AND_VELOCITIES) * _NOTE_SIZE

# The share of the strongest partial's power that makes another strong. A partial near that line
# may fall on either side of it in another note, so an example tries several lines. With a higher
# one, a bright note would pass for a plain one an octave or two up.
_STRONG = 0.01
_PERHAPS_STRONG = (0.03, _STRONG, 0.003)
# Loudness grows as about this power of energy. Unlike decibels, it makes little of faint noise.
_LOUDNESS = 0.25
_LEVEL_WEIGHT = 0.5

# From peak to peak: just over the dither in a silent 16-bit file.
_SILENCE = 1e-4
_ONSET_SHARE, _ONSET_SECONDS = 0.1, 0.005
_TINY = 1e-30
# Brings distances to about 0-1000.
_SCALE = 2.5
_ROWS_AT_ONCE = 1024


def of_voice(voice: Voice) -> bytes:
    """The voice's timbre, in `SIZE` bytes."""
    return b"".join(
        note.described(note.anchor(_STRONG)).tobytes() if note else bytes(_NOTE_SIZE)
        for note in _notes_of(voice)
    )


@dataclass(frozen=True, eq=False)
class Example:
    """A sound to compare timbres with."""

    _targets: dict[int, "_Target"]
    """What to hold against each note of a timbre."""
    voice: Voice | None = None

    @classmethod
    def of_voice(cls, voice: Voice) -> Self:
        targets = {place: note.target() for place, note in enumerate(_notes_of(voice)) if note}
        if not targets:
            raise FouropError(
                f"{voice.name.strip() or 'The voice'} is silent for its first {_SECONDS} seconds: "
                "compare by parameters instead."
            )
        return cls(targets, voice)

    @classmethod
    def of_wave(cls, wave: Wave, name: str) -> Self:
        """From the first note in a recording. `name` is only for messages."""
        # Mixing the channels could cancel partials.
        channels = wave.samples.reshape(wave.frames, -1).T
        if not (note := _Note.heard_in(max(channels, key=np.var), wave.rate)):
            raise FouropError(f"{name} is silent: choose a recording of a note.")
        return cls(dict.fromkeys(range(len(_KEYS_AND_VELOCITIES)), note.target()))

    def distances(self, timbres: Bytes) -> NDArray[np.int32]:
        """From each row of `SIZE` bytes."""
        notes = timbres.reshape(len(timbres), len(_KEYS_AND_VELOCITIES), _NOTE_SIZE)
        squares = np.zeros(len(notes), np.float32)
        for start in range(0, len(notes), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            each = [target.squares(notes[rows, place]) for place, target in self._targets.items()]
            # A voice is matched note for note. A recording might be nearer to either.
            squares[rows] = np.mean(each, axis=0) if self.voice else np.min(each, axis=0)
        distances: NDArray[np.int32] = np.rint(_SCALE * np.sqrt(squares.clip(0))).astype(np.int32)
        return distances


class _Target(NamedTuple):
    readings: Samples
    """A note's description from each likely anchor."""
    weights: Samples

    def squares(self, notes: Bytes) -> Samples:
        """The weighted, squared distance from each note to the nearest reading."""
        values, weighted = notes.astype(np.float32), self.readings * self.weights
        # (a - b)² = a² - 2ab + b², which makes it products of matrices.
        across = (weighted * self.readings).sum(axis=1, keepdims=True) - 2 * weighted @ values.T
        squares: Samples = across.min(axis=0)
        squares += np.square(values, out=values) @ self.weights
        return squares


class _Note:
    def __init__(self, samples: Samples, rate: float) -> None:
        self._seconds = len(samples) / rate
        self._moments = [_spectrum(samples, rate, start, end) for start, end in _MOMENTS]
        self._opening = _spectrum(samples, rate, *_ANCHOR_WINDOW)

    @classmethod
    def heard_in(cls, samples: Samples, rate: float) -> Self | None:
        if np.ptp(samples) < _SILENCE:
            return None
        samples = samples - np.median(samples)
        return cls(samples[_onset(samples, rate) :], rate)

    def anchor(self, share: float) -> float:
        """The frequency of the lowest partial that has this share of the strongest one's power."""
        hertz, power = self._opening
        peak = int(np.argmax(power >= share * power.max()))
        while peak + 1 < len(power) and power[peak + 1] > power[peak]:
            peak += 1
        near = slice(max(0, peak - 2), peak + 3)
        return float(np.average(hertz[near], weights=power[near] + _TINY))

    def described(self, anchor: float) -> Bytes:
        """A row for each moment: the loudness of each band within it, then its own level."""
        powers = np.array([_in_bands(hertz / anchor, power) for hertz, power in self._moments])
        shapes, totals = powers**_LOUDNESS, powers.sum(axis=1, keepdims=True)
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + _TINY
        levels = (totals / (totals.max() + _TINY)) ** _LOUDNESS
        description: Bytes = np.rint(255 * np.hstack([shapes, levels])).astype(np.uint8)
        return description

    def target(self) -> _Target:
        """Moments after the end count for nothing, and the shapes of quiet ones for little."""
        anchors = {self.anchor(share) for share in _PERHAPS_STRONG}
        readings = np.array([self.described(anchor) for anchor in anchors], np.float32)
        reached = _MOMENTS.mean(axis=1) < self._seconds
        reached[0] = True
        for_levels = _MOMENT_WEIGHTS * reached
        for_shapes = for_levels * (readings[0, :, -1] + _TINY)
        columns = [for_shapes / for_shapes.sum()] * len(_BANDS)
        weights = np.column_stack([*columns, _LEVEL_WEIGHT * for_levels / for_levels.sum()])
        return _Target(readings.reshape(len(anchors), -1), weights.ravel().astype(np.float32))


def _notes_of(voice: Voice) -> list[_Note | None]:
    return [
        _Note.heard_in(render_note(voice, key, velocity, hold=_SECONDS, tail=0), RATE)
        for key, velocity in _KEYS_AND_VELOCITIES
    ]


def _onset(samples: Samples, rate: float) -> int:
    size = min(len(samples), round(rate * _ONSET_SECONDS))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    levels = np.sqrt(np.einsum("ij,ij->i", blocks, blocks) / size)
    first = int(np.argmax(levels >= _ONSET_SHARE * levels.max()))
    return first * size + int(np.argmax(np.abs(blocks[first]) >= levels[first] / 2))


def _spectrum(samples: Samples, rate: float, start: float, end: float) -> tuple[Floats, Floats]:
    """Frequencies, and the power at each. There is silence on either side of the samples."""
    first, last = round(start * rate), round(end * rate)
    window = np.hanning(last - first)[max(0, -first) :]
    part, size = samples[max(0, first) : last], 1 << (last - first).bit_length()
    hertz = np.arange(size // 2 + 1, dtype=np.float64) * (rate / size)
    heard = (hertz >= _LOWEST_HZ) & (hertz <= _HIGHEST_HZ)
    amplitudes = np.abs(np.fft.rfft(part * window[: len(part)], size)[heard])
    return hertz[heard], amplitudes**2 / (size * np.square(window).sum())


def _in_bands(ratios: Floats, power: Floats) -> Floats:
    """Power between two bands' centres is shared by both, so that a slight detuning is slight."""
    place = np.interp(ratios, _BANDS, np.arange(len(_BANDS)))
    below, count = place.astype(np.intp), len(_BANDS) + 1
    upper = power * (place - below)
    bands = np.bincount(below, power - upper, count) + np.bincount(below + 1, upper, count)
    return bands[:-1].astype(np.float64)
