"""The Match page: a search for the voice that sounds like a recorded note, while work goes on."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fourop.core.display import note_name
from fourop.core.errors import FouropError
from fourop.core.progress import Progress
from fourop.design.matching.recording import RecordingError, analyse
from fourop.design.matching.search import USUAL, Match, search
from fourop.design.matching.target import Target
from fourop.formats.contents import Entry
from fourop.formats.waves import open_wave
from fourop.sound.audio.waves import Wave
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background
from fourop.ui.dialogs.sound_design import Locks
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, wrap
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path
from fourop.ui.kit.plot import bar
from fourop.ui.kit.work import Work
from fourop.ui.page import Voices
from fourop.ui.pages.browsing import ListPage
from fourop.ui.pages.match.corrections import Corrections, ask_correction
from fourop.ui.pages.match.heard import LONGEST_HEARD, Heard
from fourop.ui.pictures.summary import paint_voice_wide

_LIST_WIDTH, _BAR_WIDTH = 24, 10
_OPEN, _CORRECT = ("match.open", "open"), ("match.correct", "correct")
_FROM_VOICE = ("match.from-voice", "from your voice")
_HINTS = (
    ("match.compare", "compare"),
    ("list.choose", "edit"),
    ("match.search", "search/stop"),
    ("match.variations", "breed"),
    _CORRECT,
    _OPEN,
    ("match.mark", "mark"),
    _FROM_VOICE,
    ("app.note", "play on the unit"),
)
_REMEDIES = {
    "note": "to name the note and match it all the same",
    "hold": "to mark one note by its onset and hold",
}


class Result(NamedTuple):
    match: Match
    heard: Heard


class MatchPage(ListPage):
    scope = "match"
    hints: tuple[tuple[str, str], ...] = (_OPEN, _FROM_VOICE)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._path = Path()
        self._wave: Wave | None = None
        self._corrections = Corrections()
        self._trouble: RecordingError | None = None
        self.recording: Heard | None = None
        self.results: list[Result] = []
        self._marked: set[Voice] = set()
        self._locks = Locks()
        self._seconds, self._seeds = USUAL, count()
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
        """Coming back to the same recording leaves its search and its results alone."""
        wave = await Work("Reading the recording", partial(open_wave, path))
        if self._wave and path == self._path and np.array_equal(wave.samples, self._wave.samples):
            return
        for warning in wave.warnings:
            self.context.warn(warning)
        await self._take_up(path, wave, Corrections())

    def paint(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        if not self.recording:
            area.part(0, 1).lines(wrap(self._advice(), area.width), "warning" * bool(self._trouble))
            return
        self._paint_heading(area, self.recording.target)
        top = max(7, area.height // 3)
        self._view.paint(area.part(0, 2, _LIST_WIDTH, top - 3), self._paint_result)
        self._locks.paint(area.part(0, top - 1))
        height = (area.height - top) // 2
        self._paint_sound(area.part(0, top, height=height), self.recording, on_recording=True)
        if self.results:
            match, heard = self._result
            paint_voice_wide(area.part(_LIST_WIDTH + 2, 1, height=top - 2), match.voice)
            self._paint_sound(area.part(0, top + height, height=height), heard, on_recording=False)

    def describe(self) -> str:
        key_for = self.context.key_for
        if self.busy:
            return f"{key_for('match.search')} stops. The search goes on while you use other pages."
        if not self.results:
            return f"{key_for('match.search')} searches again." if self.recording else ""
        verdict = self._result.match.verdict
        if verdict == "poor" and self._locks.groups:
            return "A poor match: locked groups (×) may hold it back. Digits free them."
        if verdict == "poor":
            key = key_for("match.correct")
            return f"A poor match: four operators may not reach it. {key} corrects note or hold."
        breed, from_voice = key_for("match.variations"), key_for("match.from-voice")
        return f"A {verdict} match. Digits lock groups (×) that {breed} and {from_voice} must keep."

    def typed(self, key: str) -> None:
        if self.recording:
            self._locks.toggle(key)

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        if not self.results:
            super().sound(intervals, seconds)
            return
        match, heard = self._result
        self._on_recording = False
        self.session.try_out(match.voice)
        self.session.play(intervals, min(heard.target.hold, LONGEST_HEARD))

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        if self.results:
            yield Voices.one(Entry(self._result.match.voice), "under the cursor")
        if several and len(self.results) > 1:
            entries = [Entry(match.voice) for match, _ in self.results]
            yield Voices.several(self._path.stem, entries, "The nearest voices")
        yield from super().voices_at_hand(several)

    def hidden(self) -> None:
        self.session.end_trial()

    def close(self) -> None:
        if self._search:
            self._search.stop()

    def choose(self) -> None:
        self.session.start_new(self.session.voice, self._result.match.voice, "the matched voice")
        self.context.pages.show("voice")

    @action("e", "Open a recording of one note", "File")
    async def open(self) -> None:
        await self.load(await ask_path("Match the recording:"))

    @action("c", "Hear the recording and the voice in turn", "Listen")
    def compare(self) -> None:
        recording = self._require_recording()
        self._on_recording = not (self._on_recording and self.results)
        heard = recording if self._on_recording else self._result.heard
        self.context.speaker.play_wave(heard.wave)

    @action("F", "Search afresh, or stop searching", "Create")
    def search(self) -> None:
        if self.busy:
            self._cancel()
            self.context.say("Stopped.")
        else:
            # Someone who meant to stop a search that had just ended must not lose its best.
            self._start(kept=self.results[:1])

    @action("m", "Mark this voice, to keep and breed from", "Create")
    def mark(self) -> None:
        self._marked ^= {self._result.match.voice}

    @action("v", "Breed from the marked voices, or this one", "Create")
    def variations(self) -> None:
        self._start([match.voice for match, _ in self._marked_results or [self._result]])

    @action("D", "Search from the voice being edited", "Create")
    async def from_voice(self) -> None:
        if not self.recording:
            await self.open()
        if self.recording:
            self._start([self.session.voice.value])

    @action("C", "Correct the note, onset, hold or time", "Edit")
    async def correct(self) -> None:
        if not (wave := self._wave):
            raise FouropError(self._advice())
        target = self.recording.target if self.recording else None
        answer = await ask_correction(self._corrections, target, wave.seconds, self._seconds)
        if isinstance(answer, Corrections):
            await self._take_up(self._path, wave, answer)
        else:
            self._seconds = answer
            self.context.say(f"The next search takes about {answer:g} s.")

    @property
    def _result(self) -> Result:
        """The one under the cursor."""
        self._require_recording()
        if not self.results:
            raise FouropError("No voice has been found yet.")
        return self.results[self._view.index]

    @property
    def _marked_results(self) -> list[Result]:
        return [each for each in self.results if each.match.voice in self._marked]

    def _require_recording(self) -> Heard:
        if not self.recording:
            raise FouropError(self._advice())
        return self.recording

    def _advice(self) -> str:
        open_key, correct = map(self.context.key_for, ("match.open", "match.correct"))
        if not self._trouble:
            return (
                "This page designs a voice that sounds like one recorded note. "
                f"Press {open_key} to open a WAV or AIFF file."
            )
        ways = f"Press {open_key} to open another"
        if remedy := _REMEDIES.get(self._trouble.remedy):
            ways += f", or {correct} {remedy}"
        elif self._corrections != Corrections():
            ways += f", or {correct} to change your correction"
        return f"{self._path.name}: {self._trouble} {ways}."

    async def _take_up(self, path: Path, wave: Wave, corrections: Corrections) -> None:
        """Nothing changes until the note has been found, so that Esc loses nothing."""
        recording, trouble = None, None
        try:
            recording = await Work("Listening", lambda: Heard.of(analyse(wave, *corrections)))
        except RecordingError as error:
            trouble = error
        self._cancel()
        self.session.end_trial()
        self._path, self._wave, self._corrections = path, wave, corrections
        self.recording, self._trouble, self.results, self._marked = recording, trouble, [], set()
        self._view.reset(0)
        self.hints = _HINTS if recording else (_OPEN, _CORRECT)
        if recording:
            self.session.test_note = recording.target.note
            self._start()

    def _start(self, starts: Sequence[Voice] = (), kept: Sequence[Result] = ()) -> None:
        recording = self._require_recording()
        played_by = cache(recording.played_by)
        run = partial(
            search, [recording.target], seconds=self._seconds, seed=next(self._seeds),
            name=self._path.stem, starts=starts, locked=set(self._locks.groups if starts else ()),
        )  # fmt: skip

        def show(progress: Progress, results: list[Result]) -> None:
            if not progress.cancelled:
                self._show([*results, *kept])

        def found(progress: Progress, matches: list[Match]) -> None:
            results = [Result(match, played_by(match.voice)) for match in matches]
            self.context.post(partial(show, progress, results))

        def work(progress: Progress) -> None:
            run(progress, found=partial(found, progress))

        self._cancel()
        self._search = Background(self.context, "Matching", work, self._finished)

    def _cancel(self) -> None:
        if self._search:
            self._search.cancel()

    def _show(self, results: list[Result]) -> None:
        """Marked voices stay. The cursor keeps to the top, or else follows its voice."""
        index = self._view.index
        chosen = self._result.match.voice if index else None
        by_voice = {each.match.voice: each for each in (*results, *self._marked_results)}
        self.results = sorted(by_voice.values(), key=lambda each: each.match.distance)
        places = {match.voice: at for at, (match, _) in enumerate(self.results)}
        self._view.reset(len(self.results), places.get(chosen, index) if chosen else 0)

    def _finished(self) -> None:
        if self.results and self.context.pages.current_name != "match":
            verdict, key = self.results[0].match.verdict, self.context.key_for("app.match")
            tell = self.context.warn if verdict == "poor" else self.context.say
            tell(f"Found a {verdict} match for {self._path.name}. {key} shows it.")

    def _hear(self) -> None:
        """A unit whose own voice has not been read, and so cannot be put back, is left alone."""
        self._on_recording = False
        if self.session.voice.blank:
            self.context.speaker.play_wave(self._result.heard.wave)
        else:
            self.sound((0,), 1)

    def _paint_heading(self, area: Area, target: Target) -> None:
        x = area.text(0, 0, shorten(self._path.name, area.width // 4), "bold")
        tuning = f" {target.cents:+d}¢" if target.cents else ""
        played = f"from {target.onset:.2f}s, held {target.hold:.2f}s"
        area.text(x + 2, 0, f"{note_name(target.note)}{tuning} {played}", "dim")
        if self._search and self.busy:
            share = self._search.progress.share or 0
            area.right(0, f" Searching {share:4.0%} ", "accent", _BAR_WIDTH)
            area.right(0, bar(share, _BAR_WIDTH), "accent on surface")
        area.text(0, 1, "Nearest voices" if self.results else "No voice yet", "dim")

    def _paint_result(self, row: Area, index: int, style: str) -> None:
        match, _ = self.results[index]
        mark, ink = " ★"[match.voice in self._marked], "warning" * (match.verdict == "poor")
        text = f"{mark}{match.distance:5.2f} dB {match.verdict:5} ALG {match.voice.get('alg')}"
        row.text(0, 0, text, style or ink)

    def _paint_sound(self, area: Area, heard: Heard, on_recording: bool) -> None:
        title = "The recording" if on_recording else "The voice"
        x = area.text(0, 0, title, "bold")
        area.text(x + 1, 0, "◂" * (on_recording == self._on_recording), "accent")
        heard.paint(area.part(0, 1))
