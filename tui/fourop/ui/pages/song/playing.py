"""Playing the song, and giving the unit a performance to play it with."""

import threading
from functools import partial
from typing import Any

from fourop.design.song_performance import performance_on, unheard
from fourop.editing.document import Document, Source
from fourop.link.player import Player
from fourop.link.sequencer import Options
from fourop.link.song_messages import DX7_NOT_SENT, has_dx7_dump, raw_risks
from fourop.song.channels import ROOM, busiest, only
from fourop.song.timeline import Timeline
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.actions import action
from fourop.ui.kit.dialogs import Question
from fourop.ui.pages.song.channel_choice import ChannelChoice
from fourop.ui.pages.song.editing import EditingPage
from fourop.ui.pictures.roll import Span

_FRAME_SECONDS = 0.1
_SLOWEST, _FASTEST = 20, 400


class PlayingPage(EditingPage):
    scope = "song"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.player: Player | None = None
        self._percent = 100
        self._one_channel = False
        self._built: Source[Performance] | None = None
        self._before_solo: frozenset[int] = frozenset()
        self._raw_answers: dict[tuple[str, ...], bool] = {}
        self._watch_ended = threading.Event()
        self._frame_due = False
        self.session.performance.watchers.append(lambda *_: self._tell_player())

    @property
    def documents(self) -> list[Document[Any]]:
        """Of the performance's history, only its building is undone from here."""
        performance = self.session.performance
        steps = (performance.next_undo, performance.next_redo)
        built = self._built
        ours = any(s and s.source is built and s.value == s.source.saved for s in steps)
        return [*([] if self.midi else [self.document]), *([performance] if ours else [])]

    @property
    def playhead(self) -> int | None:
        return int(self.player.tick) if self.player and self.player.playing else None

    @property
    def state(self) -> str:
        words = {
            "► playing": self.playhead is not None,
            "loop": self.loop is not None,
            f"{self._percent}%": self._percent != 100,
            "one channel": self._one_channel,
        }
        return "  ".join(word for word, applies in words.items() if applies)

    def stop(self) -> None:
        if self.player:
            self.player.stop()

    def begin(self) -> None:
        self._built, self._raw_answers = None, {}
        super().begin()
        self._before_solo = self.muted

    def refresh(self) -> None:
        before = self.timeline.parts
        super().refresh()
        pairs = enumerate(zip(before, self.timeline.parts, strict=False))
        for voice, (old, new) in pairs:
            if old.muted != new.muted:
                self.muted = self.muted | {voice} if new.muted else self.muted - {voice}
        if self.player and self.player.playing:
            self._tell_player()
            self.player.update(self._sounding)

    def shown(self) -> None:
        self._watch()

    def hidden(self) -> None:
        self._watch_ended.set()

    def hear(self) -> None:
        if self.playhead is None and self.session.connected and (note := self.note):
            channels = None if self._one_channel else [self._sounding.parts[note.voice].channel]
            self.session.play(seconds=0.25, note=note.key, channels=channels)

    @action("space", "Play from the cursor, or stop", "Listen", instead_of="app.note")
    async def play(self) -> None:
        if self.playhead is not None:
            self.stop()
            return
        risks = tuple(raw_risks(self.timeline))
        if risks and risks not in self._raw_answers:
            text = "The song holds raw MIDI that could change the unit's memory:\n"
            more = [f"and {len(risks) - 8} more"] if risks[8:] else []
            answers = {"n": "play without it", "y": "send it"}
            answer = await Question("Send raw MIDI?", "\n".join([text, *risks[:8], *more]), answers)
            self._raw_answers[risks] = answer == "y"
        self._say_omissions(risks)
        if self.player is None or self.player.link is not self.session.link:
            self.player = Player(self.session.link)
        self._tell_player()
        self._ready_unit()
        start, end = self.loop or (0, self.timeline.length)
        play = partial(
            self.player.play, self._sounding, self.tick if start <= self.tick < end else start
        )
        self.following = True
        self.session.send_queue.take(play, self._watch)  # Once the unit has its sound.

    @action("|", "Loop the selection or song: on or off", "Listen")
    def repeat(self) -> None:
        start, end = self.selected_time
        if self.anchor is None:
            start, end = 0, self.timeline.length
        first, last = map(self.timeline.bar_at, (start, max(start, end - 1)))
        self.loop = None if self.loop and self.anchor is None else Span(first.start, last.end)
        self.anchor = None
        self._tell_player()
        self.context.say(
            f"Repeating bars {first.number} to {last.number}." if self.loop else "Repeat is off."
        )

    @action("9", "Play slower", "Listen")
    def slower(self) -> None:
        self._change_speed(-10)

    @action("0", "Play faster", "Listen")
    def faster(self) -> None:
        self._change_speed(10)

    @action("m", "Mute this part: on or off", "Listen")
    def mute(self) -> None:
        self.muted ^= {self.voice}
        self._tell_player()

    @action("s", "Solo this part: on or off", "Listen")
    def solo(self) -> None:
        others = frozenset(range(len(self.timeline.parts))) - {self.voice}
        if self.muted == others:
            self.muted = self._before_solo
        else:
            if len(self.muted) != len(others):
                self._before_solo = self.muted
            self.muted = others
        self._tell_player()

    @action("f", "Follow the playhead again", "View")
    def follow(self) -> None:
        self.following = True

    @action("c", "Play all parts with the edited voice", "Listen")
    def one_channel(self) -> None:
        self._one_channel = not self._one_channel
        self._tell_player()
        self._ready_unit()
        on, off = "Every part plays the edited voice.", "Each part has its own channel."
        self.context.say(on if self._one_channel else off)

    @action("F", "Set up instruments for the song", "Listen")
    async def perform(self) -> None:
        session, timeline = self.session, self.timeline
        if len(channels := busiest(timeline)) > ROOM:
            kept = await self.choose_channels("Channels for the eight instruments", channels)
            timeline, _ = only(timeline, kept)
        await unit_memory.read_missing(self.context, [session.performance])
        await unit_memory.read_memory(self.context, Kind.VMEM)
        performance = performance_on(session.twin, timeline)
        self._built, self._one_channel = Source(performance, "the song"), False
        session.open_block(session.performance, self._built)
        self._ready_unit()
        if self.player:
            self._tell_player()
            self.player.update(self._sounding)
        key = self.context.key_for("app.performance")
        self.context.say(f"Built the performance {performance.name.strip()}. {key} shows it.")
        for text in unheard(self.timeline, performance):
            self.context.warn(text)

    async def choose_channels(self, title: str, ranked: list[int]) -> set[int]:
        """The best eight that are not muted are offered."""
        muted = {self.timeline.parts[voice].channel for voice in self.muted}
        offered = [channel for channel in ranked if channel not in muted]
        return await ChannelChoice(title, self.timeline, offered[:ROOM])

    def _say_omissions(self, risks: tuple[str, ...]) -> None:
        if risks and not self._raw_answers[risks]:
            self.context.warn("The song's raw MIDI is left out.")
        if has_dx7_dump(self.timeline):
            self.context.warn(DX7_NOT_SENT)
        if self._performing and self._built and not self._one_channel:
            for text in unheard(self.timeline, self._built.saved):
                self.context.warn(text)

    @property
    def _performing(self) -> bool:
        return self.session.performance.source is self._built

    @property
    def _sounding(self) -> Timeline:
        return self.timeline.spread if self._performing else self.timeline

    @property
    def _raw_allowed(self) -> bool:
        """Leave to send raw bytes covers only those that were described."""
        allowed = [risks for risks, answer in self._raw_answers.items() if answer]
        return bool(allowed) and tuple(raw_risks(self.timeline)) in allowed

    def _ready_unit(self) -> None:
        if self._one_channel:
            self.session.hear_voice()
        elif self._performing:
            self.session.hear_performance()

    def _change_speed(self, by: int) -> None:
        self._percent = max(_SLOWEST, min(_FASTEST, self._percent + by))
        self._tell_player()

    def _tell_player(self) -> None:
        if self.player:
            options = Options(
                loop=self.loop,
                speed=self._percent / 100,
                muted=self.muted,
                one_channel=self._one_channel,
                send_programs=not self._performing,
                allow_raw=self._raw_allowed,
            )
            self.player.choose(options)

    def _watch(self) -> None:
        self._watch_ended.set()
        if self.playhead is not None:
            ended = self._watch_ended = threading.Event()
            threading.Thread(target=self._ask_for_frames, args=(ended,), daemon=True).start()

    def _ask_for_frames(self, ended: threading.Event) -> None:
        """On its own thread: one repaint when the playhead changes column, and one at the end."""
        drawn: int | None = -1
        while drawn is not None and not ended.wait(_FRAME_SECONDS):
            playhead = self.playhead
            column = None if playhead is None else playhead // self.window.step
            if column != drawn and not self._frame_due and self.session.connected:
                self._frame_due = True
                self.context.post(self._frame_drawn)
            elif column is not None:
                continue
            drawn = column

    def _frame_drawn(self) -> None:
        self._frame_due = False
