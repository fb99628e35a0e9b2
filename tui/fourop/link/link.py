"""The one way out: everything that can be asked of a port and its paced queue."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Self

from fourop.core.errors import LinkError
from fourop.core.midi import ALL_NOTES_OFF, control, note_on
from fourop.link.edits import (
    as_held,
    block_edits,
    block_edits_between,
    block_steps,
    changes_between,
    voice_steps,
)
from fourop.link.keyboard import Keyboard
from fourop.link.listener import Reply
from fourop.link.sender import Sender
from fourop.link.sequencer import Sequencer
from fourop.ports.opening import open_input
from fourop.ports.port import Source, VirtualPort, cannot_send
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import (
    GROUPS,
    OMNI,
    Button,
    Change,
    Group,
    System,
    operators_change,
)
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit

if TYPE_CHECKING:
    from fourop.sound.audio.speaker import Speaker

_MOST_REPEATS = 2
_LONGEST_CLOSE = 5.0
_LONGEST_LINGER = 0.5


class Link(Sender):
    """Any thread may call its methods, and only the waits, `merge` and `close` block.

    The callbacks run on the link's thread, so they should hand over their news and return.
    """

    @classmethod
    def to_virtual(cls, unit: Unit, speaker: "Speaker | None" = None) -> Self:
        receives = unit.setting(System.RECEIVE_CHANNEL)
        link = cls(VirtualPort(unit, speaker), None, 0 if receives >= OMNI else receives)
        link.twin = deepcopy(unit)
        link._mutes.follow(link.twin, settled=True)
        return link

    @property
    def keyboard(self) -> str | None:
        """The name of the port that is merged in."""
        return self._keyboard.source.name if self._keyboard else None

    def send(self, message: bytes) -> None:
        with self._queue() as pacer:
            pacer.add(message)

    def send_together(self, messages: Sequence[bytes]) -> None:
        """With no pause between them, and merged with nothing."""
        with self._queue() as pacer:
            pacer.add_together(messages)

    def send_foreign(self, message: bytes, pause: float = 0.0) -> None:
        """SysEx for another instrument: unchanged, in order, and with `pause` seconds after it."""
        with self._queue() as pacer:
            pacer.add_foreign(message, pause)

    def send_voice(self, voice: Voice) -> None:
        """Fill the edit buffer, where it can be heard."""
        channel = self.channel
        with self._queue() as pacer:
            pacer.add_whole(
                (Group.VCED, Group.ACED),
                lambda: voice_steps(voice, self.operators, self.twin, channel, self.early_firmware),
            )

    def send_block(self, block: Block) -> None:
        """The whole of a performance, a setup or a tuning."""
        if block.kind is Kind.SYSTEM:  # As changes, so that the link can follow its channel.
            for edit in block_edits(as_held(block), range(block.kind.size), None):
                self.send_changes(*edit)
            return
        steps = partial(block_steps, as_held(block), channel=self.channel)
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
            self._mutes.operators = on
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
            old, self._keyboard = self._keyboard, Keyboard(source, self.traffic) if source else None
        if old:
            with self._keyboard_in_use:
                old.source.close()
        if self._keyboard:
            self._keyboard.source.listen(partial(self._keys_arrived, self._keyboard))

    def port_present(self) -> bool:
        with self._port_in_use:
            return not self.lost and self._port.present()

    def confirm_sent(self) -> None:
        """Raise unless all that has left the queue has left the port too."""
        if self._remote:
            self._remote.confirm()
        # A port that has gone takes bytes without complaint.
        if not self.port_present():
            raise self.why_gone()

    def why_gone(self) -> LinkError:
        return (self._remote and self._remote.failure) or cannot_send(self.name)

    def if_cut_off(self, messages: Sequence[bytes]) -> None:
        """What the far end of a line is to send should it drop. Without a line, nobody can."""
        if self._remote:
            self._remote.if_cut_off(messages)

    def keyboard_present(self) -> bool:
        with self._keyboard_in_use:
            return not self._keyboard or self._keyboard.source.present()

    def lose_port(self) -> None:
        """Let go of a port that has vanished. Whatever is sent from now on fails."""
        with self._queue() as pacer:
            self.lost, self.failure = True, self.why_gone()
            self._sound([])
            self._stop_song()
            pacer.clear()
        self.wait(lambda: True)  # A message may be on its way to the port.
        # JACK frees a dead server's clients when the next is opened, so none may be left.
        self.merge_from(None)
        with self._port_in_use:
            self._port.close()

    @contextmanager
    def conversing(self) -> Iterator[None]:
        """What the unit loads inside the block is not the user's choice, so it is not reported."""
        with self.turn:
            with self._state:
                self._conversations += 1
            try:
                yield
            finally:
                with self._state:
                    self._conversations -= 1

    @contextmanager
    def recording(self) -> Iterator[list[list[Dump]]]:
        """The dumps that arrive inside the block. The twin hears only those given to `learn`."""
        with self._state:
            runs = self._listener.recording = []
        try:
            yield runs
        finally:
            with self._state:
                self._listener.recording = None
                self.twin.owed.clear()

    def learn(self, run: list[Dump]) -> None:
        """Give the twin an answer that was recorded."""
        with self._state:
            self.twin.learn(run, requested=True)
            self._mutes.follow(self.twin, settled=False)

    def left_compare(self) -> None:
        """The unit has been led out of Compare, if it was there."""
        with self._state:
            self._voice_unexplained = self.twin.comparing = False

    def unanswered(self) -> None:
        """Nobody took up the last request, so nobody is busy with it."""
        with self._queue() as pacer:
            pacer.answered(self.now())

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

    @contextmanager
    def overhearing(self) -> Iterator[deque[bytes]]:
        """The SysEx that arrives inside the block, to be taken from the left after a `wait`.

        It includes our own, if a cable echoes it. A message that was cut short has no F7.
        """
        heard: deque[bytes] = deque()
        echo_filter = self._listener.echo_filter
        with self._state:
            echo_filter.drop_stalled(self.now())
            echo_filter.overhearers.append(heard)
        try:
            yield heard
        finally:
            with self._state:
                echo_filter.overhearers = [
                    each for each in echo_filter.overhearers if each is not heard
                ]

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
        while self.before_close:
            self.before_close.pop()()
        self.on_voice = self.on_performance = self.on_edit = self.on_change = self.on_error = None
        self.on_doubt = self.on_dump = None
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
        if not self.lost:
            self._port.close()
        while self.on_close:
            self.on_close.pop()()
