"""ymfm, an independent model of the sound chip, and the voices on which it can be trusted.

Levels come from the engine, since ymfm has no firmware; they have their own checks.
"""

import numpy as np
import ymfm

from fourop.sound.chip.lfo import Lfo, rate_register
from fourop.sound.chip.note import Note
from fourop.sound.chip.registers import LOG, Controls, stretched, total_levels
from fourop.sound.chip.tables import RATE
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE

SLOTS = {4: 0, 2: 8, 3: 16, 1: 24}
DT1 = (7, 6, 5, 0, 1, 2, 3)
MUL_DT2 = """
    0/0  0/1  0/2  0/3  1/0  1/1  1/2  1/3  2/0  2/1  3/0  2/2  2/3  4/0  3/1  3/2
    5/0  3/3  4/1  6/0  4/2  4/3  7/0  5/1  5/2  8/0  6/1  5/3  9/0  6/2  7/1  10/0
    6/3  7/2  11/0 8/1  12/0 7/3  8/2  9/1  13/0 8/3  14/0 10/1 9/2  15/0 11/1 9/3
    10/2 12/1 11/2 10/3 13/1 12/2 11/3 14/1 13/2 12/3 15/1 14/2 13/3 15/2 14/3 15/3
"""


def trusted(voice):
    """The nearest voice without what ymfm gets wrong (fixed mode, shift, reverb, the slowest
    rates), leaves to chance (sample-and-hold) or leaves to the firmware (the LFO's delay)."""
    numbers = {"reverb": 0, "lfo.delay": 0, "lfo.wave": min(2, voice["lfo.wave"])}
    for n in OPERATORS:
        numbers |= {f"op{n}.fixed": 0, f"op{n}.shift": 0, f"op{n}.rr": max(2, voice[f"op{n}.rr"])}
        for name in (f"op{n}.ar", f"op{n}.d1r", f"op{n}.d2r"):
            numbers[name] = voice[name] and max(4, voice[name])
    return voice.with_numbers(numbers)


def random_voice(chance):
    """Any voice, but most often one that is loud and quick enough to be heard."""
    numbers = {name: chance.choice(each.values) for name, each in VOICE.parameters.items()}
    for n in OPERATORS:
        if chance.random() < 0.85:
            numbers[f"op{n}.out"] = chance.randint(65, 99)
            numbers[f"op{n}.ar"] = chance.randint(14, 31)
            numbers[f"op{n}.ls"] //= 4
            numbers[f"op{n}.ebs"] //= 3
    for name in ("lfo.pms", "lfo.ams"):
        numbers[name] *= chance.random() < 0.6
    return Voice.initial().with_numbers(numbers)


def sine(**op1):
    """OP1 alone at full level, with any of its stored numbers changed."""
    return Voice.initial().with_numbers({f"op1.{k}": v for k, v in {"out": 99, **op1}.items()})


def rises(samples):
    """When a signal rises through zero, in fractions of a sample."""
    at = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    return at + samples[at] / (samples[at] - samples[at + 1])


def frequency(samples):
    times = rises(samples)
    return RATE * (len(times) - 1) / (times[-1] - times[0])


def in_random_blocks(player, count, chance):
    blocks = []
    while count:
        size = min(
            count, chance.choice([1, 2, 3, chance.randint(0, 1500), chance.randint(0, 9000)])
        )
        blocks.append(player.render(size))
        count -= size
    return np.concatenate(blocks)


class Player:
    """One note on the engine, driven like `Chip`."""

    def __init__(self, voice, key=60, velocity=127, controls=None, **options):
        self.note, self.lfo = Note(voice, key, velocity, **options), Lfo(voice)
        self.controls = controls or Controls()
        self.release = self.note.release
        self.lfo.key_on()

    def set_voice(self, voice):
        self.note.set_voice(voice)
        self.lfo.set_voice(voice)

    def render(self, count):
        return self.note.render(count, self.controls, self.lfo.render(count, self.controls))


class Chip:
    """Notes on ymfm, one to a channel."""

    def __init__(self, voice, *keys, velocity=127, fraction=0):
        self.chip = ymfm.YM2414(3_579_545)
        self.keys, self.velocity, self.fraction = keys, velocity, fraction
        self.held = True
        self.set_voice(voice)

    def set_voice(self, voice):
        self.voice = voice
        foot = {name: stretched(voice[f"foot.{name}"]) * 254 >> 8 for name in ("pitch", "amp")}
        pitch = min(255, (stretched(voice["lfo.pmd"]) * 255 >> 8) + foot["pitch"])
        amplitude = min(255, (stretched(voice["lfo.amd"]) * 255 >> 8) + foot["amp"])
        self.write(0x18, rate_register(voice))
        self.write(0x19, 0x80 | pitch >> 1)
        self.write(0x19, LOG[255 - amplitude] >> 1)
        self.write(0x1B, voice["lfo.wave"])
        for channel, key in enumerate(self.keys):
            semitone = key - 13 + voice["transpose"] - 24
            while not 0 <= semitone < 96:
                semitone += 12 if semitone < 0 else -12
            self.write(0x28 + channel, semitone + semitone // 3)
            self.write(0x30 + channel, self.fraction << 2 | 1)
            self.write(0x38 + channel, voice["lfo.pms"] << 4 | voice["lfo.ams"])
            levels = total_levels(voice, 64 * semitone + self.fraction, self.velocity, Controls())
            for number, slot in SLOTS.items():
                self._write_operator(number, channel + slot, levels[number])
        self._write_keys()

    def release(self):
        self.held = False
        self._write_keys()

    def render(self, count):
        frames = np.zeros((count, 2), np.int32)
        self.chip.generate_into(frames)
        return frames[:, 0]

    def write(self, address, value):
        self.chip.write_address(address)
        self.chip.write_data(value)

    def _write_keys(self):
        for channel in range(len(self.keys)):
            self.write(0x08, channel)
            wiring = self.voice["feedback"] << 3 | self.voice["alg"]
            self.write(0x20 + channel, 0x80 | self.held << 6 | wiring)

    def _write_operator(self, number, at, level):
        def own(name):
            return self.voice[f"op{number}.{name}"]

        multiple, base = map(int, MUL_DT2.split()[own("coarse")].split("/"))
        self.write(0x40 + at, DT1[own("detune")] << 4 | multiple)
        self.write(0x40 + at, 0x80 | own("wave") << 4 | own("fine"))
        self.write(0x60 + at, level)
        self.write(0x80 + at, own("rs") << 6 | own("ar"))
        self.write(0xA0 + at, own("ame") << 7 | own("d1r"))
        self.write(0xC0 + at, base << 6 | own("d2r"))
        self.write(0xC0 + at, 0x28 | self.voice["reverb"])
        self.write(0xE0 + at, 15 - own("d1l") << 4 | own("rr"))
