"""`fourop render`."""

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fourop.cli.options import PATH
from fourop.cli.output import confirm, note, warn
from fourop.cli.picking import select
from fourop.cli.progress import watched
from fourop.cli.song_notices import hidden_voices, list_instruments
from fourop.core.errors import FileError, FormatError, FouropError, ParameterError
from fourop.core.midi import SYSEX, note_off, note_on
from fourop.core.text import counted
from fourop.editing.song_performance import performance_for
from fourop.library import songs
from fourop.library.contents import Contents, read_contents
from fourop.library.files import read_file, write_file
from fourop.library.units import LastingUnit
from fourop.link.cues import Cues, edits_sound, raw_risks
from fourop.link.sequencer import Options, Sequencer
from fourop.song.timeline import Timeline
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Side, Unit

if TYPE_CHECKING:
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Event, Rendering

LONGEST = 3600
"""Seconds."""
_KEY, _VELOCITY, _HOLD = 60, 100, 1.0
_SOUND_MEMORY = (Kind.VMEM, Kind.OCTAVE, Kind.KEYBOARD)
_WORTH_REPORTING = 5
"""Seconds of playing."""


@click.command("render")
@click.argument("file", type=PATH)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    required=True,
    type=click.Path(readable=False, allow_dash=True),
    help="The .wav file to write, or - for standard output.",
)
@click.option(
    "--pick", metavar="X", help="A voice or performance: a number from 1, a name, or PF01-PF24."
)
@click.option(
    "--note", "key", type=click.IntRange(0, 127), metavar="N", help=f"The MIDI note; else {_KEY}."
)
@click.option("--velocity", type=click.IntRange(1, 127), metavar="N", help=f"Else {_VELOCITY}.")
@click.option("--hold", type=float, metavar="SECONDS", help=f"Until key up; else {_HOLD:g}.")
@click.option(
    "--rate",
    type=click.IntRange(8000, 96000),
    default=44100,
    metavar="HZ",
    help="The sample rate; else 44100.",
)
@click.option(
    "--memory",
    type=PATH,
    metavar="FILE",
    help="Voices for a performance or song, in place of the virtual TX81Z's.",
)
@click.option("--yes", is_flag=True, help="Replace OUT unasked.")
def render_command(
    file: Path,
    output: str,
    pick: str | None,
    key: int | None,
    velocity: int | None,
    hold: float | None,
    rate: int,
    memory: Path | None,
    yes: bool,
) -> None:
    """Write the sound of a voice, a performance or a song as a WAV."""
    path = _destination(output)
    data = read_file(file)
    if pick is None and songs.is_song(data):
        if (key, velocity, hold) != (None, None, None):
            raise FouropError(f"{file} is a song: leave out --note, --velocity and --hold.")
        rendering = _song(data, str(file), memory, rate)
    else:
        played = (_KEY if key is None else key, velocity or _VELOCITY, _checked_hold(hold))
        rendering = _one_note(_contents(data, str(file)), pick, memory, rate, *played)
    if stand_ins := rendering.patch.stand_ins:
        swaps = ", ".join(f"{other} for {preset}" for preset, other in stand_ins.items())
        warn(
            f"Demo voices stand in for presets ({swaps}); "
            "'fourop receive presets' fetches the real ones from a TX81Z."
        )
    if path:
        _save(rendering, path, yes)
    else:
        for piece in _pieces(rendering):
            sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()


def _destination(output: str) -> Path | None:
    """None is standard output."""
    if output == "-":
        if sys.stdout is None or sys.stdout.isatty():
            raise FouropError("Sound cannot go to a terminal: pipe it to a player, or name a file.")
        return None
    path = Path(output)
    if path.suffix.lower() != ".wav":
        raise FormatError(f"The ending of {output} picks no format: use .wav, or - for a pipe.")
    if not path.parent.is_dir():
        raise FileError(f"Cannot write {path}: there is no such folder.")
    return path


def _checked_hold(hold: float | None) -> float:
    if hold is not None and not 0 < hold <= LONGEST:
        raise ParameterError(f"A note cannot be held for {hold:g} s: use over 0, up to {LONGEST}.")
    return hold or _HOLD


def _contents(data: bytes, name: str) -> Contents:
    try:
        contents = read_contents(data, name)
    except FormatError:
        if songs.is_song(data):
            raise FouropError(
                f"{name} is a song, with nothing to pick: leave out --pick."
            ) from None
        raise
    for problem in (*contents.warnings, *contents.errors):
        warn(problem)
    return contents


def _picked(contents: Contents, pick: str | None) -> Voice | Performance:
    voices, performances, _ = select(contents, pick)
    # A lone performance is what its file is for, even when its voices come with it.
    if len(set(performances.values())) == 1:
        return next(iter(performances.values()))
    if len(voices) == 1 and not performances:
        return contents.entries[voices[0]].voice
    counts = {"voice": len(voices), "performance": len(performances)}
    held = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    if not held:
        raise FormatError(f"There is nothing to play in {contents.name}: choose another file.")
    if pick is None:
        raise FouropError(f"{contents.name} holds {held}: choose one with --pick.")
    raise FouropError(f"{held} in {contents.name} are called '{pick}': pick one such as PF01.")


def _unit(memory: Path | None, contents: Contents | None) -> Unit:
    """The voices and tunings of the file itself, and the virtual unit's for any that it lacks."""
    if memory and not memory.exists():
        raise FileError(f"Cannot read {memory}: there is no such file or folder.")
    virtual = LastingUnit(memory).unit
    own = [dump for dump in contents.dumps if dump.whole] if contents else []
    dumps = [*virtual.memory_dumps(), *reversed(own)]
    unit = Unit.holding(dump for dump in dumps if dump.kind in _SOUND_MEMORY)
    unit.presets = virtual.presets
    return unit


def _one_note(
    contents: Contents, pick: str | None, memory: Path | None, rate: int,
    key: int, velocity: int, hold: float,
) -> "Rendering":  # fmt: skip
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Event, Rendering

    sound = _picked(contents, pick)
    if isinstance(sound, Voice):
        patch, channels = Patch.single(sound), 1
    else:
        patch, channels = Patch.performing(sound, _unit(memory, contents)), 2
        if sound["effect"]:
            warn(f"The {sound.get('effect')} effect is left out: fourop does not model it.")
    channel = _channel_for(patch, key, sound.name)
    events = [Event(0, note_on(channel, key, velocity)), Event(hold, note_off(channel, key))]
    return Rendering(patch, events, hold, rate, channels)


def _channel_for(patch: "Patch", key: int, name: str) -> int:
    for instrument in patch.instruments:
        if key in instrument.keys:
            return instrument.channel or 0
    advice = "choose another with --note" if patch.instruments else "none has any notes"
    raise FouropError(f"No instrument of {name} plays note {key}: {advice}.")


def _song(data: bytes, name: str, memory: Path | None, rate: int) -> "Rendering":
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
    unit = _unit(memory, carried)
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


def _pieces(rendering: "Rendering") -> Iterator[bytes]:
    """The WAV. Without a terminal, as under ssh, progress is a line at each quarter."""
    wants_lines = not sys.stderr.isatty() and rendering.played >= _WORTH_REPORTING
    reported = 0
    with watched() as progress:
        progress.report(0, f"of {rendering.seconds:.1f} s rendered")
        for piece in rendering.wav(progress):
            yield piece
            if wants_lines and reported < (quarters := int(4 * (progress.share or 0))):
                note(f"{quarters / 4:.0%} {progress.text}")
                reported = quarters


def _save(rendering: "Rendering", path: Path, yes: bool) -> None:
    question = f"{path} already exists, and would be replaced."
    # A file of the same size may be this very sound, so its question waits until that is known.
    old_size = path.stat().st_size if path.is_file() else 0
    if old_size not in (0, rendering.size):
        confirm(question, yes)
    wav = io.BytesIO()
    wav.writelines(_pieces(rendering))
    if old_size == rendering.size and not yes and not _holds(path, wav):
        confirm(question, yes)
    write_file(path, wav.getvalue())
    note(f"Wrote {path}: {rendering.seconds:.1f} s.")


def _holds(path: Path, wav: io.BytesIO) -> bool:
    """Compared a piece at a time, as a long song is large."""
    wav.seek(0)
    with path.open("rb") as file:
        return all(piece == wav.read(len(piece)) for piece in iter(lambda: file.read(1 << 20), b""))
