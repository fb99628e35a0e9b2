"""The sampler's wave files, .W01 to .W64, and making any wave fit them."""

import math
from dataclasses import replace

import numpy as np

from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.sound.audio.waves import Wave, mixed, resampled, unclipped
from fourop.tx16w.capacity import DISK_RATES, RATES, nominal
from fourop.tx16w.rates import rate_code, rate_markers, read_rate

BITS = 12
SHORTEST_PART, LONGEST_PART = 64, 131_071
"""In samples. A wave is an attack part and then a repeat part, which is the loop if it has one."""
LONGEST = 262_016

_MAGIC = b"LM8953"
_OPENING = _MAGIC + bytes(12) + b"\x7f" * 4
_HEADER_SIZE, _SECTOR = 32, 512
# Offsets in the header. Each of the two lengths takes three bytes.
_MODE, _LENGTHS = 22, (24, 27)
_LOOPED, _ONE_SHOT = 0x49, 0x80


def read_wave_file(data: bytes) -> Wave:
    """What can be read of a damaged one comes with warnings."""
    if not data.startswith(_MAGIC):
        raise FormatError("This is not a TX16W wave: choose a file from .W01 to .W64.")
    attack, repeat = (int.from_bytes(data[at : at + 3], "little") & LONGEST_PART for at in _LENGTHS)
    length = attack + repeat
    integers = _unpacked(data[_HEADER_SIZE : _HEADER_SIZE + _packed_size(length)])[:length]
    if not integers.size:
        raise FormatError("The wave has no samples in it: choose another.")
    rate, warnings = read_rate(data)
    loop = (attack, length) if repeat and not data[_MODE] & _ONE_SHOT else None
    if integers.size < length:
        lost = "its end and its loop are" if loop else "its end is"
        warnings.append(f"The file is cut off, so {lost} missing.")
        loop = None
    return replace(Wave.from_integers(integers, BITS, rate, loop), warnings=tuple(warnings))


def wave_file_bytes(wave: Wave) -> bytes:
    """The wave is `fitted` first, which changes nothing in one that has been already."""
    wave = fitted(wave)
    header = _OPENING + bytes([_LOOPED | (0 if wave.loop else _ONE_SHOT), rate_code(wave.rate)])
    attack = wave.loop[0] if wave.loop else min(wave.frames - SHORTEST_PART, LONGEST // 2)
    for length, marker in zip((attack, wave.frames - attack), rate_markers(wave.rate), strict=True):
        header += (marker << 16 | length).to_bytes(3, "little")
    data = header.ljust(_HEADER_SIZE, b"\0") + _packed(wave)
    return data + bytes(-len(data) % _SECTOR)


def _packed_size(length: int) -> int:
    return (length + 1) // 2 * 3


def _packed(wave: Wave) -> bytes:
    """Two samples take three bytes, with the low four bits of both in the middle one."""
    first, second = np.pad(wave.integers(BITS), (0, wave.frames % 2)).reshape(-1, 2).T
    triples = np.column_stack([first >> 4, (first & 15) << 4 | second & 15, second >> 4])
    return triples.astype(np.uint8).tobytes()


def _unpacked(data: bytes) -> np.ndarray:
    triples = np.frombuffer(data, np.int8, len(data) // 3 * 3).astype(np.int16).reshape(-1, 3)
    first, shared, second = triples.T
    return np.column_stack([first << 4 | shared >> 4 & 15, second << 4 | shared & 15]).ravel()


def fitted(wave: Wave, rate: float | None = None) -> Wave:
    """The wave as the sampler can hold it. What had to change is added to its warnings.

    With no `rate`, a wave at a rate that it has stays there. Any other gets the lowest that loses
    nothing, or failing that the highest at which it fits.
    """
    wave = _without_tail(mixed(replace(wave, rate=nominal(wave.rate))))
    rates = _rates_to_try(wave, rate)
    for each in rates:
        if result := _at_rate(wave, each):
            if each != wave.rate:
                why = f", as it is too long at {rates[0]:,.0f} Hz" * (each != rates[0])
                change = f"from {wave.rate:,.0f} to {each:,.0f} Hz"
                result = result.warned(f"The sound was resampled {change}{why}.")
            return unclipped(result)
    raise _too_long(wave, rates[-1])


def _rates_to_try(wave: Wave, asked: float | None) -> list[float]:
    if (rate := nominal(wave.rate if asked is None else asked)) in (*RATES, *DISK_RATES):
        return [rate]
    if asked is not None:
        raise FormatError(f"The TX16W has no rate of {rate:,.0f} Hz: use 16667, 33333 or 50000.")
    best = next((each for each in RATES if each >= rate), RATES[-1])
    return [each for each in reversed(RATES) if each <= best]


def _without_tail(wave: Wave) -> Wave:
    if not wave.loop or wave.loop[1] == wave.frames:
        return wave
    tail = wave.frames - wave.loop[1]
    return replace(wave, samples=wave.samples[: wave.loop[1]]).warned(
        f"A TX16W wave ends with its loop, so the {counted(tail, 'sample')} after it had to go."
    )


def _at_rate(wave: Wave, rate: float) -> Wave | None:
    """None if it is too long. Only resampling tells for sure, but that is not always worth it."""
    if wave.seconds * rate > LONGEST + 1:
        return None
    result = _lengthened(_cut_at_loop(resampled(wave, rate)))
    return None if any(frames > most for _, frames, most in _parts(result)) else result


def _cut_at_loop(wave: Wave) -> Wave:
    return replace(wave, samples=wave.samples[: wave.loop[1]]) if wave.loop else wave


def _lengthened(wave: Wave) -> Wave:
    """With both parts long enough, and sounding just the same."""
    if not wave.loop:
        if (lacking := 2 * SHORTEST_PART - wave.frames) <= 0:
            return wave
        padded = replace(wave, samples=np.pad(wave.samples, (0, lacking)))
        return padded.warned(f"Silence was added to make up {2 * SHORTEST_PART} samples.")
    start, end = wave.loop
    first = max(start, SHORTEST_PART)
    last = first + math.ceil(SHORTEST_PART / (end - start)) * (end - start)
    if (first, last) == wave.loop:
        return wave
    samples = np.concatenate([wave.samples[:start], np.resize(wave.samples[start:], last - start)])
    return replace(wave, samples=samples, loop=(first, last)).warned(
        f"The loop now runs from sample {first:,} to {last - 1:,}, and sounds the same: "
        f"the TX16W needs {SHORTEST_PART} samples both before it and in it."
    )


def _parts(wave: Wave) -> list[tuple[str, int, int]]:
    """The name, length and limit of everything that has a limit."""
    whole = ("The sound", wave.frames, LONGEST)
    if not wave.loop:
        return [whole]
    start, end = wave.loop
    attack = ("The sound before the loop", start, LONGEST_PART)
    return [whole, attack, ("The loop", end - start, LONGEST_PART)]


def _too_long(wave: Wave, rate: float) -> FormatError:
    part, frames, most = max(_parts(wave), key=lambda each: each[1] / each[2])
    lower = next((each for each in reversed(RATES) if each < rate and _at_rate(wave, each)), None)
    return FormatError(
        f"{part} lasts {math.ceil(frames / wave.rate * 100) / 100:.2f} s, too long for the TX16W, "
        f"which holds {math.floor(most / rate * 100) / 100:.2f} s ({most:,} samples) "
        f"at {rate:,.0f} Hz: shorten it{f', or use --rate {lower:.0f}' if lower else ''}."
    )
