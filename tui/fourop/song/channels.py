"""Choosing among a song's channels, since Lyra and the TX81Z each have room for only eight."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from fourop.core.errors import ParameterError
from fourop.core.midi import SYSEX
from fourop.song.timeline import Timeline

ROOM = 8
DRUM_CHANNEL = 9


def busiest(timeline: Timeline, drums_last: bool = False) -> list[int]:
    """Every channel that has notes, starting with the one that has most."""
    counts = Counter(note.channel for note in timeline.notes)
    return sorted(counts, key=lambda c: (drums_last and c == DRUM_CHANNEL, -counts[c], c))


def only(timeline: Timeline, channels: Collection[int] | None) -> tuple[Timeline, list[str]]:
    """The song with just these channels, or all for None, and word of what that leaves out."""
    used = set(busiest(timeline))
    if channels is None or not (dropped := used - set(channels)):
        return timeline, []
    if dropped == used:
        raise ParameterError(f"The chosen channels have no notes: choose from {_listed(used)}.")
    notes = [note for note in timeline.notes if note.channel not in dropped]
    marks = [
        mark
        for mark in timeline.marks
        if not (mark.message and mark.message[0] < SYSEX and mark.message[0] & 15 in dropped)
    ]
    return replace(timeline, notes=notes, marks=marks), [left_out(timeline, dropped, "as chosen")]


def left_out(timeline: Timeline, channels: Collection[int], why: str) -> str:
    names = {part.channel: part.label for part in reversed(timeline.parts) if part.label}
    named = ", ".join(names[channel] for channel in sorted(channels) if channel in names)
    subject = "Channels {} are" if len(channels) > 1 else "Channel {} is"
    return f"{subject.format(_listed(channels))} left out{f' ({named})' * bool(named)}, {why}."


def _listed(channels: Iterable[int]) -> str:
    return ", ".join(str(channel + 1) for channel in sorted(channels))
