"""Writes the demo voices: `python -m tools.make_demo`.

Each operator's row holds the values of COLUMNS as the panel shows them. Whatever a design leaves
out is as in INIT VOICE, but with a gentler bend and vibrato. The values follow from FM theory;
they have not been tried on a physical unit.
"""

from typing import NamedTuple

from fourop.formats.contents import Entry
from fourop.formats.saving import encode_entries
from fourop.storage.locations import demo_folder
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

COLUMNS = ("ratio", "detune", "wave", "out", "ar", "d1r", "d1l", "d2r", "rr", "rs", "ls", "kvs")
SOURCE = "Designed for fourop by a language model."


class Design(NamedTuple):
    name: str
    long_name: str
    idea: str
    settings: str
    operators: list[tuple[float | str, ...]]

    def voice(self) -> Voice:
        voice = Voice.initial().set("name", self.name).set("bend", 2).set("lfo.pms", 4)
        for number, row in enumerate(self.operators, 1):
            for column, value in zip(COLUMNS, row, strict=True):
                voice = voice.set(f"op{number}.{column}", value)
        for setting in self.settings.split():
            voice = voice.set(*setting.split("="))
        return voice

    def entry(self) -> Entry:
        voice = self.voice()
        controls = {
            "KV": any(voice[f"op{number}.kvs"] for number in OPERATORS),
            "MW (LFO pitch)": voice["wheel.pitch"] and voice["lfo.pms"],
        }
        fields = {
            "Long_name": self.long_name,
            "Description": self.idea,
            "Controls": ", ".join(name for name, used in controls.items() if used),
            "Source": SOURCE,
        }
        return Entry(voice, Notes(tuple(fields.items())))


# fmt: off
DESIGNS = [
    #    ratio det osw out  ar d1r d1l d2r  rr rs  ls kvs
    Design("GlassHarp", "Struck glass harp",
           "OP2 rings the glass, OP4 is the tap, and OP3 swells an octave above.",
           "alg=5 feedback=3 lfo.speed=28 lfo.delay=30 lfo.pmd=8", [
        ( 1.00,  0, 1, 90, 31,  9, 11,  5,  5, 1,  0, 2),
        ( 3.00, -2, 2, 66, 28, 13,  7,  0,  6, 1, 25, 4),
        ( 2.00,  2, 1, 84, 10,  6, 13,  0,  4, 0, 10, 1),
        ( 7.00,  0, 5, 60, 31, 17,  0,  0,  9, 1, 30, 5)]),
    Design("Tine Piano", "Tine electric piano",
           "One pair is the tone bar and the other the tine. Play hard for the bark.",
           "alg=5 feedback=2", [
        ( 1.00, -1, 1, 99, 31,  6, 12,  5,  8, 1,  0, 2),
        ( 1.00,  0, 1, 74, 31,  8, 10,  5,  7, 1, 35, 5),
        ( 1.00,  2, 1, 92, 31,  9,  9,  6,  8, 1,  0, 3),
        (13.00,  0, 1, 57, 31, 14,  0,  0,  8, 2, 40, 6)]),
    Design("Reed Piano", "Reed electric piano",
           "A hollow reed that growls when struck hard, with the amplifier's tremolo.",
           "alg=3 feedback=5 lfo.speed=31 lfo.amd=45 lfo.ams=1 op1.ame=on", [
        ( 1.00,  0, 1, 98, 31,  7, 11,  6,  9, 1,  0, 2),
        ( 2.00,  0, 1, 66, 31,  9,  9,  6,  8, 1, 35, 4),
        ( 5.00,  1, 1, 55, 31, 14,  0,  0,  8, 1, 40, 5),
        ( 1.00,  0, 1, 69, 31,  8, 10,  5,  8, 1, 30, 5)]),
    Design("Felt Piano", "Soft upright piano",
           "A quick first decay, a long second one, and a fixed thump for the hammer.",
           "alg=4 feedback=4", [
        ( 1.00,  0, 1, 98, 29,  9, 12,  4,  7, 2,  0, 3),
        ("88Hz", 0, 1, 54, 31, 19,  0,  0, 10, 0,  0, 3),
        ( 1.00,  1, 1, 73, 30,  6, 12,  3,  6, 2, 40, 3),
        ( 4.00, -1, 1, 62, 31,  7, 10,  4,  6, 2, 55, 4)]),
    Design("Wire Clav", "Funk clavinet",
           "Thin waves on a slow carrier, cut off as soon as the key is up.",
           "alg=2 feedback=5", [
        ( 1.00,  0, 4, 96, 31,  8, 12,  7, 13, 1,  0, 2),
        ( 1.00,  0, 1, 75, 31,  7, 12,  4, 11, 1, 20, 3),
        ( 3.00,  1, 3, 68, 31, 10, 10,  5, 11, 1, 30, 4),
        ( 8.00,  0, 1, 58, 31, 16,  5,  8, 11, 1, 35, 5)]),
    Design("QuillPluck", "Harpsichord",
           "Two choirs an octave apart. Like the real thing, it ignores velocity.",
           "alg=5 feedback=5", [
        ( 1.00,  0, 1, 94, 31,  8, 11,  7,  9, 1,  0, 0),
        ( 3.00,  0, 4, 75, 31,  4, 13,  2,  5, 1, 20, 0),
        ( 2.00,  2, 5, 86, 31,  9, 11,  7,  9, 1,  0, 0),
        ( 6.00,  0, 1, 68, 31,  5, 13,  3,  5, 1, 30, 0)]),
    Design("Jazz Organ", "Drawbar organ with percussion",
           "Three drawbars and a decaying third harmonic, with no modulation at all.",
           "alg=8 lfo.pmd=12 lfo.amd=25 lfo.ams=1 op2.ame=on", [
        ( 0.50,  0, 1, 95, 29, 31, 15,  0, 13, 0,  0, 0),
        ( 1.00,  1, 1, 95, 29, 31, 15,  0, 13, 0,  0, 0),
        ( 1.50, -1, 1, 92, 29, 31, 15,  0, 13, 0,  0, 0),
        ( 3.00,  0, 1, 95, 31, 13,  0,  0, 13, 0, 10, 0)]),
    Design("Nave Organ", "Church organ chorus",
           "Three ranks of pipes, the highest with a mixture, in a long room.",
           "alg=7 feedback=4 reverb=4", [
        ( 0.50,  0, 2, 90, 16, 31, 15,  0,  7, 1,  0, 0),
        ( 1.00,  2, 8, 93, 18, 31, 15,  0,  7, 1,  0, 0),
        ( 4.00, -2, 1, 85, 19, 31, 15,  0,  7, 1, 15, 0),
        ( 2.00,  0, 1, 66, 20, 31, 15,  0,  5, 1, 25, 0)]),
    #    ratio det osw out  ar d1r d1l d2r  rr rs  ls kvs
    Design("Round Bass", "Fingered electric bass",
           "A plain fundamental under a short burst of upper partials.",
           "alg=3 feedback=3 transpose=C2", [
        ( 1.00,  0, 1, 99, 30,  7, 12,  5, 10, 1,  0, 1),
        ( 1.00,  0, 1, 72, 31, 11, 11,  5,  9, 1, 20, 3),
        ( 3.00,  0, 1, 63, 31, 15,  4,  8,  9, 1, 25, 4),
        ( 2.00,  1, 1, 58, 31, 12,  6,  6,  9, 1, 20, 3)]),
    Design("Thumb Bass", "Slapped bass",
           "Velocity opens OP4, which is the string hitting the frets.",
           "alg=4 feedback=6 transpose=C2", [
        ( 1.00,  0, 1, 99, 31,  9, 12,  6, 11, 1,  0, 1),
        ( 1.00,  0, 2, 72, 31, 10, 11,  5,  9, 1, 15, 2),
        ( 2.00,  0, 1, 70, 31, 13,  8,  7,  9, 1, 20, 4),
        ( 9.00,  0, 1, 72, 31, 16,  5,  9,  9, 1, 25, 7)]),
    Design("Elast Bass", "Elastic synth bass",
           "A stack that closes like a filter. Overlap notes to glide.",
           "alg=1 feedback=6 transpose=C2 mode=mono porta.mode=fingered porta.time=12", [
        ( 1.00,  0, 1, 98, 31,  8, 14,  0, 11, 0,  0, 1),
        ( 1.00,  0, 3, 76, 27, 13, 12,  0,  9, 0, 15, 2),
        ( 2.00,  1, 1, 70, 24, 14,  7,  0,  9, 0, 20, 4),
        ( 1.00,  0, 1, 69, 31, 12,  8,  0,  9, 0, 20, 2)]),
    Design("Deep Bass", "Sub bass",
           "Nearly a sine, with enough of the octave to carry on small speakers.",
           "alg=7 transpose=C2 mode=mono", [
        ( 0.50,  0, 1, 99, 25, 31, 15,  0, 10, 0,  0, 0),
        ( 1.00,  0, 2, 90, 26, 10, 13,  0, 10, 0,  0, 1),
        ( 1.00,  2, 1, 86, 31, 14,  8,  0, 10, 0,  0, 2),
        ( 2.00,  0, 1, 70, 31, 17,  0,  0, 10, 0,  0, 4)]),
    Design("Gut Guitar", "Classical guitar",
           "The brightness dies well before the string does.",
           "alg=3 feedback=4", [
        ( 1.00,  0, 1, 99, 29,  9, 10,  6,  8, 1,  0, 3),
        ( 1.00,  0, 1, 70, 31, 10,  9,  7,  7, 1, 30, 3),
        ( 4.00,  0, 1, 61, 31, 13,  5,  8,  7, 1, 35, 4),
        ( 3.00,  1, 1, 59, 31, 15,  4,  9,  7, 1, 35, 5)]),
    Design("FuzzGuitar", "Overdriven guitar",
           "Full feedback is the fuzz, and OP3 creeps in like an amplifier howling.",
           "alg=2 feedback=7 transpose=C2 lfo.speed=32 lfo.delay=42 lfo.pmd=22", [
        ( 1.00,  0, 2, 92, 31,  6, 13,  2, 10, 0,  0, 1),
        ( 2.00,  0, 1, 76, 31,  6, 13,  1,  8, 0, 15, 1),
        ( 3.00,  2, 1, 64,  5, 31, 15,  0,  8, 0, 20, 0),
        ( 1.00,  0, 1, 78, 31,  8, 13,  1,  8, 0, 15, 2)]),
    Design("Silk Koto", "Plucked zither",
           "A nasal pluck near the bridge, which rings on after the key is up.",
           "alg=1 feedback=3 bend=3", [
        ( 1.00,  0, 1, 99, 31, 11, 10,  7,  5, 1,  0, 3),
        ( 3.00,  0, 1, 69, 31, 12,  9,  7,  5, 1, 25, 3),
        ( 1.00,  1, 6, 63, 31, 14,  7,  8,  5, 1, 25, 3),
        ( 7.00,  0, 1, 62, 31, 19,  0,  0,  8, 1, 30, 5)]),
    Design("BowStrings", "String section",
           "Two sawtooth-like pairs, detuned against each other.",
           "alg=5 feedback=7 lfo.speed=31 lfo.delay=25 lfo.pmd=18", [
        ( 1.00, -3, 1, 94, 12,  5, 14,  0,  6, 0,  0, 1),
        ( 1.00, -2, 4, 73, 17,  5, 14,  0,  4, 0, 20, 1),
        ( 1.00,  3, 1, 94, 11,  5, 14,  0,  6, 0,  0, 1),
        ( 1.00,  2, 1, 74, 18, 31, 15,  0,  4, 0, 15, 0)]),
    #    ratio det osw out  ar d1r d1l d2r  rr rs  ls kvs
    Design("Low Cello", "Solo cello",
           "OP3 is the scrape of the bow, gone once the string speaks.",
           "alg=2 feedback=7 transpose=C2 lfo.speed=30 lfo.delay=33 lfo.pmd=26", [
        ( 1.00,  0, 1, 96, 14,  6, 14,  0,  7, 1,  0, 2),
        ( 1.00,  0, 1, 72, 18, 31, 15,  0,  5, 1, 20, 1),
        ( 5.00,  1, 1, 60, 22, 12, 11,  0,  5, 1, 30, 3),
        ( 1.00,  0, 1, 73, 20, 31, 15,  0,  5, 1, 20, 0)]),
    Design("Dawn Pad", "Slowly opening pad",
           "One slow modulator brightens three carriers. Hold a chord.",
           "alg=6 feedback=5 lfo.speed=12 lfo.pmd=7 lfo.amd=40 lfo.ams=1 op4.ame=on op4.shift=24", [
        ( 1.00, -3, 1, 93, 10, 31, 15,  0,  4, 0,  0, 0),
        ( 1.00,  3, 2, 92,  9, 31, 15,  0,  4, 0,  0, 0),
        ( 2.00,  1, 7, 83,  7, 31, 15,  0,  4, 0, 15, 0),
        ( 1.00,  0, 1, 69,  5,  3, 13,  0,  3, 0, 25, 1)]),
    Design("Bold Brass", "Brass section",
           "The modulator arrives just after the carriers, as brass brightens with breath.",
           "alg=6 feedback=7 lfo.speed=31 lfo.delay=38 lfo.pmd=10", [
        ( 1.00, -3, 1, 96, 19,  8, 14,  0,  9, 0,  0, 2),
        ( 1.00,  3, 1, 96, 18,  8, 14,  0,  9, 0,  0, 2),
        ( 2.00,  0, 1, 86, 17,  8, 13,  0,  9, 0, 10, 3),
        ( 1.00,  0, 1, 79, 14,  7, 14,  0,  7, 0, 10, 2)]),
    Design("Far Horn", "Distant French horn",
           "Soft brass, with an inharmonic blip as the lips start.",
           "alg=3 feedback=5 reverb=5", [
        ( 1.00,  0, 1, 97, 16,  6, 14,  0,  7, 1,  0, 2),
        ( 1.00,  0, 1, 59, 18, 13, 11,  0,  7, 1, 15, 2),
        ( 2.82,  0, 1, 62, 25, 17,  0,  0,  9, 1, 15, 3),
        ( 1.00,  0, 1, 69, 13,  6, 14,  0,  6, 1, 20, 3)]),
    Design("Air Flute", "Breathy flute",
           "OP4's feedback makes noise, which OP3 plays as breath.",
           "alg=5 feedback=7 lfo.speed=30 lfo.delay=32 lfo.pmd=12 lfo.amd=30 lfo.ams=1 "
           "op2.ame=on", [
        ( 1.00,  0, 1, 98, 15,  7, 14,  0,  9, 1,  0, 2),
        ( 1.00,  0, 1, 61, 17, 10, 13,  0,  7, 1, 25, 3),
        ( 2.00,  0, 1, 63, 19, 14,  9,  0, 10, 1,  0, 3),
        ( 5.19,  0, 1, 99, 31, 31, 15,  0,  5, 0,  0, 0)]),
    Design("Chalumeau", "Low clarinet",
           "Even-numbered modulators on a carrier at 1 leave only odd harmonics.",
           "alg=4 feedback=4", [
        ( 1.00,  0, 1, 96, 17, 31, 15,  0, 10, 1,  0, 2),
        ( 2.00,  0, 1, 70, 18,  8, 14,  0,  8, 1, 30, 2),
        ( 4.00,  0, 1, 55, 16,  8, 13,  0,  8, 1, 35, 3),
        ( 2.00,  0, 1, 56, 20, 31, 15,  0,  8, 1, 30, 1)]),
    Design("Cane Oboe", "Oboe",
           "A carrier on the fourth harmonic gives the double reed its formant.",
           "alg=6 feedback=3 lfo.speed=32 lfo.delay=35 lfo.pmd=13", [
        ( 1.00,  0, 1, 88, 18, 31, 15,  0, 10, 1,  0, 1),
        ( 2.00,  0, 1, 88, 18, 31, 15,  0, 10, 1,  5, 2),
        ( 4.00,  0, 1, 95, 17,  7, 14,  0, 10, 1, 25, 2),
        ( 1.00,  0, 1, 66, 21, 31, 15,  0,  7, 1, 15, 1)]),
    Design("Glide Lead", "Monophonic lead",
           "A square and a sawtooth, slightly apart, that slide between overlapping notes.",
           "alg=5 feedback=7 mode=mono porta.mode=fingered porta.time=22 lfo.speed=33", [
        ( 1.00, -2, 1, 94, 27, 31, 15,  0,  9, 0,  0, 0),
        ( 2.00, -2, 2, 71, 31,  9, 14,  0,  6, 0, 15, 1),
        ( 1.00,  2, 1, 94, 27, 31, 15,  0,  9, 0,  0, 0),
        ( 1.00,  2, 1, 75, 31, 31, 15,  0,  6, 0, 10, 0)]),
    #    ratio det osw out  ar d1r d1l d2r  rr rs  ls kvs
    Design("Tower Bell", "Large bronze bell",
           "Inharmonic modulators fade first and leave the hum.",
           "alg=5 feedback=1", [
        ( 1.00, -2, 1, 96, 31,  7,  0,  0,  3, 1,  0, 2),
        ( 1.41,  0, 1, 75, 31,  6,  0,  0,  3, 1, 20, 2),
        ( 2.00,  3, 1, 91, 31,  8,  0,  0,  4, 1,  0, 2),
        ( 4.71,  0, 1, 70, 31,  8,  0,  0,  4, 1, 25, 3)]),
    Design("Music Box", "Music box comb",
           "A steel tooth's overtones, each with its own decay.",
           "alg=8 transpose=C4", [
        ( 1.00,  0, 1, 99, 31,  9,  0,  0,  4, 1,  0, 2),
        ( 1.00,  3, 2, 88, 31, 10,  0,  0,  5, 1,  0, 2),
        ( 6.28,  0, 1, 86, 31, 13,  0,  0,  6, 1, 25, 4),
        (17.27,  0, 1, 78, 31, 18,  0,  0,  9, 1, 50, 5)]),
    Design("MotorVibes", "Vibraphone",
           "Bars tuned 1 : 4 : 10, with the fans turning.",
           "alg=7 lfo.speed=27 lfo.amd=60 lfo.ams=1 op1.ame=on op2.ame=on", [
        ( 1.00,  0, 1, 99, 31,  7,  0,  0,  6, 1,  0, 2),
        ( 4.00,  0, 1, 90, 31, 10,  0,  0,  6, 1, 20, 4),
        (10.00,  0, 1, 78, 31, 15,  0,  0,  8, 1, 35, 5),
        ( 3.00,  0, 1, 58, 31, 20,  0,  0, 10, 1, 20, 4)]),
    Design("Wood Bars", "Marimba",
           "The knock of the mallet stays at one pitch, whichever bar is struck.",
           "alg=5", [
        ( 1.00,  0, 1, 99, 30, 12,  0,  0,  6, 1,  0, 2),
        ( 3.00,  0, 1, 64, 31, 17,  0,  0,  8, 1, 30, 5),
        ( 4.00,  0, 1, 86, 31, 17,  0,  0,  8, 1, 25, 4),
        ("640Hz", 0, 1, 70, 31, 23, 0,  0, 12, 0,  0, 3)]),
    Design("Steel Drum", "Steel pan",
           "The overtones bloom a moment after the strike.",
           "alg=6 feedback=2", [
        ( 1.00,  0, 1, 99, 27, 11,  0,  0,  5, 1,  0, 2),
        ( 2.00,  3, 1, 95, 19, 12,  0,  0,  6, 1,  0, 3),
        ( 3.00, -3, 1, 85, 17, 13,  0,  0,  6, 1, 15, 3),
        ( 1.06,  0, 1, 59, 18, 13,  0,  0,  6, 1, 20, 4)]),
    Design("Kick Drum", "Bass drum",
           "Every operator is fixed, so all the keys sound alike.",
           "alg=4 feedback=7 wheel.pitch=0", [
        ("52Hz",  0, 1, 99, 31, 15,  0,  0,  8, 0,  0, 1),
        ("76Hz",  0, 1, 75, 31, 20,  0,  0, 10, 0,  0, 2),
        ("180Hz", 0, 1, 68, 31, 24,  0,  0, 12, 0,  0, 4),
        ("900Hz", 0, 1, 84, 31, 24,  0,  0, 12, 0,  0, 2)]),
    Design("Snare Drum", "Snare drum",
           "Two modes of the head, and feedback noise for the wires.",
           "alg=7 feedback=7 wheel.pitch=0", [
        ("184Hz",  0, 1, 99, 31, 17,  0,  0,  9, 0,  0, 2),
        ("330Hz",  0, 1, 91, 31, 18,  0,  0,  9, 0,  0, 3),
        ("1200Hz", 0, 1, 97, 31, 16,  0,  0,  8, 0,  0, 3),
        ("3008Hz", 0, 1, 99, 31, 31, 15,  0,  1, 0,  0, 0)]),
    Design("Data Rain", "Computer chatter",
           "The sample-and-hold LFO picks a new pitch and colour at every step.",
           "alg=1 feedback=4 lfo.wave=random lfo.speed=44 lfo.pmd=80 lfo.pms=7 lfo.amd=70 "
           "lfo.ams=2 op2.ame=on reverb=3", [
        ( 2.00,  0, 1, 90, 24, 31, 15,  0,  6, 0,  0, 1),
        ( 3.14,  0, 8, 72, 31, 31, 15,  0,  4, 0, 20, 0),
        ( 0.50,  0, 6, 62,  7, 31, 15,  0,  4, 0,  0, 0),
        ( 5.00,  0, 7, 55, 31,  5,  8,  0,  4, 0,  0, 0)]),
]
# fmt: on


def files() -> dict[str, bytes]:
    entries = [design.entry() for design in DESIGNS]
    return {f"voices{suffix}": encode_entries(entries, suffix).data for suffix in (".syx", ".txt")}


if __name__ == "__main__":
    for name, data in files().items():
        (demo_folder() / name).write_bytes(data)
