"""Voices and files for the tests of the formats."""

from pathlib import Path

from hypothesis import strategies

from fourop.tx81z.voice import Voice, bank_dump, unpack_bank
from tests.support import needs

records = strategies.binary(min_size=128, max_size=128).map(
    lambda data: bytes(byte & 0x7F for byte in data)
)
"""Any packed voice at all, in range or not."""


def named(name):
    return Voice.initial().set("name", name)


VOICES = [named(f"Voice {n}").set("op2.out", n).set("op3.wave", n % 8 + 1) for n in range(1, 33)]
BANK = bank_dump(VOICES).message()


def single(voice, channel=0):
    return b"".join(dump.message(channel) for dump in voice.dumps())


def hex_lines(data, width=25):
    return "".join(data[at : at + width].hex(" ") + "\n" for at in range(0, len(data), width))


def archive_voice(voice, comments=""):
    return f"** Name: {voice.name}\n{comments}{hex_lines(voice.packed)}"


def archive(voices):
    return "\n".join(map(archive_voice, voices))


def factory_voices():
    banks = (needs.data(f"unit/factory_bank_{letter}.syx").read_bytes() for letter in "abcd")
    return [voice for bank in banks for voice in unpack_bank(bank[6:-2])]


def write_trio():
    Path("trio.syx").write_bytes(b"".join(single(named(name)) for name in ("One", "Two", "Three")))
    return Path("trio.syx")


def voice_with(settings=""):
    voice = Voice.initial()
    for setting in settings.split():
        voice = voice.set(*setting.split("="))
    return voice
