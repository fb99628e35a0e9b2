"""Voices exported, built and read back, and how their notes compare with the FM engine's."""

import numpy as np

from fourop.nitro.banks.text import BankText
from fourop.nitro.files.banks import open_banks
from fourop.nitro.files.building import build
from fourop.nitro.sound import audition
from fourop.nitro.sound.exporting import Recipe, export
from fourop.sound.audio.waves import Wave
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.sound.multisample import VELOCITY
from fourop.storage.files import write_files

HOLD, TAIL, WINDOW = 3.0, 1.0, 0.1
HEARD = 40
"""Moments more than this many dB below a note's peak are not compared."""


def built(voices, folder, **recipe):
    files = export(voices, "kit.bnk", Recipe(**recipe)).files
    write_files(folder, files)
    build(folder / "kit.bnk", BankText(files["kit.bnk"]), folder / "out")
    return open_banks(folder / "out" / "kit.sbnk")[0]


def on_ds(opened, program, key, hold=HOLD):
    sound = program.zone_at(key).sound
    wave = opened.wave(sound) if sound.kind.sampled else None
    note = audition.play(sound, wave, key, hold=hold)
    return _lasting(note.samples[:, 0], note.rate, hold + TAIL)


def on_engine(voice, key, hold=HOLD):
    return _lasting(render_note(voice, key, VELOCITY, hold, TAIL), RATE, hold + TAIL)


def _lasting(samples, rate, seconds):
    count = round(seconds * rate)
    return Wave(np.pad(samples, (0, count))[:count], rate)


def loudness(wave):
    """In dB, for each window."""
    edges = (np.arange(round(wave.seconds / WINDOW)) * WINDOW * wave.rate).astype(int)
    powers = np.add.reduceat(wave.samples.astype(float) ** 2, edges) / (WINDOW * wave.rate)
    return 10 * np.log10(powers + 1e-14)


def loudness_errors(pairs):
    """The mean error in dB of each (DS, engine) pair of notes, at one gain for them all."""
    curves = [(loudness(ours), loudness(true)) for ours, true in pairs]
    gain = np.median(np.concatenate([(a - b)[b > b.max() - 20] for a, b in curves]))
    errors = []
    for ours, true in curves:
        floor = true.max() - HEARD
        ours, true = np.maximum(ours - gain, floor), np.maximum(true, floor)
        errors.append(abs(ours - true)[np.maximum(ours, true) > floor].mean())
    return errors


def _spectrum(wave):
    size = 1 << 18
    fade = np.hanning(2 * wave.frames)[wave.frames :]
    return np.fft.rfftfreq(size, 1 / wave.rate), abs(np.fft.rfft(wave.samples * fade, size)) ** 2


def cents_apart(ours, true):
    """At the engine's strongest partial, taking in whatever is within a semitone of it."""
    spectra = [_spectrum(ours), _spectrum(true)]
    hertz, power = spectra[1]
    partial = hertz[(power * ((hertz > 30) & (hertz < 8000))).argmax()]
    centres = []
    for hertz, power in spectra:
        near = abs(hertz / partial - 1) < 0.06
        centres.append(np.average(hertz[near], weights=power[near] + 1e-20))
    return 1200 * np.log2(centres[0] / centres[1])
