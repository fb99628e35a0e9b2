"""The inside of a link: the thread that sends what is due and keeps the twin in step."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import inf
from typing import Self

from fourop.core.errors import LinkError
from fourop.core.midi import CONTROL, PROGRAM, SYSEX, starts_note
from fourop.core.record import Record
from fourop.link import side_effects
from fourop.link.edits import for_early_firmware
from fourop.link.keyboard import Keyboard
from fourop.link.listener import Listener, Origin, ReceivedDumps
from fourop.link.pacer import Pacer
from fourop.link.sequencer import Sequencer
from fourop.link.side_effects import Mutes
from fourop.link.traffic import Direction, Traffic
from fourop.ports.port import Port, VirtualPort, cannot_send
from fourop.ports.ssh.port import RemotePort
from fourop.sound.audio.speaker import Speaker
from fourop.storage.settings import Pauses
from fourop.tx81z.dumps import Dump, Kind, read_dump
from fourop.tx81z.messages import (
    OMNI,
    Change,
    Group,
    System,
    read_change,
)
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit

_Calls = list[Callable[[], object]]
"""The callbacks that are owed, to be made once the lock is let go."""


class Clock:
    """Real time. Tests pass one that pumps the link instead of sleeping."""

    def now(self) -> float:
        return time.monotonic()

    def wait(self, condition: threading.Condition, seconds: float) -> None:
        condition.wait(None if seconds == inf else seconds)


class Sender:
    def __init__(
        self, port: Port, pauses: Pauses | None, channel: int = 0, clock: Clock | None = None
    ) -> None:
        self.name = port.name
        self.two_way = port.two_way
        self.virtual = isinstance(port, VirtualPort)
        self.channel = channel
        self.twin = Unit()
        self.failure: LinkError | None = None
        """Why the last message could not be sent."""
        self.keyboard_failure: LinkError | None = None
        """Why the keyboard that was wanted at the start is not merged."""
        self.on_voice: Callable[[Voice], object] | None = None
        """Called with a voice that was chosen on the unit."""
        self.on_performance: Callable[[Performance], object] | None = None
        """The same for a performance."""
        self.on_edit: Callable[[Record], object] | None = None
        """Called with a record that a button or the keyboard has changed."""
        self.on_doubt: Callable[[Kind], object] | None = None
        """Called when an edit buffer may have been replaced, and only asking will tell."""
        self.on_dump: Callable[[Dump], object] | None = None
        """Called with a bank or a setup that nobody asked for, even a damaged one."""
        self.on_control: Callable[[int, int], bool] | None = None
        """Offered each of the keyboard's controllers and its value. True keeps it from the unit."""
        self.on_key: Callable[[int], object] | None = None
        """Told of each key that is struck on the keyboard."""
        self.on_change: Callable[[], object] | None = None
        """Called when the twin may have changed."""
        self.on_error: Callable[[LinkError], object] | None = None
        self.on_close: list[Callable[[], object]] = []
        """Called once the last message has left."""

        self.before_close: list[Callable[[], object]] = []
        self.lost = False
        """Whether the port has vanished. Only a new link can use it again."""
        self.voices_only = False
        """Whether it is a DX21, DX27 or DX100, which has one voice, one bank and no more."""
        self.seen_in_step = self.virtual
        """Whether the twin has been checked against the unit, and no press heard of since."""
        self.borrowed: list[Change] = []
        """The changes that would put back the settings that a transfer is using."""
        self.traffic = Traffic()
        self.turn = threading.RLock()
        """Held for a conversation, so that two threads do not take each other's answers."""

        self._port = port
        self._remote = port if isinstance(port, RemotePort) else None
        self._speaker: Speaker | None = None
        self._port_in_use = threading.Lock()
        self._clock = clock or Clock()
        self._pacer = Pacer(pauses, port.two_way)
        self._listener = Listener(self.traffic)
        self._mutes = Mutes()
        self._voice_unexplained = not self.virtual
        self._inbox: deque[bytes] = deque()
        self._keyboard: Keyboard | None = None
        self._keyboard_in_use = threading.Lock()
        self._played: deque[bytes] = deque()
        self._channels_played: set[int] = set()
        self._song: Sequencer | None = None
        self._on_song_end: Callable[[], object] | None = None
        self._closing = False
        self._conversations = 0
        self._state = threading.Condition()
        self._pumping = False
        self._closed = False
        self._thread = threading.Thread(target=self._serve, name="fourop link", daemon=True)
        port.listen(self._arrived)

    @property
    def early_firmware(self) -> bool:
        """Whether the unit's system dump has shown it to be version 1.0."""
        return self._listener.early_firmware

    @property
    def operators(self) -> tuple[bool, ...]:
        """Which are switched on, OP1 first."""
        return self._mutes.operators

    @property
    def may_be_comparing(self) -> bool:
        """Compare announces itself only by sending a voice, just as choosing one does."""
        doubt = self._voice_unexplained or self.twin.comparing is not False
        return doubt and not self.voices_only

    @property
    def round_trip(self) -> float:
        """What a line to another machine adds to the wait for an answer."""
        return self._remote.round_trip if self._remote else 0

    def sound_through(self, speaker: Speaker | None) -> None:
        """Play what the unit is sent. For a real one, the twin says how it sounds."""
        with self._state:
            if isinstance(self._port, VirtualPort):
                old, self._port.speaker = self._port.speaker, speaker
            else:
                old, self._speaker = self._speaker, speaker
            if old and old is not speaker:
                old.unplug()

    def start(self) -> Self:
        self._thread.start()
        return self

    def now(self) -> float:
        return self._clock.now()

    def wait(self, done: Callable[[], object], timeout: float | None = None) -> bool:
        """Block until `done` holds. False if the time runs out or the link closes first."""
        deadline = self._clock.now() + (inf if timeout is None else timeout)
        with self._state:
            while self._pumping or not done():
                left = deadline - self._clock.now()
                if left <= 0 or self._closed:
                    return bool(done())
                self._clock.wait(self._state, left)
        return True

    def pump(self, now: float) -> None:
        """Take in what has arrived and send what is due. The thread does nothing else."""
        self._pumping = True
        try:
            self._pass_on_played()
            calls = self._take_in(now)
            while True:
                calls += self._pass_on_song(now)
                idle_at = self._pacer.idle_at
                if messages := self._take_out(now):
                    calls += self._transmit(messages, now, idle_at)
                    self._sound(messages)
                    calls += self._take_in(now)
                elif self._song_due() > now:
                    break
            for call in calls:
                call()
        finally:
            with self._queue():
                self._pumping = False

    def _serve(self) -> None:
        try:
            while self._await_work():
                self.pump(self._clock.now())
        finally:
            with self._queue():
                self._stop_song()
                self._closed = True
                if self._speaker:
                    self._speaker.unplug()

    def _await_work(self) -> bool:
        with self._state:
            while not (self._closed or self._inbox or self._played):
                left = min(self._pacer.due(), self._song_due()) - self._clock.now()
                if left <= 0:
                    break
                self._clock.wait(self._state, left)
            return not self._closed

    @contextmanager
    def _queue(self) -> Iterator[Pacer]:
        """Hold the lock, and afterwards wake whoever waits."""
        with self._state:
            yield self._pacer
            self._state.notify_all()

    def _linger(self, seconds: float) -> None:
        self.wait(lambda: False, max(0, seconds))

    def _arrived(self, data: bytes) -> None:
        with self._queue():
            self._inbox.append(data)

    def _take_out(self, now: float) -> list[bytes]:
        with self._state:
            if self._conversations:  # Nothing may disturb a store or a backup.
                self._pacer.cut_song()
            return [*self._pacer.take(now, self.twin.side, self.twin.performance)]

    def _keys_arrived(self, keyboard: Keyboard, data: bytes) -> None:
        with self._queue():
            if keyboard is self._keyboard:
                self._played += keyboard.messages(data, self.now())

    def _pass_on_played(self) -> None:
        with self._state:
            played, self._played = self._played, deque()
        for message in played:
            kind, claim = message[0] & 0xF0, self.on_control
            if kind == CONTROL and claim and claim(message[1], message[2]):
                continue
            if (struck := self.on_key) and starts_note(message):
                struck(message[1])
            with self._state:
                # A program change could send a store to the wrong slot.
                if self._keyboard and not (kind == PROGRAM and self._conversations):
                    self._keyboard.held.follow(message)
                    self._channels_played.add(message[0] & 15)
                    self._pacer.add_played(message)

    def _song_due(self) -> float:
        """While the unit is too busy for a song, it waits in the sequencer and not in the queue."""
        with self._state:
            if not self._song:
                return inf
            wanted_at = self._pacer.wants_song_at(self._song.awaits_set_up)
            return -inf if self._song.stopped else max(self._song.due(), wanted_at)

    def _pass_on_song(self, now: float) -> _Calls:
        with self._state:
            if not self._song or self._song_due() > now:
                return []
            if self._song.stopped:
                self._pacer.cut_song()
            self._queue_song(self._song.take(now, self.channel))
            if not self._song.stopped:
                return []
            self._song = None
            return _calls_to(self._on_song_end)

    def _queue_song(self, messages: list[bytes]) -> None:
        self._channels_played.update(m[0] & 15 for m in messages if starts_note(m))
        self._pacer.add_song(messages)

    def _stop_song(self) -> None:
        if self._song:
            self._song.stop(self.now())
            self._pacer.cut_song()
            self._queue_song(self._song.take(self.now(), self.channel))

    def _let_go_of_keys(self) -> None:
        for message in self._keyboard.held.let_go() if self._keyboard else []:
            self._pacer.add(message)

    def _transmit(self, messages: list[bytes], now: float, idle_at: float) -> _Calls:
        try:
            # The rest of a conversation must not follow a part that was lost.
            if self.lost or (self.failure and self._conversations):
                raise self.failure or cannot_send(self.name)
            adapted = map(for_early_firmware, messages) if self.early_firmware else messages
            leaving = [message for message in adapted if message]
            for message in leaving:
                self._note_leaving(message, now)
                if not self._remote:
                    self._port.send(message)
            if self._remote and leaving:
                in_song = self._song is not None or self._pacer.sent_from_song(now)
                self._remote.send_batch(leaving, now, idle_at, in_song)
        except LinkError as error:
            with self._state:
                known, self.failure = self.failure, error
                self._stop_song()
                self._pacer.clear()
            return [] if known else _calls_to(self.on_error, error)
        with self._state:
            self.failure = None
            for message in messages:
                self._listener.note_sent(message, now, self.round_trip)
            change = read_change(messages[0])
            exchanging = self._listener.recording is not None and messages[-1][0] == SYSEX
            if change and change.group is Group.SWITCH and not exchanging:
                return self._follow_press(messages) + _calls_to(self.on_change)
            if messages[0][0] != SYSEX and not exchanging:
                return self._follow_playing(messages)
            self._follow_exclusive(messages)
        return _calls_to(self.on_change)

    def _sound(self, messages: list[bytes]) -> None:
        with self._state:
            if self._speaker and self.failure:
                self._speaker.unplug()  # The ends of its notes will never come.
            elif self._speaker:
                for message in messages:
                    self._speaker.follow(self.twin, message)

    def _note_leaving(self, message: bytes, now: float) -> None:
        """Beforehand, since an echo can arrive before the port returns."""
        with self._state:
            self.traffic.note(now, Direction.OUT, message)
            self._listener.echo_filter.note_sent(message, now)
            if self._keyboard:
                self._keyboard.echo_filter.note_sent(message, now)

    def _follow_press(self, messages: list[bytes]) -> _Calls:
        twin = self.twin
        receives, operators = twin.setting(System.RECEIVE_CHANNEL), twin.operators
        chosen, edited, quick = side_effects.feed(twin, messages)
        if quick:
            self._pacer.was_quick()
        self._mutes.follow(twin, settled=twin.operators != operators)
        # With a cable back, the unit says for itself what was chosen.
        calls = self._report(None if self.two_way else chosen, edited)
        if receives != twin.setting(System.RECEIVE_CHANNEL) < OMNI:
            self.channel = twin.setting(System.RECEIVE_CHANNEL)
            self._pacer.readdress(self.channel)
            if self.two_way and not self.virtual:  # The unit may have been on another page.
                calls += _calls_to(self.on_doubt, Kind.SYSTEM)
        return calls

    def _follow_playing(self, messages: list[bytes]) -> _Calls:
        chosen, edited, _ = side_effects.feed(self.twin, messages)
        shows = edited or side_effects.chooses_program(messages)
        if shows:
            self._mutes.follow(self.twin, settled=True)
        return self._report(chosen, edited) + (_calls_to(self.on_change) if shows else [])

    def _follow_exclusive(self, messages: list[bytes]) -> None:
        twin = self.twin
        for message in messages:
            side = twin.side
            twin.receive(message)
            if twin.side and twin.side is not side and read_change(message):
                self._listener.note_crossing(twin.side)
            if (dump := read_dump(message)) and dump.kind is Kind.VCED:
                self._voice_unexplained = False  # A whole voice ends Compare.
        self._mutes.follow(twin, settled=self._pacer.empty or bool(self._conversations))

    def _take_in(self, now: float) -> _Calls:
        calls: _Calls = []
        with self._state:
            while self._inbox:
                for heard in self._listener.hear(self._inbox.popleft(), now):
                    calls += self._follow_heard(heard) + _calls_to(self.on_change) * heard.sound
                if self._listener.caught_up():
                    self._pacer.answered(now)
        return calls

    def _follow_heard(self, heard: ReceivedDumps) -> _Calls:
        twin, last = self.twin, heard.dumps[-1]
        if heard.origin is Origin.REQUEST:
            if heard.sound:
                twin.learn(heard.dumps, requested=True)
                self._mutes.follow(twin, settled=False)
            return []
        foreseen = last.kind in twin.owed
        self.seen_in_step &= self.virtual or foreseen
        self._voice_unexplained |= last.kind is Kind.VCED and not self.virtual
        if last.kind not in (Kind.VCED, Kind.PCED):
            if heard.sound:
                twin.learn(heard.dumps, requested=False)
            return [] if self._conversations else _calls_to(self.on_dump, last)
        if heard.origin is Origin.UNCLEAR or not heard.sound:
            return [] if self.virtual else _calls_to(self.on_doubt, last.kind)
        chosen, copy = side_effects.announced_by(heard.dumps), foreseen and twin.comparing
        if isinstance(chosen, Voice):
            self._mutes.hear(chosen, twin)
        twin.learn(heard.dumps, requested=False)
        self._mutes.follow(twin, settled=True)
        return [] if copy and isinstance(chosen, Voice) else self._report(chosen, [])

    def _report(self, chosen: Voice | Performance | None, edited: list[Record]) -> _Calls:
        if self._conversations:
            return []
        calls = [call for record in edited for call in _calls_to(self.on_edit, record)]
        if isinstance(chosen, Voice):
            return calls + _calls_to(self.on_voice, chosen)
        return calls + (_calls_to(self.on_performance, chosen) if chosen else [])


def _calls_to(callback: Callable[..., object] | None, *arguments: object) -> _Calls:
    return [partial(callback, *arguments)] if callback else []
