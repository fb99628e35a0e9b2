"""Writes the demo song: `python -m tools.make_demo_song`.

The tune is Greensleeves (English, 16th century), in an arrangement made for fourop. In the score,
`A4:4` is a note and its length in sixteenths, `-` a rest, and `=120` a tempo.
"""

from collections.abc import Iterator

from fourop.song import cells
from fourop.song.cells import Cell
from fourop.song.lyra import Song, tempo_value
from fourop.storage.locations import demo_folder

MASTER, SIXTEENTH = 32, 12
HEADER = {
    "line1": "Greensleeves",
    "line2": "English, 16th century",
    "line3": "Arranged for fourop",
    "time": "6/8",
    "tempo": str(MASTER),
    "synth": "Yamaha TX81Z",
}
# The General MIDI number of each, so that an exported file sounds right elsewhere.
PROGRAMS = {"Flute": 74, "Piano": 1, "Strings": 49, "Bass": 33}

VERSE = """C5:4 D5:2 E5:3 F5:1 E5:2   D5:4 B4:2 G4:3 A4:1 B4:2   C5:4 A4:2 A4:3 G#4:1 A4:2
    B4:4 G#4:2 E4:4 A4:2   C5:4 D5:2 E5:3 F5:1 E5:2   D5:4 B4:2 G4:3 A4:1 B4:2"""
REFRAIN = "G5:6 G5:3 F#5:1 E5:2   D5:4 B4:2 G4:3 A4:1 B4:2"
CADENCE = "C5:3 B4:1 A4:2 G#4:3 F#4:1 G#4:2"
TUNE = f"""=84 -:12 -:6 -:4 mf A4:2   {VERSE} {CADENCE} A4:8 -:4
    =92 f {REFRAIN} C5:4 A4:2 A4:3 G#4:1 A4:2   B4:4 G#4:2 E4:4 -:2
    ff {REFRAIN} =78 mf {CADENCE} =62 mp A4:12"""

# Half a bar each, with the piano's dynamics among them.
HARMONY = """p Am Am E E   mp Am Am G G F F E E Am Am G G Am E Am Am
    mf C C G G F F E E   C C G G mp Am E p A"""
# The bass, the piano's three notes, and the two string parts.
CHORDS = {
    "Am": ("A2", "A3 C4 E4", "E4", "C4"),
    "G": ("G2", "G3 B3 D4", "D4", "B3"),
    "F": ("F2", "F3 A3 C4", "C4", "A3"),
    "E": ("E2", "E3 G#3 B3", "B3", "G#3"),
    "C": ("C3", "G3 C4 E4", "E4", "C4"),
    "A": ("A2", "A3 C#4 E4", "E4", "C#4"),
}
STRINGS_ENTER = 12


def accompaniment() -> tuple[str, str, str, str]:
    """The piano, upper strings, lower strings and bass."""
    piano, upper, lower, bass = [], ["p"], ["p"], ["mf"]
    halves: list[str] = []
    for word in HARMONY.split():
        if word in CHORDS:
            piano += [f"{note}:2" for note in CHORDS[word][1].split()]
            halves.append(word)
        else:
            piano.append(word)
    piano.append("A4:6")
    halves.append(halves[-1])
    for at in range(0, len(halves), 2):
        bar = dict.fromkeys(halves[at : at + 2])
        for chord in bar:
            root, _, high, low = CHORDS[chord]
            if at < STRINGS_ENTER:
                high = low = "-"
            for line, note in ((bass, root), (upper, high), (lower, low)):
                line.append(f"{note}:{12 // len(bar)}")
    return " ".join(piano), " ".join(upper), " ".join(lower), " ".join(bass)


def cells_of(score: str) -> Iterator[Cell]:
    for word in score.split():
        if word in cells.DYNAMICS:
            yield cells.dynamic(cells.DYNAMICS.index(word))
        elif word.startswith("="):
            yield cells.tempo(tempo_value(MASTER, int(word[1:])))
        else:
            pitch, sixteenths = word.split(":")
            (length,) = cells.lengths_for(int(sixteenths) * SIXTEENTH)
            yield cells.rest(*length) if pitch == "-" else cells.note(key_of(pitch), *length)


def key_of(pitch: str) -> int:
    """Scientific pitch: C4 is middle C."""
    return "C D EF G A B".index(pitch[0]) + pitch.count("#") + 12 * (int(pitch[-1]) + 1)


def song() -> Song:
    result, settings = Song.new(), dict(HEADER)
    for slot, (name, program) in enumerate(PROGRAMS.items()):
        settings |= {f"slot{slot}.name": name, f"slot{slot}.program": str(program)}
    players = ("Flute", "Piano", "Strings", "Strings", "Bass")
    for voice, (name, score) in enumerate(zip(players, (TUNE, *accompaniment()), strict=True)):
        opening = cells.instrument(list(PROGRAMS).index(name))
        result = result.with_voice(voice, (opening, *cells_of(score)))
        settings[f"voice{voice + 1}.channel"] = str(voice + 1)
    for name, text in settings.items():
        result = result.with_setting(name, text)
    return result


if __name__ == "__main__":
    (demo_folder() / "song.lyr").write_bytes(song().to_bytes())
