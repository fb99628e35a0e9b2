"""Any timeline as a Lyra song, with a report of what did not fit."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from textwrap import wrap

from fourop.core.errors import ParameterError
from fourop.core.text import counted
from fourop.song import cells
from fourop.song.cells import TICKS_A_QUARTER, Cell
from fourop.song.channels import left_out
from fourop.song.header import DEFAULT_MASTER, DEFAULT_VELOCITIES, LINE_WIDTH, LINES, SLOTS, VOICES
from fourop.song.lyra import Song, bpm, tempo_value
from fourop.song.midi.fitting import SHORTEST, quantise, spread
from fourop.song.midi.pedal import is_pedal, sustained
from fourop.song.timeline import Mark, MarkKind, Note, Tempo, Timeline

_SLOT_NAME = 7
_MASTERS = range(1, 100)
_LOWEST, _HIGHEST = 1, 97
_LAST_TICK_IN_LYRA = 0xFFFF
_KEYS = ("0S", "1S", "1F", "2S", "2F", "3S", "3F", "4S", "4F", "5S", "5F", "6S")
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)


def to_lyra(timeline: Timeline) -> tuple[Song, list[str]]:
    importer = _Importer(timeline)
    return importer.song, importer.report


class _Importer:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.song = Song.new()
        self.report: list[str] = []
        self.bar = self._set_metre()
        self._align_bars()
        self._set_text()
        self._set_key()
        self.lines = self._fit_notes()
        self.velocities = self._set_velocities()
        self.programs = self._set_slots()
        self.tempos = self._set_tempos()
        self._write_voices()
        for kind, noun in ((MarkKind.CONTROL, "controller"), (MarkKind.RAW, "system")):
            count = sum(mark.kind is kind and not is_pedal(mark) for mark in timeline.marks)
            self._tell(count, f"{noun} message", "Left out: {}.")

    def _set(self, name: str, value: object) -> None:
        self.song = self.song.with_setting(name, str(value))

    def _tell(self, count: int, noun: str, sentence: str) -> None:
        if count:
            self.report.append(sentence.format(counted(count, noun)))

    def _ticks(self, tick: int) -> float:
        return tick * TICKS_A_QUARTER / self.timeline.ticks_a_quarter

    def _set_metre(self) -> int:
        """Returns the length of a bar."""
        beats, unit = self.timeline.metre
        try:
            self._set("time", f"{beats}/{unit}")
        except ParameterError:
            self.report.append(f"Lyra has no {beats}/{unit} time, so the bars are in 4/4.")
            beats = unit = 4
        if self.timeline.changing_metres:
            self.report.append(f"Lyra cannot change metre, so every bar is in {beats}/{unit}.")
        return beats * 4 * TICKS_A_QUARTER // unit

    def _align_bars(self) -> None:
        """A set-up bar or an upbeat would put every later bar line in the wrong place."""
        timeline = self.timeline
        start = next(metre.tick for metre in timeline.metres if metre[1:] == timeline.metre)
        bar = max(1, self.bar * timeline.ticks_a_quarter // TICKS_A_QUARTER)
        if not (over := start % bar):
            return
        if timeline.notes and timeline.notes[0].start < over:
            self.timeline = _moved(timeline, bar - over)
            self.report.append("Rests fill out the first bar, to keep the bar lines in place.")
        else:
            self.timeline = _moved(timeline, -over)
            self.report.append("Left out: the opening silence, to keep the bar lines in place.")

    def _set_text(self) -> None:
        texts = dict.fromkeys((self.timeline.title, *self.timeline.annotation))
        legible = [text for text in map(_plain, texts) if text.count("?") * 2 <= len(text)]
        self._tell(
            len(texts) - len(legible), "line", "Left out: {} of text, as Lyra has only ASCII."
        )
        lines = [line for text in legible for line in wrap(text, LINE_WIDTH)]
        for number, line in enumerate(lines[:LINES], 1):
            self._set(f"line{number}", line)
        self._tell(len(lines[LINES:]), "line", "Left out: {} of text, as Lyra holds four.")

    def _set_key(self) -> None:
        """The signature that leaves fewest accidentals. It changes spelling, never pitch."""
        used = Counter(note.key % 12 for note in self.timeline.notes)

        def in_key(key: str) -> int:
            tonic = int(key[0]) * (7 if key[1] == "S" else 5)
            return sum(used[(tonic + step) % 12] for step in _MAJOR_SCALE)

        self._set("key", max(_KEYS, key=in_key))

    def _fit_notes(self) -> list[list[Note]]:
        source = self.timeline.notes
        notes = [
            note._replace(cell=index)
            for index, note in enumerate(quantise(source, self.timeline.ticks_a_quarter))
        ]
        rings = self._rings(notes)
        lines = spread(notes, rings)
        kept = [note for line in lines for note in line]
        heard = Counter(note.channel for note in kept)
        lost = Counter(note.channel for note in notes) - heard
        if dropped := lost.keys() - heard.keys():
            self.report.append(
                left_out(self.timeline, dropped, "because Lyra has only eight parts")
            )
        for channel in sorted(lost.keys() - dropped):
            sentence = f"Left out: {{}} on channel {channel + 1}, with no part free."
            self._tell(lost[channel], "note", sentence)
        cut = sum(note.end < notes[note.cell].end for note in kept)
        self._tell(cut, "note", "Cut short: {}, to free a part.")
        damped = sum(notes[note.cell].end <= note.end < rings.get(note.cell, 0) for note in kept)
        self._tell(damped, "note", "Ended before the pedal lifts: {}, to free a part.")
        for side, what in enumerate(("start", "end")):
            moves = (abs(n[side] - self._ticks(source[n.cell][side])) for n in notes)
            count = sum(move > 1 for move in moves)
            self._tell(count, "note", f"Quantised: the {what} of {{}}.")
        folded = sum(note.key != _in_range(note.key) for note in kept)
        self._tell(folded, "note", "Moved by octaves into Lyra's range: {}.")
        return lines + [[] for _ in range(VOICES - len(lines))]

    def _rings(self, notes: list[Note]) -> dict[int, int]:
        """For each note that the pedal prolongs, the tick at which that ends."""
        timeline = self.timeline
        if not any(map(is_pedal, timeline.marks)):
            return {}
        held = sustained(timeline)
        placed = quantise(held, timeline.ticks_a_quarter)
        return {
            index: placed[index].end
            for index, note in enumerate(timeline.notes)
            if held[index].end > note.end and placed[index].end > notes[index].end
        }

    def _set_velocities(self) -> dict[int, int]:
        """Returns the dynamic for each velocity. Up to eight are kept exactly."""
        used = Counter(note.velocity for line in self.lines for note in line)
        levels = (
            list(used) if 0 < len(used) <= len(DEFAULT_VELOCITIES) else list(DEFAULT_VELOCITIES)
        )
        while len(levels) < len(DEFAULT_VELOCITIES):
            levels.append(
                max(DEFAULT_VELOCITIES, key=lambda v: min(abs(v - each) for each in levels))
            )
        levels.sort()
        for name, level in zip(cells.DYNAMICS, levels, strict=True):
            self._set(f"velocity.{name}", level)
        rounded = sum(count for velocity, count in used.items() if velocity not in levels)
        self._tell(rounded, "note", "Rounded to one of eight dynamics: {}.")
        return {v: levels.index(min(levels, key=lambda level: abs(level - v))) for v in used}

    def _set_slots(self) -> dict[int, list[tuple[int, int]]]:
        """Returns each channel's changes of instrument, as the source's tick and a slot."""
        channels = {line[0].channel for line in self.lines if line}
        marks = [
            mark
            for mark in self.timeline.marks
            if mark.kind is MarkKind.INSTRUMENT and mark.message and _channel(mark) in channels
        ]
        slots: dict[tuple[int, str], int] = {}
        changes = defaultdict(list)
        firsts = {mark.voice: mark for mark in reversed(marks)}
        for mark in marks:
            part = self.timeline.parts[mark.voice]
            first = firsts[mark.voice]
            name = (
                part.instrument if part.instrument and mark.message == first.message else mark.text
            )
            slot = slots.setdefault((mark.message[1], _plain(name)[:_SLOT_NAME]), len(slots))
            if slot < SLOTS:
                changes[_channel(mark)].append((mark.tick, slot))
        for (program, name), slot in list(slots.items())[:SLOTS]:
            self._set(f"slot{slot}.program", program + 1)
            self._set(f"slot{slot}.name", name)
        self._tell(max(0, len(slots) - SLOTS), "instrument", "Left out: {}, as Lyra holds 16.")
        return changes

    def _set_tempos(self) -> list[dict[int, int]]:
        """Returns the tempo values that each voice carries, by tick."""
        speeds = sorted({tempo.quarters_a_minute for tempo in self.timeline.tempos})
        sample = {self.timeline.tempos[0][1], speeds[-1], *speeds[:: len(speeds) // 8 + 1]}
        master = min(_MASTERS, key=lambda master: _unsuitability(master, sample))
        self._set("tempo", master)
        values = {speed: tempo_value(master, speed) for speed in speeds}
        if (error := _tempo_error(master, values)) >= 0.01:
            self.report.append(f"Lyra's nearest tempo is up to {error:.0%} out.")
        carried: list[dict[int, int]] = [{} for _ in self.lines]
        end = max((line[-1].end for line in self.lines if line), default=1)
        tick, last, late = 0, None, 0
        for source_tick, speed in self.timeline.tempos:
            value, due = values[speed], round(self._ticks(source_tick))
            if value == last or due >= end:
                continue
            tick = tick if due < tick + SHORTEST else due
            while (voice := self._voice_with_join(tick)) is None:
                tick += 1
            carried[voice][tick], last = value, value
            late += tick > due + 1
        self._tell(late, "tempo change", "Put off until a note ends: {}.")
        return carried

    def _voice_with_join(self, tick: int) -> int | None:
        """An event inside a note would strike it again, so it must go between cells."""
        for voice, line in enumerate(self.lines):
            after = bisect_left(line, (tick,))
            before = line[after - 1].end if after else 0
            gaps = (tick - before, line[after].start - tick if after < len(line) else 0)
            if all(gap == 0 or gap >= SHORTEST for gap in gaps):
                return voice
        return None

    def _write_voices(self) -> None:
        streams = [self._cells(voice) for voice in range(VOICES)]
        written: list[list[Cell]] = [[] for _ in streams]
        ticks, active = [0] * VOICES, list(range(VOICES))
        # The voices advance together, so that a song too long for a file ends in all at once.
        for _ in range(self.song.room):
            while active:
                voice = min(active, key=ticks.__getitem__)
                if (cell := next(streams[voice], None)) is not None:
                    written[voice].append(cell)
                    ticks[voice] += cell.ticks
                    break
                active.remove(voice)
            else:
                break
        if unfinished := [ticks[voice] for voice in active if next(streams[voice], None)]:
            bar = min(unfinished) // self.bar + 1
            self.report.append(f"Left out: the music from bar {bar:,} on, as a Lyra file is full.")
        if max(ticks) > _LAST_TICK_IN_LYRA:
            bar = _LAST_TICK_IN_LYRA // self.bar
            self.report.append(f"Lyra's own editor cannot move beyond bar {bar:,}.")
        for voice, line in enumerate(self.lines):
            self.song = self.song.with_voice(voice, written[voice])
            if line:
                self._set(f"voice{voice + 1}.channel", line[0].channel + 1)

    def _cells(self, voice: int) -> Iterator[Cell]:
        tempos = sorted(self.tempos[voice].items(), reverse=True)
        tick, slot, dynamic = 0, None, None

        def rests_until(end: int) -> Iterator[Cell]:
            at = tick
            while tempos and tempos[-1][0] <= end:
                change, value = tempos.pop()
                yield from (cells.rest(*length) for length in self._lengths(at, change))
                yield cells.tempo(value)
                at = change
            yield from (cells.rest(*length) for length in self._lengths(at, end))

        for note in self.lines[voice]:
            yield from rests_until(note.start)
            changes = self.programs[note.channel]
            struck = self.timeline.notes[note.cell].start
            past = bisect_right(changes, struck, key=lambda change: change[0])
            if past and changes[past - 1][1] != slot:
                slot = changes[past - 1][1]
                yield cells.instrument(slot)
            if self.velocities[note.velocity] != dynamic:
                dynamic = self.velocities[note.velocity]
                yield cells.dynamic(dynamic)
            key, flats = _in_range(note.key), self.song.flats
            for index, length in enumerate(self._lengths(note.start, note.end)):
                yield cells.note(key, *length, tied=index > 0, flats=flats)
            tick = note.end
        if tempos:
            yield from rests_until(tempos[0][0])

    def _lengths(self, start: int, end: int) -> Iterator[tuple[int, bool, bool]]:
        """Broken at bar lines, as a musician would write it."""
        while start < end:
            bar_line = ((start + SHORTEST - 1) // self.bar + 1) * self.bar
            stop = bar_line if end - bar_line >= SHORTEST else end
            yield from cells.lengths_for(stop - start)
            start = stop


def _moved(timeline: Timeline, ticks: int) -> Timeline:
    """Later, or earlier. Whatever would come before the start happens at the start."""
    speeds = {max(0, tick + ticks) if tick else 0: speed for tick, speed in timeline.tempos}
    return replace(
        timeline,
        length=timeline.length + ticks,
        notes=[n._replace(start=n.start + ticks, end=n.end + ticks) for n in timeline.notes],
        marks=[mark._replace(tick=max(0, mark.tick + ticks)) for mark in timeline.marks],
        tempos=[Tempo(*change) for change in speeds.items()],
    )


def _tempo_error(master: int, values: Mapping[float, int]) -> float:
    return max(abs(bpm(master, value) / speed - 1) for speed, value in values.items())


def _unsuitability(master: int, speeds: Iterable[float]) -> tuple[bool, float, int]:
    """Lyra's editor offers tempo values only up to 99, although its player takes more."""
    values = {speed: tempo_value(master, speed) for speed in speeds}
    error = round(_tempo_error(master, values), 3)
    return max(values.values()) > 99, error, abs(master - DEFAULT_MASTER)


def _channel(mark: Mark) -> int:
    return mark.message[0] & 15


def _in_range(key: int) -> int:
    if key > _HIGHEST:
        return _HIGHEST - (_HIGHEST - key) % 12
    return key + 12 if key < _LOWEST else key


def _plain(text: str) -> str:
    """ASCII, with accents dropped."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "?" for c in letters)
