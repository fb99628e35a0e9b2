"""Finding the note in a recording: where it starts, its pitch, and when the key came up."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fourop.core.display import note_name
from fourop.core.errors import FouropError
from fourop.design.matching.pitch import NEARLY, Partials, hertz_of, note_of
from fourop.design.matching.target import RATE, RELEASE_SECONDS, SECONDS, Target
from fourop.sound.audio.waves import Samples, Wave, mono, stretched

SHORTEST_HOLD, LONGEST_HOLD = 0.02, 20.0
_SILENT_PEAK = 2e-4
_STEP = RATE // 100
"""Samples from one reading of the level to the next."""
_STEPS_A_SECOND = RATE / _STEP
_SHORTEST_NOISE = RATE // 10
_IN_TUNE_CENTS = 20
_CLIFF_STEPS = 6
"""The readings that a sudden end smears over, with those that `_sounding` keeps beyond it."""

Levels = NDArray[np.float64]


class RecordingError(FouropError):
    """A recording that does not seem to be one note. `remedy` names what would overrule that."""

    def __init__(self, sentence: str, remedy: str = "") -> None:
        super().__init__(sentence)
        self.remedy = remedy


def analyse(
    wave: Wave, onset: float | None = None, note: int | None = None, hold: float | None = None
) -> Target:
    """Whatever is given is believed: a `note` passes a chord, and a `hold` a run of notes."""
    if onset is not None and not 0 <= onset < wave.seconds:
        raise RecordingError(f"The onset must be in the recording: 0 to {wave.seconds:.2f} s.")
    if hold is not None and not SHORTEST_HOLD <= hold <= LONGEST_HOLD:
        raise RecordingError(f"The hold must be from {SHORTEST_HOLD} to {LONGEST_HOLD:g} s.")
    if wave.seconds < 2 * SHORTEST_HOLD:
        raise RecordingError("The recording is too short to be a note: choose another.")
    whole = _one_channel(wave)
    start = _onset(whole) if onset is None else round(onset * RATE)
    samples = whole[start:]
    if len(samples) < 2 * _STEP or np.abs(samples[: round(SECONDS * RATE)]).max() < _SILENT_PEAK:
        where = f" from {onset:g} s" if onset else ""
        raise RecordingError(f"The recording is silent{where}: there is no note to match.")
    noise = _background(whole[:start], samples)
    if hold is None:
        levels = _sounding(_levels(samples), noise)
        _refuse_several_notes(samples, levels)
        hold = _key_up(_before_cut(levels))

    partials = Partials.of(samples[: round(min(max(hold, 0.2), 1) * RATE)])
    note, octaves = _found_note(partials) if note is None else (note, _octaves(partials, note))
    pitch = hertz_of(note + 12 * octaves)
    heard = _nearby_pitch(partials, pitch)
    harmonic = partials.is_harmonic(heard)
    if not harmonic and partials.hertz.min(initial=pitch) < pitch / 2:
        octaves -= 1  # No ratio is below a half.
    cents = round(1200 * math.log2(heard / pitch)) if harmonic else 0
    samples = samples[: round(max(SECONDS, hold + RELEASE_SECONDS) * RATE * 1.05)]
    samples = _without_next_note(samples, hold)
    if abs(cents) > _IN_TUNE_CENTS:
        samples, hold = stretched(samples, heard / pitch), hold * heard / pitch
    else:
        cents = 0
    return Target(
        samples, note, round(hold, 3), onset=round(start / RATE, 4), harmonic=harmonic,
        partials=tuple(partials.hertz.tolist()), octaves=octaves, cents=cents, noise=noise,
    )  # fmt: skip


def _one_channel(wave: Wave) -> Samples:
    """At `RATE`, without any offset. Channels that would cancel are not mixed."""
    samples = mono(wave).samples
    if wave.channels > 1:
        loudest = wave.samples[:, wave.samples.std(axis=0).argmax()]
        samples = loudest if samples.std() < 0.3 * loudest.std() else samples
    return stretched(samples - np.median(samples), RATE / wave.rate)


def _levels(samples: Samples) -> Levels:
    """In dB, each over three steps, so that a low note's cycles do not show."""
    steps = np.pad(samples, (_STEP, _STEP + -len(samples) % _STEP)).reshape(-1, _STEP)
    powers = np.convolve(np.square(steps, dtype=np.float64).mean(axis=1), np.ones(3) / 3, "valid")
    levels: Levels = 10 * np.log10(powers + 1e-14)
    return levels


def _onset(samples: Samples) -> int:
    """Back from the first loud moment to the quiet before it, which skips any earlier click."""
    levels = _levels(samples)
    lasting = np.median(sliding_window_view(np.pad(levels, 4, "edge"), 9), axis=1)
    loud = int(np.argmax(lasting > lasting.max() - 12))
    background = np.percentile(levels[:loud], 30) if loud else 0
    steady = (np.abs(levels[:loud] - background) < 3).sum() >= max(4, loud / 3)
    threshold = max(levels.max() - 60, background + 5 if steady else -math.inf)
    quiet = np.flatnonzero(levels[:loud] < threshold)
    first = int(quiet[-1]) * _STEP if len(quiet) else 0
    rising = np.abs(samples[first : (loud + 3) * _STEP])
    least = max(rising.max() / 1000, 4 * 10 ** (background / 20) if steady else 0)
    start = first + int(np.argmax(rising > least))
    # A slow attack is too faint to find at first, so a shorter lead is taken as part of it.
    return start if start > max(_STEP, loud * _STEP - start) else 0


def _background(before: Samples, note: Samples) -> Samples | None:
    noise = before[-RATE : -3 * _STEP]
    usable = len(noise) >= _SHORTEST_NOISE and noise.std() < 0.2 * note[: RATE // 2].std()
    return noise if usable else None


def _sounding(levels: Levels, noise: Samples | None) -> Levels:
    """As far as the sound can be heard, and a little beyond."""
    floor = levels.max() - 60
    if noise is not None:
        floor = max(floor, float(np.median(_levels(noise))) + 4)
    end = int(np.flatnonzero(levels >= min(floor, levels.max())).max()) + 1
    return levels[: end + 2].clip(min=floor)


def _refuse_several_notes(samples: Samples, levels: Levels) -> None:
    seconds = len(levels) / _STEPS_A_SECOND
    if seconds > LONGEST_HOLD or _attacks(levels) > 1 or _changes_pitch(samples, seconds):
        raise RecordingError(
            f"This sounds like a tune or a whole song ({seconds:.1f} s), not one note.", "hold"
        )


def _attacks(levels: Levels) -> int:
    """How often the level leaps up to near its peak, counting the start."""
    smooth = sliding_window_view(np.pad(levels, 2, "edge"), 5).max(axis=1)
    leaps = (smooth[4:] - smooth[:-4] > 10) & (smooth[4:] > levels.max() - 10)
    return 1 + int((leaps[10:] & ~leaps[9:-1]).sum())


def _changes_pitch(samples: Samples, seconds: float) -> bool:
    """Whether loud sound comes where the opening had next to none."""
    size = 4096
    if (count := min(len(samples), round(seconds * RATE))) < 3 * size:
        return False
    frames = sliding_window_view(samples[:count], size)[:: size // 2]
    powers = np.square(np.abs(np.fft.rfft(frames * np.hanning(size))))
    totals = powers.sum(axis=1)
    first = int(np.argmax(totals > totals.max() / 30))
    opening = powers[first : first + 2].max(axis=0)
    near = [opening[at - 1 - at // 40 : at + 2 + at // 40].max() for at in range(1, len(opening))]
    new = powers[:, 1:] * (np.array(near) < opening.max() / 300)
    return int(((new.sum(axis=1) > 0.6 * totals) & (totals > totals.max() / 10)).sum()) > 1


def _without_next_note(samples: Samples, hold: float) -> Samples:
    """Cut where the level rises again after key-up, or at key-up if another pitch follows."""
    levels, key_up = _levels(samples), round(hold * _STEPS_A_SECOND)
    after = levels[key_up:]
    rises = (after - np.minimum.accumulate(after) > 10) & (after > levels.max() - 20)
    if rises.any():
        samples = samples[: (key_up + int(rises.argmax())) * _STEP]
    return (
        samples[: round(hold * RATE)] if _changes_pitch(samples, len(samples) / RATE) else samples
    )


def _before_cut(levels: Levels) -> Levels:
    """A fading note that was trimmed ends in a cliff, which would pass for key-up."""
    edge = len(levels) - _CLIFF_STEPS
    is_cut = edge > 0 and levels[-1] + 6 < levels[edge] < levels.max() - 10
    return levels[: edge + 1] if is_cut else levels


def _key_up(levels: Levels) -> float:
    """The knee after which the level falls faster for good. Without one, the sound's end."""
    # The last reading of a sound that is cut off is partly of silence.
    outline = np.maximum.accumulate(levels[-2::-1])[::-1] if len(levels) > 1 else levels
    best, knee = 0.0, 0
    for at in range(7, len(outline) - 2):
        earlier = _slope(outline[max(0, at - 30) : at + 1][::-1])
        fall = -_slope(outline[at : at + 31])
        overall = (outline[at] - outline[-1]) / (len(outline) - at)
        # Close to the attack, a gentle fall is a struck note's own decay.
        least = max(1.2, 4 * earlier) if at < 20 else 1.5 * earlier + 0.05
        lasting = overall > fall / 2 and outline[at] - outline[-1] > 5
        if lasting and fall > least and fall - earlier > best:
            best, knee = fall - earlier, at
    return max(SHORTEST_HOLD, (_corner(levels, knee) if knee else len(levels)) / _STEPS_A_SECOND)


def _slope(levels: Levels) -> float:
    """In dB a step, from the first."""
    return float((levels[1:] - levels[0]).mean() / (len(levels) / 2))


def _corner(levels: Levels, near: int) -> int:
    """Where two straight lines best fit the levels around `near`."""
    steps = np.arange(max(int(levels[:near].argmax()) // 2, near - 40), min(len(levels), near + 15))
    steps = steps[(steps <= near + 2) | (levels[steps] > levels[near] - 20)]

    def misfit(corner: int) -> float:
        lines = np.stack([np.ones(len(steps)), steps, np.maximum(0, steps - corner)], axis=1)
        fitted = lines @ np.linalg.lstsq(lines, levels[steps], rcond=None)[0]
        return float(np.square(fitted - levels[steps]).sum())

    return min(steps[1:-1].tolist(), key=misfit, default=near)


def _found_note(partials: Partials) -> tuple[int, int]:
    if not len(partials.hertz):
        raise RecordingError("The recording has no pitch: it may be only noise.", "note")
    if chord := partials.chord():
        names = " ".join(map(note_name, chord))
        raise RecordingError(f"This sounds like a chord ({names}), not one note.", "note")
    return min(127, round(note_of(partials.pitch()))), 0


def _octaves(partials: Partials, note: int) -> int:
    """An organ or a bass may sound in another octave than its key."""
    pitches = {n: _nearby_pitch(partials, hertz_of(note + 12 * n)) for n in (1, 0, -1, -2)}
    shares = {n: partials.explained(each) for n, each in pitches.items()}
    octaves = next(n for n, share in shares.items() if share >= NEARLY * max(shares.values()))
    return octaves if partials.is_harmonic(pitches[octaves]) else 0


def _nearby_pitch(partials: Partials, pitch: float) -> float:
    """The pitch within about half a semitone that fits best."""
    guesses = [pitch * 2 ** (cents / 1200) for cents in (0, -20, 20, -40, 40)]
    return partials.refined(max(guesses, key=partials.explained))
