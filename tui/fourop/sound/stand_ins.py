"""Yamaha's preset voices cannot be shipped, so a demo voice of the same kind sounds for each."""

from functools import cache
from importlib import resources

from fourop.tx81z.dumps import read_dump
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, PRESET_SLOTS, slot_name
from fourop.tx81z.voice import Voice, unpack_bank
from fourop.unit.memory import named_only
from fourop.unit.unit import Unit

_STANDS_FOR = {
    "GlassHarp": "C30 D05 D06 D16",
    "Tine Piano": "A05 A09 A10 A11 A12 A13 C32",
    "Reed Piano": "A06 A14 A15 A16",
    "Felt Piano": "A01 A02 A03 A04 A07 A08",
    "Wire Clav": "A25 A26 A27 C04 C31",
    "QuillPluck": "A28 A29 C03 C07",
    "Jazz Organ": "A17 A18 A20 A21 A24",
    "Nave Organ": "A19 A22 A23 B32",
    "Round Bass": "B17 C09 C14",
    "Thumb Bass": "C11 C12",
    "Elast Bass": "C10 C15",
    "Deep Bass": "C13 C16",
    "Gut Guitar": "B23 B24 C01 C02 C05",
    "FuzzGuitar": "C06 C25",
    "Silk Koto": "C08 C29 D08",
    "BowStrings": "B20 B21 B25 B26 B30",
    "Low Cello": "B18 B19 B22",
    "Dawn Pad": "B27 B28 D01 D02 D03 D07 D13 D17",
    "Bold Brass": "B01 B02 B04 B06 B07 B29 C18",
    "Far Horn": "B03 B05 B08",
    "Air Flute": "B11 B12 B31 C24 D20",
    "Chalumeau": "B09 B15 C19 C21 C23",
    "Cane Oboe": "A32 B10 B13 B14 B16",
    "Glide Lead": "C17 C20 C22",
    "Tower Bell": "D26",
    "Music Box": "A30 A31",
    "MotorVibes": "C28 D22",
    "Wood Bars": "C26 C27 D04 D30",
    "Steel Drum": "D11 D31",
    "Kick Drum": "D23 D25 D32",
    "Snare Drum": "D24 D27 D28 D29",
    "Data Rain": "D09 D10 D12 D14 D15 D18 D19 D21",
}


def stand_in(voice: Voice) -> Voice | None:
    """What to sound in place of a preset that is known only by name. None for any other voice."""
    slot = PRESET_SLOTS.get(voice.name)
    if slot is None or voice.as_loaded().data != named_only(slot).data:
        return None
    return _demo_voices()[slot_name(slot)]


def stand_in_at(unit: Unit, slot: int) -> Voice | None:
    """What sounds for a slot of the virtual unit, if it is a preset that has not been fetched."""
    missing = (
        unit.virtual and FIRST_PRESET <= slot < FIRST_PERFORMANCE and not unit.knows_voice(slot)
    )
    return _demo_voices()[slot_name(slot)] if missing else None


@cache
def _demo_voices() -> dict[str, Voice]:
    bank = read_dump((resources.files("fourop") / "demo" / "voices.syx").read_bytes())
    assert bank
    voices = unpack_bank(bank.data)
    return {slot: voice for voice in voices for slot in _STANDS_FOR[voice.name].split()}
