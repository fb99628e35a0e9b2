"""A voice as a sampler holds it: a wave for each range of keys and velocities."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from fourop.core.errors import FouropError, ParameterError
from fourop.core.progress import Progress
from fourop.sound.audio.loops import find_loop, joined
from fourop.sound.audio.waves import MOST_SAMPLES, Samples, Wave, check_rate, stretched
from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.note import render_note
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE
from fourop.sound.contour import Contour
from fourop.tx81z.controls import live_operators
from fourop.tx81z.tuning import HIGHEST_NOTE, LOWEST_NOTE
from fourop.tx81z.voice import Voice

SHORTEST, LONGEST = 0.1, 30
"""The seconds that a zone's wave may be allowed."""
VELOCITY = 100
"""The one to sample, for a sampler that gets only one layer."""

_PEAK = 10 ** (-1 / 20)
# In dB below a note's peak: it has died away; it is not worth keeping; it is too faint to loop.
_DIED, _GONE, _FAINT = 48, 66, 30
_INAUDIBLE = 1e-4
_FADE_OUT_SHARE = 0.1
# A wave needs room for several lengths of loop to choose among.
_FEWEST_MULTIPLES = 16
# Time for the output's high-pass to settle, and for the resampler to see past the end.
_MARGIN = 0.05


class SilentError(FouropError):
    """There is nothing in the voice to sample."""


@dataclass(frozen=True)
class Zone:
    wave: Wave
    root: int
    """The key that was played. The voice's transpose is part of the sound."""
    low: int
    high: int
    low_velocity: int
    high_velocity: int
    velocity: int
    """The velocity that was played."""
    softest: float
    """The gain that gives the voice's level at `low_velocity`."""
    release: float
    """The seconds that it takes to fall by 60 dB once the key is up."""
    fade: float = 0
    """The dB a second by which it should fade from the loop's start. The loop itself is level."""
    fade_depth: float = 0
    """The dB after which the fade stops: infinity if it goes on to silence."""
    pitched: bool = True
    """False if the voice has only fixed frequencies."""


def multisample(
    voice: Voice,
    keys: Iterable[int],
    velocities: Iterable[int],
    rate: float,
    longest: float,
    loop_multiple: int = 1,
    progress: Progress | None = None,
    loop_all: bool = False,
) -> list[Zone]:
    """Zones in order of key, then velocity, at one gain. Where the voice is silent there is none.

    Each velocity is the top of a layer; a voice that ignores velocity gets only one. A note that
    dies away within `longest` seconds is left unlooped, unless `loop_all` is set. A loop ends with
    its wave, and has a start and a length that `loop_multiple` divides.
    """
    progress = progress or Progress()
    sounding = live_operators(voice)
    roots, layers = _playable(voice, keys), sorted(set(velocities))
    if not any(voice[f"op{number}.kvs"] for number in sounding):
        layers = layers[-1:]
    _check(len(roots) * len(layers), rate, longest, loop_multiple)
    splits = [(lower + upper) // 2 for lower, upper in pairwise(roots)]
    key_ranges = zip(roots, _ranges(0, splits), strict=True)
    velocity_ranges = zip(layers, _ranges(1, layers[:-1]), strict=True)
    places = list(product(key_ranges, velocity_ranges))
    pitched = not all(voice[f"op{number}.fixed"] for number in sounding)

    zones = []
    for done, ((root, span), (velocity, layer)) in enumerate(places):
        progress.check()
        progress.report(done / len(places), f"Sampling {voice.name.strip()}")
        contour = Contour(voice, root, velocity)
        wave = _Take(voice, root, velocity, rate, contour).wave(longest, loop_multiple, loop_all)
        if abs(wave.samples).max() > _INAUDIBLE:
            softest = 10 ** ((Contour(voice, root, layer[0]).peak - contour.peak) / 20)
            fade, depth = contour.fade_from(wave.loop[0] / rate) if wave.loop else (0, 0)
            zone = Zone(wave, root, *span, *layer, velocity, softest, contour.release())
            zones.append(replace(zone, fade=fade, fade_depth=depth, pitched=pitched))
    if not zones:
        raise SilentError(
            f"{title(voice)} is silent for {longest:g} s on these keys: "
            "raise a carrier's output level or attack rate, or allow longer waves."
        )
    progress.report(1)
    waves = levelled([zone.wave for zone in zones])
    return [replace(zone, wave=wave) for zone, wave in zip(zones, waves, strict=True)]


def levelled(waves: Sequence[Wave]) -> list[Wave]:
    """At one gain, which puts the loudest peak just under full scale."""
    gain = _PEAK / max(float(abs(wave.samples).max()) for wave in waves)
    return [replace(wave, samples=wave.samples * gain) for wave in waves]


def shortcomings(
    voice: Voice, layer: Sequence[Zone], longest: float, sampler: str
) -> Iterator[str]:
    """Warnings of where one layer of zones will not play as the voice does."""
    if sum(zone.high + 1 - zone.low for zone in layer) < 128:
        yield f"{title(voice)} is silent for {longest:g} s on some keys."
    if not layer[0].pitched:
        yield (
            f"{title(voice)} has a fixed pitch, "
            f"but a {sampler} will transpose it between sampled keys."
        )


def title(voice: Voice) -> str:
    return voice.name.strip() or "A voice with no name"


def _check(count: int, rate: float, longest: float, multiple: int) -> None:
    check_rate(rate)
    if not count:
        raise ParameterError("There is nothing to sample: give a key and a velocity.")
    shortest = max(SHORTEST, _FEWEST_MULTIPLES * multiple / rate)
    if not shortest <= longest <= LONGEST:
        raise ParameterError(f"A wave cannot last {longest:g} s: use {shortest:.3g} to {LONGEST}.")
    if count * rate * longest > MOST_SAMPLES:
        raise ParameterError(
            f"{count:,} waves of {longest:g} s are over the limit of {MOST_SAMPLES:,} samples: "
            "use fewer keys or velocities, or shorter waves."
        )


def _playable(voice: Voice, keys: Iterable[int]) -> list[int]:
    """A key that would sound in the wrong octave gives way to the nearest that does not."""
    shift = voice["transpose"] - 24
    return sorted({min(max(key, LOWEST_NOTE - shift), HIGHEST_NOTE - shift) for key in keys})


def _ranges(lowest: int, tops: list[int]) -> list[tuple[int, int]]:
    return [(below + 1, top) for below, top in pairwise([lowest - 1, *tops, 127])]


@dataclass(frozen=True)
class _Take:
    """One key at one velocity."""

    voice: Voice
    key: int
    velocity: int
    rate: float
    contour: Contour

    def wave(self, longest: float, multiple: int, loop_all: bool) -> Wave:
        if self.contour.falls_by(_DIED) > longest:
            return self._looped(longest, multiple)
        if loop_all:
            shortest = max(_MARGIN, _FEWEST_MULTIPLES * multiple / self.rate)
            return self._looped(
                min(longest, max(shortest, self.contour.falls_by(_FAINT))), multiple
            )
        return self._one_shot(min(longest, self.contour.falls_by(_GONE) + _MARGIN))

    def _held(self, seconds: float) -> Samples:
        sound = render_note(self.voice, self.key, self.velocity, seconds + _MARGIN, tail=0)
        return stretched(sound, self.rate / RATE)[: int(seconds * self.rate)]

    def _one_shot(self, seconds: float) -> Wave:
        samples = self._held(seconds)
        fade = round(len(samples) * _FADE_OUT_SHARE)
        samples[-fade:] *= np.linspace(1, 0, fade, dtype=np.float32)
        return Wave(samples, self.rate, root=self.key)

    def _looped(self, seconds: float, multiple: int) -> Wave:
        samples = self._held(seconds)
        gains = (10 ** (self.contour.at(np.arange(len(samples)) / self.rate) / 20)).astype("f4")
        level = samples / gains
        lfo_settled, cycle = self._lfo(seconds)
        # A sound that is still changing is looped late, to keep as much of the change as fits.
        earliest = min(max(self.contour.settled + _MARGIN, lfo_settled), seconds / 2)
        loop = find_loop(level, self.rate, int(earliest * self.rate), multiple, cycle * self.rate)
        looped = np.concatenate([samples[: loop.start], joined(level, loop) * gains[loop.start]])
        return Wave(looped, self.rate, (loop.start, loop.end), self.key)

    def _lfo(self, seconds: float) -> tuple[float, float]:
        """When the LFO has faded in, and its period; zeros if it is not heard in this time."""
        voice = self.voice
        lfo = Lfo(voice)
        vibrato, tremolo = lfo.render(round(seconds * RATE), Controls.audition(voice))
        if not any(voice[f"op{number}.ame"] for number in live_operators(voice)):
            tremolo = None
        effects = [each for each in (vibrato, tremolo) if each is not None and each.any()]
        if not effects:
            return 0, 0
        # The fade lasts as long as the wait before it.
        wait = min(int(each.nonzero()[0][0]) for each in effects) / RATE
        return 2 * wait, lfo.period / RATE
