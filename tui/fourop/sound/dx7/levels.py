"""How loud a DX7 operator is, for its settings, the key and the velocity.

Levels are logarithms, in which 256 is a doubling.
"""

from fourop.dx7.voice import Dx7Voice

DOUBLING = 256
FULL = 3840
"""The level at which a modulator moves its target by two cycles each way."""
OUT_STEP = 32
"""One step of output level: 0.75 dB."""
FALLING_LINE, FALLING_CURVE, RISING_CURVE, RISING_LINE = range(4)

# fmt: off
_LOW_SETTINGS = (0, 5, 9, 13, 17, 20, 23, 25, 27, 29, 31, 33, 35, 37, 39, 41, 42, 43, 45, 46)
_KEY_CURVE = (
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 16, 19, 23, 27, 33, 39, 47, 56, 66, 80, 94, 110, 126,
    142, 158, 174, 190, 206, 222, 238, 250,
)
_VELOCITY_CURVE = (
    0, 70, 86, 97, 106, 114, 121, 126, 132, 138, 142, 148, 152, 156, 160, 163,
    166, 170, 173, 174, 178, 181, 184, 186, 189, 190, 194, 196, 198, 200, 202, 205,
    206, 209, 211, 214, 216, 218, 220, 222, 224, 225, 227, 229, 230, 232, 233, 235,
    237, 238, 240, 241, 242, 243, 244, 246, 246, 248, 249, 250, 251, 252, 253, 254,
)
# fmt: on


def steps_of(setting: int) -> int:
    """A level of 0-99 as 0-127 steps of 0.75 dB."""
    return _LOW_SETTINGS[setting] if setting < len(_LOW_SETTINGS) else setting + 28


def scaling_steps(distance: int, depth: int, curve: int) -> int:
    """What one side of the key scaling adds, so many semitones from its start."""
    group = (distance + 1) // 3
    if curve in (FALLING_LINE, RISING_LINE):
        steps = group * depth * 329 >> 12
    else:
        steps = _KEY_CURVE[min(group, len(_KEY_CURVE) - 1)] * depth * 329 >> 15
    return steps if curve >= RISING_CURVE else -steps


def key_scaling(voice: Dx7Voice, number: int, key: int) -> int:
    """In steps, for a key that has been transposed."""
    distance = key - voice[f"op{number}.break"] - 17
    side = f"op{number}.{'right' if distance >= 0 else 'left'}"
    return scaling_steps(abs(distance), voice[f"{side}_depth"], voice[f"{side}_curve"])


def velocity_term(sensitivity: int, velocity: int) -> int:
    """Nothing near velocity 100, and a boost above it."""
    return 16 * (sensitivity * (_VELOCITY_CURVE[velocity >> 1] - 239) + 7 >> 3)


def output_level(voice: Dx7Voice, number: int, key: int, velocity: int) -> int:
    """What holds for a whole note: 4064 at OUT 99. The key has been transposed."""
    steps = min(127, steps_of(voice[f"op{number}.out"]) + key_scaling(voice, number, key))
    return max(0, OUT_STEP * steps + velocity_term(voice[f"op{number}.kvs"], velocity))


def goal(setting: int, output: int) -> int:
    """Where an envelope's level of 0-99 lies, given the `output_level`."""
    return max(16, 64 * (steps_of(setting) >> 1) + output - 4256)
