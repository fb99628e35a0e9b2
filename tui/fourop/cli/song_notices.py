"""What `play` and `render` tell the user about how a song will sound."""

from collections.abc import Callable

from fourop.cli.output import note, warn
from fourop.song.timeline import Timeline
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import slot_name


def hidden_voices(timeline: Timeline) -> frozenset[int]:
    """The voices that the song mutes, with a warning for each that has notes."""
    hidden = frozenset(voice for voice, part in enumerate(timeline.parts) if part.muted)
    for voice in sorted(hidden & {each.voice for each in timeline.notes}):
        warn(f"Voice {voice + 1} is silent, because the song hides it.")
    return hidden


def list_instruments(performance: Performance, voice_name: Callable[[int], str]) -> None:
    for number in performance.sounding:
        slot, channel = (performance[f"inst{number}.{part}"] for part in ("voice", "channel"))
        sound = f"{slot_name(slot)} {voice_name(slot).strip()}"
        note(f"Instrument {number}: {sound} on channel {channel + 1}")
