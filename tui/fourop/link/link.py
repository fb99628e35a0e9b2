"""The one way out: a port, its paced queue, the twin, and the thread that serves them."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from math import inf
from typing import Self

from fourop.core.errors import LinkError
from fourop.core.midi import ALL_NOTES_OFF, CONTROL, PROGRAM, SYSEX, control, note_on, starts_note
from fourop.core.record import Record
from fourop.link import outcome, wholes
from fourop.link.cues import edits_sound
from fourop.link.edits import as_held, block_edits, block_edits_between, changes_between
from fourop.link.keyboard import Keyboard
from fourop.link.listener import Listener, Reply
from fourop.link.pacer import Pacer
from fourop.link.pauses import Pauses
from fourop.link.port import Port, Source, VirtualPort
from fourop.link.ports import open_input
from fourop.link.sequencer import Sequencer
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import (
    ALL_ON,
    GROUPS,
    OMNI,
    Button,
    Change,
    Group,
    System,
    operators_change,
    read_change,
)
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit

_Calls = list[Callable[[], object]]
"""The callbacks that are owed, to be made once the lock is let go."""

_MOST_REPEATS = 2
_LONGEST_CLOSE = 5.0
_LONGEST_LINGER = 0.5


class Clock:
    """Real time. Tests pass one that pumps the link instead of sleeping."""

    def now(self) -> float:
        return time.monotonic()

    def wait(self, condition: threading.Condition, seconds: float) -> None:
        condition.wait(None if seconds == inf else seconds)


class Link:
    """Any thread may call its methods, and only the waits, `merge` and `close` block.

    The callbacks run on the link's thread, so they should hand over their news and return.
    """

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
        self.on_control: Callable[[int, int], bool] | None = None
        """Offered each of the keyboard's controllers and its value. True keeps it from the unit."""
        self.on_change: Callable[[], object] | None = None
        """Called when the twin may have changed."""
        self.on_error: Callable[[LinkError], object] | None = None
        self.on_close: list[Callable[[], object]] = []
        """Called once the last message has left."""

        self._port = port
        self._clock = clock or Clock()
        self._pacer = Pacer(pauses)
        self._listener = Listener()
        self._operators: tuple[bool, ...] = ALL_ON
        self._inbox: deque[bytes] = deque()
        self._keyboard: Keyboard | None = None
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

    @classmethod
    def to_virtual(cls, unit: Unit) -> Self:
        receives = unit.setting(System.RECEIVE_CHANNEL)
        link = cls(VirtualPort(unit), None, 0 if receives >= OMNI else receives)
        link.twin = deepcopy(unit)
        return link

    @property
    def keyboard(self) -> str | None:
        """The name of the port that is merged in."""
        return self._keyboard.source.name if self._keyboard else None

    @property
    def early_firmware(self) -> bool:
        """Whether the unit's system dump has shown it to be version 1.0."""
        return self._listener.early_firmware

    def start(self) -> Self:
        self._thread.start()
        return self

    def send(self, message: bytes) -> None:
        with self._queue() as pacer:
            pacer.add(message)

    def send_voice(self, voice: Voice) -> None:
        """Fill the edit buffer, where it can be heard."""
        channel = self.channel
        with self._queue() as pacer:
            pacer.add_whole(
                (Group.VCED, Group.ACED),
                lambda: wholes.voice_steps(
                    voice, self._operators, self.twin, channel, self.early_firmware
                ),
            )

    def send_performance(self, performance: Performance) -> None:
        """Fill the edit buffer, where it can be heard."""
        self.send_block(performance)

    def send_block(self, block: Block) -> None:
        """The whole of a performance, a setup or a tuning."""
        if block.kind is Kind.SYSTEM:  # As changes, so that the link can follow its channel.
            for edit in block_edits(as_held(block), range(block.kind.size), None):
                self.send_changes(*edit)
            return
        steps = partial(wholes.block_steps, as_held(block), channel=self.channel)
        with self._queue() as pacer:
            pacer.add_whole((GROUPS[block.kind],), lambda: steps(self.twin))

    def change_voice(self, old: Voice, new: Voice) -> None:
        changes = changes_between(old, new)
        if changes is None:
            self.send_voice(new)
            return
        with self._queue() as pacer:
            for change in changes:
                pacer.add(change.message(self.channel))

    def change(self, old: Block, new: Block) -> None:
        """Edit a performance, a setup or a tuning."""
        edits = block_edits_between(old, new)
        if edits is None:
            self.send_block(new)
        for edit in edits or []:
            self.send_changes(*edit)

    def send_changes(self, first: Change, *then: Change) -> None:
        """Changes that are not to be parted. The link follows one that moves the unit's channel."""
        with self._queue() as pacer:
            pacer.add(*(change.message(self.channel) for change in (first, *then)))
            moves = (first.group, first.number) == (Group.SYSTEM, System.RECEIVE_CHANNEL)
            if moves and first.value < OMNI:
                self.channel = first.value

    def set_operators(self, on: tuple[bool, ...]) -> None:
        """Switch operators on and off; OP1 comes first."""
        with self._queue() as pacer:
            self._operators = on
            pacer.add(operators_change(on).message(self.channel))

    def press(self, button: Button, repeat: bool = False) -> None:
        """A `repeat`, from a key that is held, is dropped once a few are waiting."""
        with self._queue() as pacer:
            messages = [change.message(self.channel) for change in button.changes()]
            if not repeat or pacer.waiting(messages) < _MOST_REPEATS:
                pacer.add_together(messages)

    def play(
        self,
        notes: Iterable[int],
        velocity: int,
        seconds: float,
        after_edits: bool = False,
        channels: Iterable[int] | None = None,
    ) -> None:
        """Notes go ahead of waiting edits, unless they are there to let those be heard."""
        used = sorted({self.channel} if channels is None else set(channels))
        if note_ons := [note_on(channel, note, velocity) for note in notes for channel in used]:
            with self._queue() as pacer:
                self._channels_played.update(used)
                pacer.add_notes(note_ons, seconds, after_edits)

    def now(self) -> float:
        return self._clock.now()

    def play_song(self, song: Sequencer, on_end: Callable[[], object]) -> None:
        """Take messages from `song` as they fall due, in place of any other."""
        with self._queue():
            self._stop_song()
            self._song, self._on_song_end = song, on_end
            if self._closing:
                self._stop_song()

    @contextmanager
    def between_notes(self) -> Iterator[float]:
        """The song may be changed inside the block, which is given the time."""
        with self._queue():
            yield self.now()

    def panic(self) -> None:
        with self._queue() as pacer:
            self._stop_song()
            pacer.end_notes()
            self._let_go_of_keys()
            for channel in sorted({self.channel, *self._channels_played}):
                pacer.add(control(channel, ALL_NOTES_OFF, 0))

    def merge(self, name: str | None, api: str | None = None) -> None:
        """Pass a keyboard's port through to the unit; None stops doing so."""
        if name and name == self.keyboard:
            return
        self.merge_from(open_input(name, api) if name else None)

    def merge_from(self, source: Source | None) -> None:
        with self._queue():
            self._let_go_of_keys()
            self._played.clear()
            old, self._keyboard = self._keyboard, Keyboard(source) if source else None
        if old:
            old.source.close()
        if self._keyboard:
            self._keyboard.source.listen(partial(self._keys_arrived, self._keyboard))

    @contextmanager
    def conversing(self) -> Iterator[None]:
        """What the unit loads inside the block is not the user's choice, so it is not reported."""
        with self._state:
            self._conversations += 1
        try:
            yield
        finally:
            with self._state:
                self._conversations -= 1

    @contextmanager
    def expecting(self, kind: Kind, overheard: bool = False) -> Iterator[Reply]:
        """Catch the answer to a request that is sent inside the block, or overhear a dump."""
        reply = Reply(kind, overheard)
        with self._state:
            self._listener.awaited.append(reply)
        try:
            yield reply
        finally:
            with self._state:
                self._listener.awaited = [r for r in self._listener.awaited if r is not reply]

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

    def drain(self, timeout: float | None = None) -> bool:
        """Block until everything queued has crossed the wire."""
        drained = self.wait(lambda: self._pacer.empty, timeout)
        if drained:
            self._linger(self._pacer.sent_by - self._clock.now())
        return drained

    def settle(self) -> None:
        """Block until the unit has also had the time to act on it all."""
        self.drain()
        self._linger(self._pacer.unit_free_at - self._clock.now())

    def close(self) -> None:
        """Send what is waiting, end the notes that are sounding, and let go of the port."""
        self.on_voice = self.on_performance = self.on_edit = self.on_change = self.on_error = None
        with self._queue():
            self._stop_song()
            self._closing, self._song = True, None
        self.merge_from(None)
        self.drain(_LONGEST_CLOSE)
        with self._queue() as pacer:
            pacer.clear()
            pacer.end_notes()
        self.drain(_LONGEST_CLOSE)
        # The next program to use the port cannot know that the unit is still busy.
        self._linger(min(self._pacer.unit_free_at - self._clock.now(), _LONGEST_LINGER))
        with self._queue():
            self._closed = True
        if self._thread.is_alive():
            self._thread.join(_LONGEST_CLOSE)
        self._port.close()
        while self.on_close:
            self.on_close.pop()()

    def pump(self, now: float) -> None:
        """Take in what has arrived and send what is due. The thread does nothing else."""
        self._pumping = True
        try:
            self._pass_on_played()
            calls = self._take_in(now) + self._pass_on_song(now)
            while messages := self._take_out(now):
                calls += self._transmit(messages, now) + self._take_in(now)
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
            return [*self._pacer.take(now, self.twin.side)]

    def _keys_arrived(self, keyboard: Keyboard, data: bytes) -> None:
        with self._queue():
            if keyboard is self._keyboard:
                self._played += keyboard.messages(data)

    def _pass_on_played(self) -> None:
        with self._state:
            played, self._played = self._played, deque()
        for message in played:
            kind, claim = message[0] & 0xF0, self.on_control
            if kind == CONTROL and claim and claim(message[1], message[2]):
                continue
            with self._state:
                # A program change could send a store to the wrong slot.
                if self._keyboard and not (kind == PROGRAM and self._conversations):
                    self._keyboard.passed_on(message)
                    self._channels_played.add(message[0] & 15)
                    self._pacer.add_played(message)

    def _song_due(self) -> float:
        """While a dump holds the song up, it waits in the sequencer and not in the queue."""
        return self._song.due() if self._song and not self._pacer.holds_song else inf

    def _pass_on_song(self, now: float) -> _Calls:
        with self._state:
            if not self._song or self._song_due() > now:
                return []
            self._queue_song(self._song.take(now, self.channel))
            if not self._song.stopped:
                return []
            self._song = None
            return _owed(self._on_song_end)

    def _queue_song(self, messages: list[bytes]) -> None:
        if self._conversations:  # Nothing may disturb a store or a backup.
            messages = [
                message
                for message in messages
                if not (message[0] == SYSEX or edits_sound(message) or starts_note(message))
            ]
        self._channels_played.update(m[0] & 15 for m in messages if starts_note(m))
        self._pacer.add_song(messages)

    def _stop_song(self) -> None:
        if self._song:
            self._song.stop(self.now())
            self._queue_song(self._song.take(self.now(), self.channel))

    def _let_go_of_keys(self) -> None:
        for message in self._keyboard.let_go() if self._keyboard else []:
            self._pacer.add(message)

    def _transmit(self, messages: list[bytes], now: float) -> _Calls:
        try:
            for message in messages:
                if sent := wholes.for_early_firmware(message) if self.early_firmware else message:
                    self._port.send(sent)
        except LinkError as error:
            with self._state:
                self.failure = error
                self._stop_song()
                self._pacer.clear()
            return _owed(self.on_error, error)
        with self._state:
            self.failure = None
            for message in messages:
                self._listener.note_sent(message, now)
            change = read_change(messages[0])
            if change and change.group is Group.SWITCH:
                return self._follow_press(messages) + _owed(self.on_change)
            if messages[0][0] != SYSEX:
                return self._follow_playing(messages)
            for message in messages:
                self.twin.receive(message)
        return _owed(self.on_change)

    def _follow_press(self, messages: list[bytes]) -> _Calls:
        twin = self.twin
        receives, operators = twin.setting(System.RECEIVE_CHANNEL), twin.operators
        chosen, edited, quick = outcome.feed(twin, messages)
        if quick:
            self._pacer.was_quick()
        if twin.operators != operators:
            self._operators = twin.operators
        if receives != twin.setting(System.RECEIVE_CHANNEL) < OMNI:
            self.channel = twin.setting(System.RECEIVE_CHANNEL)
            self._pacer.readdress(self.channel)
        # With a cable back, the unit says for itself what was chosen.
        return self._report(None if self.two_way else chosen, edited)

    def _follow_playing(self, messages: list[bytes]) -> _Calls:
        chosen, edited, _ = outcome.feed(self.twin, messages)
        shows = edited or outcome.chooses_program(messages)
        return self._report(chosen, edited) + (_owed(self.on_change) if shows else [])

    def _take_in(self, now: float) -> _Calls:
        calls: _Calls = []
        with self._state:
            while self._inbox:
                for dumps, requested in self._listener.hear(self._inbox.popleft(), now):
                    comparing = self.twin.comparing
                    self.twin.learn(dumps, requested)
                    if not requested and not comparing:
                        calls += self._report(outcome.announced_by(dumps), [])
                    calls += _owed(self.on_change)
        return calls

    def _report(self, chosen: Voice | Performance | None, edited: list[Record]) -> _Calls:
        if self._conversations:
            return []
        calls = [call for record in edited for call in _owed(self.on_edit, record)]
        if isinstance(chosen, Voice):
            self._operators = ALL_ON
            return calls + _owed(self.on_voice, chosen)
        return calls + (_owed(self.on_performance, chosen) if chosen else [])


def _owed(callback: Callable[..., object] | None, *arguments: object) -> _Calls:
    return [partial(callback, *arguments)] if callback else []
