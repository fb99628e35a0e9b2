"""A performance that suits a song, with sounds chosen by the names of its instruments."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

from fourop.song.channels import ROOM, busiest, left_out
from fourop.song.midi.pedal import sustained
from fourop.song.timeline import Note, Timeline
from fourop.sound.stand_ins import stand_in_at
from fourop.tx81z.performance import INSTRUMENTS, POLYPHONY, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, PRESET_SLOTS
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit

_PIANO = "GrandPiano"
_SHORTEST_CLUE = 4

# The first that matches wins. Lyra's names have seven letters, so these are mostly stems.
# fmt: off
_SOUNDS = {
    "bas+oon|fagot": "Bassoon", "bassdr|kick": "Bass Drum", "harpsi|hpsi|cembal": "RichHarpsi",
    "harmoni": "Harmonica", "accord|bandon": "Squeezebox", "honky": "HonkeyTonk",
    "^e(l|lec|lectric)?(pian|pno)|rhodes|^ep": "LoTine81Z", "pian|pno|grand": _PIANO,
    "clari": "Clarinet", "clav": "EZ Clav", "celest|glock|musicbox": "Celeste",
    "vib": "GreatVibes", "xylo|marimb|kalimb": "Xylophone", "bell|chime": "Tube Bells",
    "church|pipeorg": "Big Church", "org": "16 8 4 2 F", "brass": "Full Brass",
    "contrab|doubleb|dblb|acousticbass|strbass": "DoubleBass", "synth?bas": "LatelyBass",
    "fretless": "Jaco Bass", "bass": "ElecBass 1", "dist|overdr|metal": "HeavyMetal",
    "^e(l|lec|lectric)?(guit|gtr)|jazzg": "AllThatJaz", "guit|gtr|^lute": "NylonGuit",
    "banjo|mandol": "Old Banjo", "sitar": "Sitar", "koto|shamis": "Fuzzy Koto",
    "dulcim": "Zither", "harp": "Harp", "pizz": "Pizzicato", "cello": "BowCello",
    "viol|fiddle": "SoloViolin", "str|orch|ensemb": "HiString 1",
    "choir|chorus|voice|vox": "Voices", "trump|tpt|cornet": "Trumpet81Z",
    "oboe|englishh|corang": "Oboe", "horn|tromb|tuba": "FrenchHorn", "sax": "MelloTenor",
    "panfl|panpi|shaku|bottle": "Pan Floot", "flute|picc|record|ocarin|fife": "Flute",
    "whist": "Whistling", "timp": "Timpani", "snare": "Snare 1", "hihat|cymb": "FM Hi-Hats",
    "drum|perc|tom": "Hand Drum", "pad": "HarmoPad", "square": "WarmSquare",
    "lead|saw|synth": "Lyrisyn",
}
# fmt: on


def performance_on(unit: Unit, timeline: Timeline) -> Performance:
    """With voices that `unit` really has, where it can be."""
    return performance_for(timeline, unit.voice_name, partial(stand_in_at, unit))


def performance_for(
    timeline: Timeline,
    name_of: Callable[[int], str],
    stand_in: Callable[[int], Voice | None] = lambda _: None,
) -> Performance:
    """An instrument for each voice that plays. `name_of` names the voices in the unit's slots,
    and `stand_in` tells which of those are not really there.

    It is for playing `timeline.spread`. Of more than eight channels, the busiest are kept.
    """
    played: dict[int, list[Note]] = defaultdict(list)
    for note in sorted(sustained(timeline.spread), key=lambda note: note.voice):
        played[note.channel].append(note)
    kept = busiest(timeline.spread)[:ROOM]
    channels = [channel for channel in played if channel in kept]
    shares = _shares([_most_at_once(played[channel]) for channel in channels])
    names = [_plain(name_of(slot)) for slot in range(FIRST_PERFORMANCE)]

    numbers: dict[str, int] = {}
    for number, channel, share in zip(INSTRUMENTS, channels, shares, strict=False):
        parts = (timeline.parts[note.voice] for note in played[channel])
        wanted = next(filter(None, (part.instrument.strip() or part.name for part in parts)), "")
        numbers |= {
            f"inst{number}.notes": share,
            f"inst{number}.channel": channel,
            f"inst{number}.voice": _really_there(
                _slots_for(_plain(wanted), names), names, stand_in
            ),
        }
    title = re.sub("[^ -}]", "", timeline.title).strip()[:10].strip() or "Song"
    return Performance.initial().with_numbers(numbers).set("performance.name", title)


def unheard(timeline: Timeline, performance: Performance) -> list[str]:
    """A sentence about the channels that have no instrument, if there are any."""
    heard = {performance[f"inst{number}.channel"] for number in performance.sounding}
    dropped = {note.channel for note in timeline.spread.notes} - heard
    full = len(heard) == ROOM
    why = "because a TX81Z has only eight instruments" if full else "with no instrument set up"
    return [left_out(timeline.spread, dropped, why)] if dropped else []


def _plain(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())


def _really_there(
    slots: Sequence[int], names: Sequence[str], stand_in: Callable[[int], Voice | None]
) -> int:
    """The first that the unit holds, or whose stand-in it holds. Failing that, the first."""
    for slot in slots:
        other = stand_in(slot)
        if other is None:
            return slot
        if _plain(other.name) in names[:FIRST_PRESET]:
            return names.index(_plain(other.name))
    return slots[0]


def _slots_for(wanted: str, names: Sequence[str]) -> list[int]:
    """Voices of that very name, then presets of that kind, then names that contain it."""
    named = [slot for slot, name in enumerate(names) if wanted and name == wanted]
    fitting = [PRESET_SLOTS[sound] for stems, sound in _SOUNDS.items() if re.search(stems, wanted)]
    if len(wanted) >= _SHORTEST_CLUE:
        # A preset's name that was cut short to fit a song still means that preset.
        cut_short = len(wanted) > _SHORTEST_CLUE + 2
        holding = [slot for slot, name in enumerate(names) if wanted in name]
        starting = [slot for slot in holding if cut_short and names[slot].startswith(wanted)]
        fitting = starting + fitting + holding
    return named + fitting or [PRESET_SLOTS[_PIANO]]


def _most_at_once(notes: Sequence[Note]) -> int:
    steps = sorted(step for note in notes for step in ((note.start, 1), (note.end, -1)))
    return max(accumulate(change for _, change in steps))


def _shares(needs: Sequence[int]) -> list[int]:
    """The unit's notes, one each and then to whichever is furthest short of its need."""
    shares = [1] * len(needs)
    while 0 < sum(shares) < POLYPHONY:
        shares[max(range(len(needs)), key=lambda place: needs[place] / shares[place])] += 1
    return shares
