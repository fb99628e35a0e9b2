"""The Match page: a search for the voice that sounds like a recorded note, while work goes on."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path
from random import randrange
from typing import NamedTuple

import numpy as np

from fourop.core.display import note_name
from fourop.core.errors import FouropError, ParameterError
from fourop.core.fields import note_named
from fourop.core.progress import Progress
from fourop.design.matching.recording import RecordingError, analyse
from fourop.design.matching.search import LONGEST, SHORTEST, USUAL, Match, search
from fourop.design.matching.target import RATE, Target
from fourop.formats.contents import Entry
from fourop.formats.waves import open_wave
from fourop.sound.analysis import Analysis
from fourop.sound.audio.waves import Samples, Wave, stretched
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background
from fourop.ui.dialogs.sound_design import Locks
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, Canvas, shorten
from fourop.ui.kit.dialogs import Option, Picker, Prompt, wrap
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path
from fourop.ui.kit.plot import bar
from fourop.ui.kit.work import Work
from fourop.ui.page import Voices
from fourop.ui.pages.browsing import ListPage
from fourop.ui.pictures.sound import paint_sound
from fourop.ui.pictures.summary import paint_voice_wide

_LIST_WIDTH = 24
_PEAK = 0.5


class _Heard(NamedTuple):
    """A sound, ready to play and to draw."""

    wave: Wave
    analysis: Analysis

    @classmethod
    def of(cls, samples: Samples) -> "_Heard":
        # The distance ignores level, so the ear should not be swayed by it either.
        samples = samples * np.float32(_PEAK / max(float(np.abs(samples).max()), 1e-6))
        return cls(Wave(samples, RATE), Analysis(stretched(samples, CHIP_RATE / RATE)))


class _Corrections(NamedTuple):
    onset: float | None = None
    note: int | None = None
    hold: float | None = None


class MatchPage(ListPage):
    scope = "match"
    hints = (
        ("match.compare", "recording/voice"),
        ("list.choose", "edit"),
        ("match.search", "search/stop"),
        ("match.variations", "breed"),
        ("match.open", "open"),
        ("match.correct", "correct"),
        ("match.from-voice", "from your voice"),
        ("app.note", "play on the unit"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._name, self._trouble = "", ""
        self._wave: Wave | None = None
        self._corrections = _Corrections()
        self.target: Target | None = None
        self._recording: _Heard | None = None
        self.results: list[tuple[Match, _Heard]] = []
        self._marked: set[Voice] = set()
        self._locks = Locks()
        self._seconds = USUAL
        self._search: Background | None = None
        self._on_recording = False
        self._view = ListView(self._hear, self.choose)

    @property
    def view(self) -> ListView:
        return self._view

    @property
    def busy(self) -> bool:
        return self._search is not None and self._search.busy

    async def load(self, path: Path) -> None:
        wave = await Work("Reading the recording", partial(open_wave, path))
        self._name, self._wave = path.name, wave
        for warning in wave.warnings:
            self.context.warn(warning)
        await self._analyse(_Corrections())

    def paint(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        if not (self.target and self._recording):
            area.part(0, 1).lines(wrap(self._advice(), area.width), "warning" * bool(self._trouble))
            return
        self._paint_heading(area, self.target)
        top = max(7, area.height // 3)
        self._view.paint(area.part(0, 2, _LIST_WIDTH, top - 3), self._paint_result)
        self._locks.paint(area.part(0, top - 1))
        height = (area.height - top) // 2
        self._paint_sound(area.part(0, top, height=height), self._recording, on_recording=True)
        if self.results:
            match, heard = self.results[self._view.index]
            paint_voice_wide(area.part(_LIST_WIDTH + 2, 2, height=top - 3), match.voice)
            self._paint_sound(area.part(0, top + height), heard, on_recording=False)

    def describe(self) -> str:
        if not self.results:
            return ""
        match = self._match
        if match.verdict == "poor":
            key = self.context.key_for("match.correct")
            return f"A poor match: four operators may not reach it. {key} corrects the note."
        return f"A {match.verdict} match. Digits lock a group (×) when you breed from a voice."

    def typed(self, key: str) -> None:
        self._locks.toggle(key)

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        if self.results:
            self.session.try_out(self._match.voice)
        hold = self.target.hold if self.target else seconds
        self.session.play(intervals, min(hold, 4), self.target.note if self.target else None)

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        if self.results:
            yield Voices.one(Entry(self._match.voice), "under the cursor")
        yield from super().voices_at_hand(several)

    def hidden(self) -> None:
        self.session.end_trial()

    def close(self) -> None:
        if self._search:
            self._search.stop()

    def choose(self) -> None:
        self.session.start_new(self.session.voice, self._match.voice, "the matched voice")
        self.context.pages.show("voice")

    @action("e", "Open a recording of one note", "File")
    async def open(self) -> None:
        await self.load(await ask_path("Match the recording:"))

    @action("c", "Hear the recording and the voice in turn", "Listen")
    def compare(self) -> None:
        self._require_target()
        self._on_recording = not (self._on_recording and self.results)
        heard = self._recording if self._on_recording else self.results[self._view.index][1]
        assert heard
        self.context.speaker.play_wave(heard.wave)

    @action("F", "Search afresh, or stop searching", "Create")
    def search(self) -> None:
        if self._search and self.busy:
            self._search.cancel()
        else:
            self._start(())

    @action("m", "Mark this voice, to breed from", "Create")
    def mark(self) -> None:
        self._marked ^= {self._match.voice}

    @action("v", "Breed from the marked voices, or this one", "Create")
    def variations(self) -> None:
        marked = [match.voice for match, _ in self.results if match.voice in self._marked]
        self._start(marked or [self._match.voice])

    @action("D", "Search from the voice being edited", "Create")
    def from_voice(self) -> None:
        self._start([self.session.voice.value])

    @action("C", "Correct the note, start, hold or time", "Edit")
    async def correct(self) -> None:
        if not self._wave:
            raise FouropError(self._advice())
        target, given = self.target, self._corrections
        found = _Corrections(target.onset, target.note, target.hold) if target else given
        options = [
            Option("note", "The key that was played", _shown(found.note, note_name)),
            Option("onset", "Where the note starts, in seconds", _shown(found.onset, str)),
            Option("hold", "How long the key is held, in seconds", _shown(found.hold, str)),
            Option("time", "How long to search, in seconds", f"{self._seconds:g}"),
        ]
        option = await Picker("Correct", [Option(each, each.text, each.aside) for each in options])
        label = f"{option.text}: "
        if option.value == "note":
            await self._analyse(given._replace(note=await Prompt(label, note_named, option.aside)))
        elif option.value == "time":
            self._seconds = await Prompt(label, partial(_number, SHORTEST, LONGEST), option.aside)
        else:
            seconds = await Prompt(label, partial(_number, 0, self._wave.seconds), option.aside)
            onset = option.value == "onset"
            await self._analyse(
                given._replace(onset=seconds) if onset else given._replace(hold=seconds)
            )

    @property
    def _match(self) -> Match:
        self._require_target()
        if not self.results:
            raise FouropError("No voice has been found yet.")
        return self.results[self._view.index][0]

    def _require_target(self) -> Target:
        if not self.target:
            raise FouropError(self._advice())
        return self.target

    def _advice(self) -> str:
        open_key, correct = map(self.context.key_for, ("match.open", "match.correct"))
        if self._trouble:
            return f"{self._name}: {self._trouble} {open_key} opens another; {correct} corrects it."
        return (
            "This page designs a voice that sounds like one recorded note. "
            f"Press {open_key} to open a WAV or AIFF file."
        )

    async def _analyse(self, corrections: _Corrections) -> None:
        wave = self._wave
        assert wave

        def listen() -> tuple[Target, _Heard]:
            target = analyse(wave, *corrections)
            return target, _Heard.of(target.samples)

        if self._search:
            self._search.cancel()
        self._corrections, self.target, self._trouble = corrections, None, ""
        self._show([])
        try:
            self.target, self._recording = await Work("Listening", listen)
        except RecordingError as error:
            self._trouble = str(error)
        else:
            self._start(())

    def _start(self, starts: Sequence[Voice]) -> None:
        target, name, seconds = self._require_target(), Path(self._name).stem, self._seconds
        locked = frozenset(self._locks.groups if starts else ())
        if self._search:
            self._search.cancel()

        def work(progress: Progress) -> None:
            def found(matches: list[Match]) -> None:
                results = [(each, _Heard.of(target.played(each.voice))) for each in matches]
                self.context.post(partial(show, results))

            def show(results: list[tuple[Match, _Heard]]) -> None:
                if not progress.cancelled:
                    self._show(results)

            search(
                [target], progress, seconds=seconds, seed=randrange(1 << 30), name=name,
                starts=starts, locked=locked, found=found,
            )  # fmt: skip

        self._search = Background(self.context, "Matching", work, self._finished)

    def _show(self, results: list[tuple[Match, _Heard]]) -> None:
        self.results = results
        self._view.reset(len(results), self._view.index)

    def _finished(self) -> None:
        if self.results and self.context.pages.current_name != "match":
            best, key = self.results[0][0], self.context.key_for("app.match")
            self.context.say(f"Found a {best.verdict} match for {self._name}. {key} shows it.")

    def _hear(self) -> None:
        self._on_recording = False
        self.sound((0,), 1)

    def _paint_heading(self, area: Area, target: Target) -> None:
        x = area.text(0, 0, shorten(self._name, area.width // 3), "bold")
        played = f"{note_name(target.note)} from {target.onset:.2f}s, held {target.hold:.2f}s"
        area.text(x + 2, 0, played, "dim")
        if self._search and self.busy:
            share = self._search.progress.share or 0
            x = area.right(0, f"Searching {share:4.0%} {' ' * 10}", "accent")
            area.text(x + 15, 0, bar(share, 10), "accent on surface")
        area.text(0, 1, "Nearest voices" if self.results else "No voice yet", "dim")

    def _paint_result(self, row: Area, index: int, style: str) -> None:
        match, _ = self.results[index]
        mark, ink = " ★"[match.voice in self._marked], "warning" * (match.verdict == "poor")
        text = f"{mark}{match.distance:5.2f} dB {match.verdict:5} ALG {match.voice.get('alg')}"
        row.text(0, 0, text, style or ink)

    def _paint_sound(self, area: Area, heard: _Heard, on_recording: bool) -> None:
        title = "The recording" if on_recording else "The voice"
        area.text(0, 0, title, "accent bold" if on_recording == self._on_recording else "bold")
        area = area.part(0, 1)
        area.paste(_picture(heard.analysis, area.width, area.height))


@lru_cache(maxsize=8)
def _picture(analysis: Analysis, width: int, height: int) -> Canvas:
    canvas = Canvas(width, height)
    paint_sound(canvas.area, analysis, "")
    return canvas


def _shown(value: float | None, show: Callable[..., str]) -> str:
    return "" if value is None else show(value)


def _number(least: float, most: float, text: str) -> float:
    try:
        if least <= (number := float(text.replace(",", "."))) <= most:
            return number
    except ValueError:
        pass
    raise ParameterError(f"Type a number from {least:g} to {most:.4g}.")
