"""A whole song, on a performance that suits it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.cli.output import warn
from fourop.cli.render.unit import unit_for
from fourop.cli.render.wav import LONGEST
from fourop.cli.song_notices import hidden_voices, list_instruments
from fourop.core.errors import FormatError
from fourop.core.midi import SYSEX
from fourop.design.song_performance import performance_for
from fourop.formats import songs
from fourop.formats.contents import read_contents
from fourop.link.sequencer import Options, Sequencer
from fourop.link.song_messages import Cues, edits_sound, raw_risks
from fourop.song.timeline import Timeline
from fourop.tx81z.performance import Performance
from fourop.unit.unit import Side, Unit

if TYPE_CHECKING:
    from fourop.sound.rendering import Event, Rendering


def whole_song(data: bytes, name: str, memory: Path | None, rate: int) -> "Rendering":
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Rendering

    opened = songs.read_song(data, name)
    timeline = opened.timeline.spread
    if not timeline.notes:
        raise FormatError(f"There are no notes in {name}: choose another song.")
    seconds = timeline.seconds_at(timeline.length)
    if seconds > LONGEST:
        raise FormatError(f"{name} is over the limit of an hour of sound: render a shorter song.")
    try:
        carried = read_contents(data, name)
    except FormatError:
        carried = None
    unit = unit_for(memory, carried)
    unit.side, unit.performance = Side.PERFORMANCE, performance_for(timeline, unit.voice_name)
    for warning in (*opened.warnings, *_omissions(timeline, unit.performance)):
        warn(warning)
    muted = hidden_voices(timeline)
    list_instruments(unit.performance, unit.voice_name)
    return Rendering(Patch.of(unit), _song_events(timeline, unit, muted), seconds, rate, 2)


def _omissions(timeline: Timeline, performance: Performance) -> Iterator[str]:
    heard = {performance[f"inst{number}.channel"] for number in performance.sounding}
    for channel in sorted({each.channel for each in timeline.notes} - heard):
        yield f"Channel {channel + 1} is left out, because a TX81Z has only eight instruments."
    if risks := raw_risks(timeline):
        yield f"This is not played: {'; '.join(risks)}."


def _song_events(timeline: Timeline, unit: Unit, muted: frozenset[int]) -> Iterator["Event"]:
    """What `fourop play --performance` would send, with no waiting."""
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Event

    options = Options(muted=muted, send_programs=False)
    sequencer = Sequencer(Cues(timeline), options, tick=0, now=0)
    while not sequencer.stopped:
        now = sequencer.due()
        for message in sequencer.take(now, unit_channel=0):
            if edits_sound(message):
                unit.receive(message)
                yield Event(now, Patch.of(unit))
            elif message[0] < SYSEX:
                yield Event(now, message)
