"""A song as it sounds, whatever file it came from: what the roll draws and the player plays."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple


class Note(NamedTuple):
    start: int
    end: int
    channel: int
    key: int
    velocity: int
    voice: int
    """Which part plays it, from 0."""
    cell: int = 0
    """In a Lyra song, the index of the cell that strikes it."""


class MarkKind(Enum):
    TEMPO = "tempo"
    DYNAMIC = "dynamic"
    INSTRUMENT = "instrument"
    OCTAVE = "octave"
    CLOCK_ON = "clock on"
    CLOCK_OFF = "clock off"
    CONTROL = "control"
    """A MIDI file's controller, pitch bend or pressure."""
    RAW = "raw"
    """A macro, raw bytes or SysEx: anything at all may be in it."""


NO_PART = -1
"""The voice of a mark on a channel that has no notes."""


class Mark(NamedTuple):
    """Something that takes no time."""

    tick: int
    voice: int
    kind: MarkKind
    text: str
    """A few characters for the roll's lane: `120`, `mf`, `Flute`."""
    message: bytes = b""
    """The one whole MIDI message that it sends, if any."""
    cell: int = 0


class Tempo(NamedTuple):
    tick: int
    quarters_a_minute: float


class Metre(NamedTuple):
    tick: int
    beats: int
    unit: int


class Bar(NamedTuple):
    number: int
    """From 1."""
    start: int
    end: int
    beat: int
    """In ticks."""
    metre: tuple[int, int]


class Part(NamedTuple):
    """One of a Lyra song's eight voices, or one channel of a MIDI file."""

    channel: int
    instrument: str = ""
    muted: bool = False
    """Whether the file itself silences it."""
    name: str = ""
    """Of its track in a MIDI file."""

    @property
    def label(self) -> str:
        return self.name or self.instrument


@dataclass(frozen=True, eq=False)
class Timeline:
    title: str
    annotation: tuple[str, ...]
    ticks_a_quarter: int
    metre: tuple[int, int]
    """The one that lasts longest."""
    length: int
    parts: Sequence[Part]
    notes: Sequence[Note]
    """In order of starting. Those of muted parts are here too."""
    marks: Sequence[Mark]
    """In order of time."""
    tempos: Sequence[Tempo]
    """In order of time; the first is at tick 0."""
    changing_metres: Sequence[Metre] = ()
    """All of them from tick 0 on, if there is more than one."""

    @property
    def metres(self) -> Sequence[Metre]:
        return self.changing_metres or [Metre(0, *self.metre)]

    @property
    def bar_count(self) -> int:
        return self.bar_at(self.length - 1).number if self.length else 0

    def bar_at(self, tick: int) -> Bar:
        index = max(0, bisect_right(self.metres, tick, key=lambda metre: metre.tick) - 1)
        metre = self.metres[index]
        return self._bar(index, (tick - metre.tick) // (self._beat(metre) * metre.beats))

    def bar_numbered(self, number: int) -> Bar:
        index = max(0, bisect_right(self._first_bars, number) - 1)
        return self._bar(index, number - self._first_bars[index])

    def seconds_at(self, tick: float) -> float:
        index = max(0, bisect_right(self.tempos, tick, key=lambda tempo: tempo.tick) - 1)
        tempo = self.tempos[index]
        return self._tempo_starts[index] + (tick - tempo.tick) * self._tick_seconds(tempo)

    def tick_at(self, seconds: float) -> float:
        index = max(0, bisect_right(self._tempo_starts, seconds) - 1)
        tempo = self.tempos[index]
        return tempo.tick + (seconds - self._tempo_starts[index]) / self._tick_seconds(tempo)

    def notes_between(self, start: int, end: int) -> Iterator[Note]:
        """The notes that sound in a span, at a cost that does not grow with the song."""
        for longest, notes in self._by_length.items():
            first, last = (bisect_left(notes, (tick,)) for tick in (start - longest, end))
            yield from (note for note in notes[first:last] if note.end > start)

    def marks_between(self, start: int, end: int) -> Sequence[Mark]:
        first, last = (bisect_left(self.marks, t, key=lambda mark: mark.tick) for t in (start, end))
        return self.marks[first:last]

    @cached_property
    def spread(self) -> "Timeline":
        """With voice 1 on channel 1 and so on, if any share one, so that each can have a sound."""
        voices = {note.voice for note in self.notes}
        if len({self.parts[voice].channel for voice in voices}) == len(voices):
            return self
        parts = [part._replace(channel=voice) for voice, part in enumerate(self.parts)]
        notes = [note._replace(channel=note.voice) for note in self.notes]
        return replace(self, parts=parts, notes=notes)

    def _beat(self, metre: Metre) -> int:
        return max(1, self.ticks_a_quarter * 4 // metre.unit)

    def _bar(self, index: int, passed: int) -> Bar:
        """A change of metre begins a bar, even if that cuts the one before short."""
        metre, *following = self.metres[index : index + 2]
        beat = self._beat(metre)
        start = metre.tick + passed * beat * metre.beats
        end = min([start + beat * metre.beats, *(each.tick for each in following)])
        return Bar(self._first_bars[index] + passed, start, end, beat, metre[1:])

    @cached_property
    def _first_bars(self) -> list[int]:
        """The number of the bar at which each metre begins."""
        pairs = pairwise(self.metres)
        counts = (-((a.tick - b.tick) // (self._beat(a) * a.beats)) for a, b in pairs)
        return list(accumulate(counts, initial=1))

    def _tick_seconds(self, tempo: Tempo) -> float:
        return 60 / (tempo.quarters_a_minute * self.ticks_a_quarter)

    @cached_property
    def _tempo_starts(self) -> list[float]:
        spans = ((b.tick - a.tick) * self._tick_seconds(a) for a, b in pairwise(self.tempos))
        return list(accumulate(spans, initial=0.0))

    @cached_property
    def _by_length(self) -> dict[int, list[Note]]:
        """Grouped by powers of two, so that one long drone does not slow every look-up."""
        groups: dict[int, list[Note]] = {}
        for note in self.notes:
            groups.setdefault(1 << (note.end - note.start).bit_length(), []).append(note)
        return groups
