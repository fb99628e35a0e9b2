"""What `fourop render` plays: one note of a voice or a performance, or a whole song."""

from collections.abc import Collection, Iterator
from pathlib import Path

from fourop.cli.output import warn
from fourop.cli.song_notices import hidden_voices, list_instruments
from fourop.core.errors import FileError, FormatError, FouropError
from fourop.core.midi import ALL_NOTES_OFF, SUSTAIN, SYSEX, control, note_off, note_on, starts_note
from fourop.design.song_performance import performance_on
from fourop.formats import songs
from fourop.formats.contents import Contents, read_contents
from fourop.formats.picking import one_record
from fourop.link.sequencer import Options, Sequencer
from fourop.link.song_messages import SongMessages, edits_sound, has_dx7_dump, raw_risks
from fourop.song.channels import only
from fourop.song.midi.reading import written_messages
from fourop.song.timeline import Timeline
from fourop.sound.firmware.player import PORTAMENTO
from fourop.sound.patch import Patch
from fourop.sound.rendering import Event, Rendering
from fourop.transfers.demo_unit import demo_dumps
from fourop.transfers.remembered import SavedUnit, load_presets
from fourop.tx81z.dumps import Kind
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Side, Unit

LONGEST = 3600
"""Seconds."""
_SOUND_MEMORY = (Kind.VMEM, Kind.OCTAVE, Kind.KEYBOARD, Kind.EFFECTS)


def one_note(
    contents: Contents, pick: str | None, memory: Path | None, rate: int,
    key: int, velocity: int, hold: float,
) -> Rendering:  # fmt: skip
    sound = one_record(contents, pick)
    if isinstance(sound, Voice):
        patch, channels = Patch.single(sound), 1
    else:
        patch, channels = Patch.performing(sound, _unit_for(memory, contents)), 2
    channel = _channel_for(patch, key, sound.name)
    events = [
        Event(0, control(channel, PORTAMENTO, 0)),  # A first note would glide up from note 36.
        Event(0, note_on(channel, key, velocity)),
        Event(hold, note_off(channel, key)),
    ]
    return Rendering(patch, events, hold, rate, channels)


def _channel_for(patch: Patch, key: int, name: str) -> int:
    for instrument in patch.instruments:
        if key in instrument.keys:
            return instrument.channel or 0
    advice = "choose another with --note" if patch.instruments else "none has any notes"
    raise FouropError(f"No instrument of {name} plays note {key}: {advice}.")


def whole_song(
    data: bytes, name: str, memory: Path | None, rate: int, channels: Collection[int] | None = None
) -> Rendering:
    opened = songs.read_song(data, name)
    chosen, unchosen = only(opened.timeline, channels)
    timeline = chosen.spread
    seconds = _length_of(timeline, name)
    try:
        carried = read_contents(data, name)
    except FormatError:
        carried = None
    unit = _unit_for(memory, carried)
    unit.side, unit.performance = Side.PERFORMANCE, performance_on(unit, timeline)
    warn(*opened.warnings, *unchosen, *_omissions(timeline))
    muted = hidden_voices(timeline)
    list_instruments(timeline, unit.performance, unit)
    return Rendering(Patch.of(unit), _song_events(timeline, unit, muted), seconds, rate, 2)


def song_as_written(data: bytes, name: str, memory: Path | None, rate: int) -> Rendering:
    opened = songs.read_song(data, name)
    timeline, unit = opened.timeline, _fresh_unit(memory)
    seconds = _length_of(timeline, name)
    warn(*opened.warnings)
    if opened.song is None:
        messages: Iterator[tuple[float, bytes]]
        messages = ((timeline.seconds_at(tick), each) for tick, each in written_messages(data))
    else:
        messages = _sequenced(timeline, Options(muted=hidden_voices(timeline), allow_raw=True))
    patch, performance = Patch.of(unit), unit.performance
    events, heard = [Event(0, patch)], {}
    for now, message in messages:
        unit.receive(message)
        if (message[0] == SYSEX or edits_sound(message)) and (edited := Patch.of(unit)) != patch:
            patch = edited
            events.append(Event(now, patch))
        if starts_note(message):
            heard[id(patch)] = patch
        events.append(Event(now, message))
    for channel in range(16):
        events += [Event(seconds, control(channel, each, 0)) for each in (SUSTAIN, ALL_NOTES_OFF)]
    if unit.performance != performance and all(p.performance_slot is None for p in heard.values()):
        warn("The song's performance is not heard, because the unit stays in single mode.")
    first, *later = heard.values() or [patch]
    return Rendering(first, events, seconds, rate, 2, tuple(later))


def _length_of(timeline: Timeline, name: str) -> float:
    if not timeline.notes:
        raise FormatError(f"There are no notes in {name}: choose another song.")
    seconds = timeline.seconds_at(timeline.length)
    if seconds > LONGEST:
        raise FormatError(f"{name} is over the limit of an hour of sound: render a shorter song.")
    return seconds


def _omissions(timeline: Timeline) -> Iterator[str]:
    raw = raw_risks(timeline)
    if risks := raw + ["DX7 dumps"] * has_dx7_dump(timeline):
        hint = " --as-written plays a song's own sounds." * bool(raw)
        yield f"This is not played: {'; '.join(risks)}.{hint}"


def _song_events(timeline: Timeline, unit: Unit, muted: frozenset[int]) -> Iterator[Event]:
    """What `fourop play --performance` would send, with no waiting."""
    for now, message in _sequenced(timeline, Options(muted=muted, send_programs=False)):
        if edits_sound(message):
            unit.receive(message)
            yield Event(now, Patch.of(unit))
        elif message[0] < SYSEX:
            yield Event(now, message)


def _sequenced(timeline: Timeline, options: Options) -> Iterator[tuple[float, bytes]]:
    sequencer = Sequencer(SongMessages(timeline), options, tick=0, now=0)
    while not sequencer.stopped:
        now = sequencer.due()
        for message in sequencer.take(now, unit_channel=0):
            yield now, message


def _fresh_unit(memory: Path | None) -> Unit:
    """In Play Single on I01. Memory protect is off, as the song's author must have had it."""
    unit = _saved_unit(memory) if memory else Unit.holding(demo_dumps())
    unit.presets = load_presets()
    unit.put("system.protect", 0)
    return unit


def _saved_unit(memory: Path | None) -> Unit:
    if memory and not memory.exists():
        raise FileError(f"Cannot read {memory}: there is no such file or folder.")
    return SavedUnit(memory).unit


def _unit_for(memory: Path | None, contents: Contents | None) -> Unit:
    """The file's own voices, tunings and effects, and the virtual unit's for any that it lacks."""
    virtual = _saved_unit(memory)
    own = [dump for dump in contents.dumps if dump.whole] if contents else []
    dumps = [*virtual.memory_dumps(), *reversed(own)]
    unit = Unit.holding(dump for dump in dumps if dump.kind in _SOUND_MEMORY)
    unit.presets = virtual.presets
    return unit
