"""What `play` and `render` tell the user about how a song will sound."""

from fourop.cli.output import note, warn
from fourop.design.song_performance import unheard
from fourop.song.timeline import Timeline
from fourop.sound.stand_ins import stand_in_at
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import slot_name
from fourop.unit.unit import Unit


def hidden_voices(timeline: Timeline) -> frozenset[int]:
    """The voices that the song mutes, with a warning for each that has notes."""
    hidden = frozenset(voice for voice, part in enumerate(timeline.parts) if part.muted)
    for voice in sorted(hidden & {each.voice for each in timeline.notes}):
        warn(f"Part {voice + 1} is silent, because the song hides it.")
    return hidden


def list_instruments(timeline: Timeline, performance: Performance, unit: Unit) -> None:
    warn(*(f"{text} Choose with --channels." for text in unheard(timeline, performance)))
    for number in performance.sounding:
        slot, channel = (performance[f"inst{number}.{part}"] for part in ("voice", "channel"))
        sound = f"{slot_name(slot)} {unit.voice_name(slot).strip()}"
        if other := stand_in_at(unit, slot):
            sound += f" ({other.name} stands in)"
        note(f"Instrument {number}: {sound} on channel {channel + 1}")
