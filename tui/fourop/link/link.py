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
from fourop.core.midi import ALL_NOTES_OFF, SYSEX, control, note_on
from fourop.link.edits import changes_between
from fourop.link.listener import Listener, Reply
from fourop.link.pacer import Pacer
from fourop.link.pauses import Pauses
from fourop.link.port import Port, VirtualPort
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON, OMNI, Button, System, operators_change
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit

_LONGEST_CLOSE = 5.0
_LONGEST_LINGER = 0.5


class Clock:
    """Real time. Tests pass one that pumps the link instead of sleeping."""

    def now(self) -> float:
        return time.monotonic()

    def wait(self, condition: threading.Condition, seconds: float) -> None:
        condition.wait(None if seconds == inf else seconds)


class Link:
    """Any thread may call its methods, and only `wait`, `drain` and `close` block.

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
        self.on_voice: Callable[[Voice], object] | None = None
        """Called with a voice that was chosen on the unit."""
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

    def start(self) -> Self:
        self._thread.start()
        return self

    def send(self, message: bytes) -> None:
        with self._queue() as pacer:
            pacer.add(message)

    def send_voice(self, voice: Voice) -> None:
        dumps = [dump.message(self.channel) for dump in voice.dumps()]
        with self._queue() as pacer:
            # A whole voice switches every operator on.
            mutes = operators_change(self._operators).message(self.channel)
            pacer.add_voice(dumps, then=[] if all(self._operators) else [mutes])

    def change_voice(self, old: Voice, new: Voice) -> None:
        changes = changes_between(old, new)
        if changes is None:
            self.send_voice(new)
            return
        with self._queue() as pacer:
            for change in changes:
                pacer.add(change.message(self.channel))

    def set_operators(self, on: tuple[bool, ...]) -> None:
        """Switch operators on and off; OP1 comes first."""
        with self._queue() as pacer:
            self._operators = on
            pacer.add(operators_change(on).message(self.channel))

    def press(self, button: Button) -> None:
        with self._queue() as pacer:
            pacer.add_together([change.message(self.channel) for change in button.changes()])

    def play(
        self, notes: Iterable[int], velocity: int, seconds: float, after_edits: bool = False
    ) -> None:
        """Notes go ahead of waiting edits, unless they are there to let those be heard."""
        if note_ons := [note_on(self.channel, note, velocity) for note in notes]:
            with self._queue() as pacer:
                pacer.add_notes(note_ons, seconds, after_edits)

    def panic(self) -> None:
        with self._queue() as pacer:
            pacer.end_notes()
            pacer.add(control(self.channel, ALL_NOTES_OFF, 0))

    @contextmanager
    def expecting(self, kind: Kind) -> Iterator[Reply]:
        """Catch the answer to a request that is sent inside the block."""
        reply = Reply(kind)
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
            self._linger(self._pacer.wire_free_at - self._clock.now())
        return drained

    def close(self) -> None:
        """Send what is waiting, end the notes that are sounding, and let go of the port."""
        self.on_voice = self.on_change = self.on_error = None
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
            calls = self._take_in(now)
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
                self._closed = True

    def _await_work(self) -> bool:
        with self._state:
            while not (self._closed or self._inbox):
                left = self._pacer.due() - self._clock.now()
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

    def _transmit(self, messages: list[bytes], now: float) -> list[Callable[[], object]]:
        """Returns the callbacks that are owed, to be made once the sending is done."""
        try:
            for message in messages:
                self._port.send(message)
        except LinkError as error:
            with self._state:
                self.failure = error
                self._pacer.clear()
            return [partial(on_error, error)] if (on_error := self.on_error) else []
        with self._state:
            self.failure = None
            for message in messages:
                self._listener.note_sent(message, now)
                self.twin.receive(message)
        is_note = messages[0][0] != SYSEX and len(messages[0]) != 2
        return [on_change] if (on_change := self.on_change) and not is_note else []

    def _take_in(self, now: float) -> list[Callable[[], object]]:
        calls: list[Callable[[], object]] = []
        with self._state:
            while self._inbox:
                for dumps, requested in self._listener.hear(self._inbox.popleft(), now):
                    self.twin.learn(dumps, requested)
                    if dumps[-1].kind is Kind.VCED and not requested:
                        self._operators = ALL_ON
                        if on_voice := self.on_voice:
                            calls.append(partial(on_voice, Voice.from_dumps(dumps)))
                    if on_change := self.on_change:
                        calls.append(on_change)
        return calls
