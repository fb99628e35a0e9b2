"""Memory numbers: 0-31 are I01-I32, then preset banks A to D, and 160-183 are PF01-PF24."""

from fourop.core.display import Display
from fourop.core.errors import ParameterError

BANKS = "IABCD"
FIRST_PRESET, FIRST_PERFORMANCE, SLOT_COUNT = 32, 160, 184


def slot_name(slot: int) -> str:
    bank, number = divmod(slot, 32)
    return f"{'PF' if slot >= FIRST_PERFORMANCE else BANKS[bank]}{number + 1:02}"


def _short_name(slot: int) -> str:
    name = slot_name(slot)
    return name[:-2] + name[-2:].lstrip("0")


def slot_named(text: str) -> int:
    for slot in range(SLOT_COUNT):
        if text.strip().upper() in (slot_name(slot), _short_name(slot)):
            return slot
    raise ParameterError(f"There is no slot '{text}': use I01-I32, A01-D32 or PF01-PF24.")


def slots_named(text: str) -> list[int]:
    """From a list such as "I05,I30-I32"."""
    slots: list[int] = []
    for part in text.split(","):
        first, _, last = (each.strip() for each in part.partition("-"))
        start = slot_named(first)
        end = slot_named(slot_name(start)[:-2] + last if last.isdecimal() else last or first)
        if end < start:
            raise ParameterError(f"The slots '{part}' run backwards: put the lower first.")
        slots += range(start, end + 1)
    return slots


def preset_name(slot: int) -> str:
    """The factory name of a preset voice; empty for any other slot."""
    return _PRESET_NAMES[slot - FIRST_PRESET] if FIRST_PRESET <= slot < FIRST_PERFORMANCE else ""


SLOT = Display(slot_name, lambda slot: (_short_name(slot), preset_name(slot)), listed=True)

# As firmware V1.6 spells them.
_PRESET_NAMES = (
    # Bank A
    "GrandPiano", "Uprt piano", "Deep Grd", "HonkeyTonk", "Elec Grand", "Fuzz Piano",
    "SkoolPiano", "Thump Pno", "LoTine81Z", "HiTine81Z", "ElectroPno", "NewElectro",
    "DynomiteEP", "DynoWurlie", "Wood Piano", "Reed Piano", "PercOrgan", "16 8 4 2 F",
    "PumpOrgan", "<6 Tease>", "Farcheeza", "Small Pipe", "Big Church", "AnalogOrgn",
    "Thin Clav", "EZ Clav", "Fuzz Clavi", "LiteHarpsi", "RichHarpsi", "Celeste",
    "BriteCelst", "Squeezebox",
    # Bank B
    "Trumpet81Z", "Full Brass", "Flugelhorn", "ChorusBras", "FrenchHorn", "AtackBrass",
    "SpitBoneBC", "Horns BC", "MelloTenor", "RaspAlto", "Flute", "Pan Floot",
    "Bassoon", "Oboe", "Clarinet", "Harmonica", "DoubleBass", "BowCello",
    "BoxCello", "SoloViolin", "HiString 1", "LowString", "Pizzicato", "Harp",
    "ReverbStrg", "SynString", "Voices", "HarmoPad", "FanfarTpts", "HiString 2",
    "PercFlute", "BreathOrgn",
    # Bank C
    "NylonGuit", "Guitar #1", "TwelveStrg", "Funky Pick", "AllThatJaz", "HeavyMetal",
    "Old Banjo", "Zither", "ElecBass 1", "SqncrBass", "SynFunkBas", "ElecBass 2",
    "AnalogBass", "Jaco Bass", "LatelyBass", "MonophBass", "StadiumSol", "TrumptSolo",
    "BCSexyPhon", "Lyrisyn", "WarmSquare", "Sync Lead", "MellowSqar", "Jazz Flute",
    "HeavyLead", "Java Jive", "Xylophone", "GreatVibes", "Sitar", "Bell Pad",
    "PlasticHit", "DigiAnnie",
    # Bank D
    "BaadBreath", "VocalNuts", "KrstlChoir", "Metalimba", "WaterGlass", "BowedBell",
    ">>WOW<<", "Fuzzy Koto", "Spc Midiot", "Gurgle", "Hole in 1", "Birds",
    "MalibuNite", "Helicopter", "Flight Sim", "Brthbells", "Storm Wind", "Alarm Call",
    "Racing Car", "Whistling", "Space Talk", "Space Vibe", "Timpani", "FM Hi-Hats",
    "Bass Drum", "Tube Bells", "Noise Shot", "Snare 1", "Snare 2", "Hand Drum",
    "Synballs", "Efem Toms",
)  # fmt: skip
PRESET_SLOTS = {name: slot for slot, name in enumerate(_PRESET_NAMES, FIRST_PRESET)}
