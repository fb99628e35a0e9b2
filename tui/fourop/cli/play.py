"""`fourop play`."""

import re
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import PATH, SONG_CHANNELS_OPTION
from fourop.cli.output import note, warn
from fourop.cli.song_notices import hidden_voices, list_instruments
from fourop.core.errors import LinkError, ParameterError
from fourop.core.text import counted
from fourop.design.song_performance import performance_on
from fourop.formats.songs import open_song
from fourop.link.link import Link
from fourop.link.player import Player
from fourop.link.sequencer import Options
from fourop.link.song_messages import DX7_NOT_SENT, has_dx7_dump, raw_risks
from fourop.song.channels import only
from fourop.song.timeline import Bar, Timeline
from fourop.sound.audio.speaker import Speaker
from fourop.storage.settings import load_settings
from fourop.transfers.connection import Connection
from fourop.transfers.conversations import answers
from fourop.transfers.writing import write_buffer
from fourop.tx81z.dumps import Kind

_SLOWEST, _FASTEST = 0.1, 10
# Suspending would leave the notes sounding, so Ctrl-Z stops the song too.
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP")
_GLANCE = 0.02


@click.command("play")
@click.argument("song", type=PATH)
@click.option("--start", type=click.IntRange(min=1), metavar="BAR", help="The bar to start at.")
@click.option("--loop", metavar="BARS", help="Repeat these bars until Ctrl-C: 5-8, 5, or all.")
@click.option("--speed", default=1.0, metavar="FACTOR", help="0.5 is half speed; 0.1 to 10.")
@click.option("--one-channel", is_flag=True, help="Play it all with the unit's current voice.")
@click.option("--performance", is_flag=True, help="Build a performance for the song first.")
@SONG_CHANNELS_OPTION
@click.option("--allow-raw", is_flag=True, help="Send its SysEx, which can overwrite memory.")
@midi_options
def play_command(
    song: Path,
    start: int | None,
    loop: str | None,
    speed: float,
    one_channel: bool,
    performance: bool,
    channels: frozenset[int] | None,
    allow_raw: bool,
    connection: Connection,
    yes: bool,
) -> None:
    """Play a Lyra song or a MIDI file, to the unit or any other port."""
    if one_channel and performance:
        raise click.UsageError("--one-channel cannot be used with --performance: choose one.")
    if not _SLOWEST <= speed <= _FASTEST:
        raise ParameterError(f"The speed cannot be {speed:g}: use {_SLOWEST} to {_FASTEST}.")
    opened = open_song(song)
    timeline, unchosen = only(opened.timeline, channels)
    timeline = timeline.spread if performance else timeline
    span = None if loop is None else _span(timeline, loop)
    first = _bar(timeline, start).start if start else span[0] if span else 0
    warn(*opened.warnings, *unchosen)
    muted = hidden_voices(timeline)
    if not allow_raw and (risks := raw_risks(timeline)):
        warn(f"Without --allow-raw, this is left out: {'; '.join(risks)}.")
    if has_dx7_dump(timeline):
        warn(DX7_NOT_SENT)

    options = Options(span, speed, muted, one_channel, not performance, allow_raw)
    with (
        _caught_signals() as caught,
        closing(Speaker(note, load_settings().audio)) as speaker,
        connected(replace(connection, speaker=speaker), find=False) as link,
    ):
        if link.virtual:
            speaker.wait_until_ready()
        if performance:
            _send_performance(link, timeline)
        note(f"Playing {timeline.title or song.name} through {link.name}. Ctrl-C stops it.")
        player = Player(link, options)
        if not caught:
            player.play(timeline, first)
        while player.playing and not caught:
            link.wait(lambda: not player.playing, _GLANCE)
            if not link.port_present():  # During a rest, no message would find that out.
                link.lose_port()
                raise LinkError(
                    f"{link.name} is disconnected, so the song has stopped: connect it again."
                )
        player.stop()
        if link.virtual and not caught:
            link.drain()
            speaker.finish()
    if caught:
        sys.exit(128 + caught[0])


def _bar(timeline: Timeline, bar: int) -> Bar:
    bars = max(1, timeline.bar_count)
    if not 1 <= bar <= bars:
        raise ParameterError(f"There is no bar {bar}: the song has {counted(bars, 'bar')}.")
    return timeline.bar_numbered(bar)


def _span(timeline: Timeline, text: str) -> tuple[int, int]:
    if text.lower() == "all":
        return 0, timeline.bar_numbered(max(1, timeline.bar_count)).end
    bars = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text)
    first, last = map(int, bars.groups(bars[1])) if bars else (1, 0)
    if first > last:
        raise ParameterError(f"Cannot loop '{text}': give bars such as 5-8 or 5, or all.")
    return _bar(timeline, first).start, _bar(timeline, last).end


def _send_performance(link: Link, timeline: Timeline) -> None:
    built = performance_on(link.twin, timeline)
    if link.two_way and answers(link, Kind.SYSTEM, link.channel):
        write_buffer(link, built)
    else:
        link.send_block(built)
    link.settle()
    list_instruments(timeline, built, link.twin)


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    """Signals that would end the program are listed instead. One that nohup ignores stays so."""
    caught: list[int] = []
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    usual = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in numbers
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield caught
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
