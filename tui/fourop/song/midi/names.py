"""Plain names for General MIDI's programs, short enough for a Lyra instrument slot."""

DRUM_CHANNEL = 9

# Each name runs from its program, counted from 0, up to the next.
# fmt: off
_NAMES = {
    0: "Piano", 4: "E.Piano", 6: "Harpsi", 7: "Clav", 8: "Celesta", 9: "Bells", 11: "Vibes",
    12: "Marimba", 14: "Bells", 15: "Zither", 16: "Organ", 21: "Reed", 24: "Guitar", 32: "Bass",
    40: "Violin", 42: "Cello", 44: "Strings", 45: "Pluck", 46: "Harp", 47: "Timpani",
    48: "Strings", 52: "Choir", 55: "Hit", 56: "Trumpet", 57: "Brass", 60: "Horn", 61: "Brass",
    64: "Sax", 68: "Oboe", 70: "Bassoon", 71: "Clarnet", 72: "Flute", 80: "Lead", 88: "Pad",
    96: "Synth", 104: "Sitar", 105: "Banjo", 106: "Koto", 108: "Kalimba", 109: "Reed",
    110: "Violin", 111: "Oboe", 112: "Bells", 114: "Drums", 120: "Effect",
}
# fmt: on


def instrument_name(channel: int, program: int | None) -> str:
    if channel == DRUM_CHANNEL:
        return "Drums"
    return "" if program is None else _NAMES[max(first for first in _NAMES if first <= program)]
