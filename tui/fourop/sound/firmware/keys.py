"""Which channel a key takes, in poly and in mono mode, and where its glide begins."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from fourop.sound.firmware.channels import FIRST_GLIDE, Action, Channel, Key, State
from fourop.sound.patch import Instrument

Writer = Callable[[Channel, Action], None]


class Keys(ABC):
    """One instrument's keys and pedals. In alternate assign one has every instrument's channels."""

    def __init__(self, channels: list[Channel], write: Writer) -> None:
        self.channels, self._write = channels, write
        self.sustain, self.portamento = False, True

    @property
    def instrument(self) -> Instrument:
        """The one whose receive channel, key limits and portamento apply."""
        return self.channels[0].part.instrument

    @property
    def glide_time(self) -> int:
        return self.instrument.voice["porta.time"] if self.portamento else 0

    def press(self, key: Key, softness: int) -> None:
        if key.number in self.instrument.keys:
            self._press(key, softness)

    @abstractmethod
    def lift(self, key: Key) -> None: ...

    @abstractmethod
    def lift_played(self) -> None:
        """All notes off. The pedal still holds them, and echoes carry on."""

    @abstractmethod
    def voice_loaded(self) -> None: ...

    def pedal(self, down: bool) -> None:
        self.sustain = down
        for channel in self.channels:
            if channel.state is State.SUSTAINED:
                self._let_go(channel)

    @abstractmethod
    def _press(self, key: Key, softness: int) -> None: ...

    def _attack(self, channel: Channel, key: Key, softness: int, start: int | None) -> None:
        """`start` is the pitch to glide from, if any."""
        if channel.state is not State.FREE:
            self._write(channel, Action.KEY_OFF)
        channel.state, channel.struck, channel.softness = State.HELD, key.number, softness
        channel.aim(key)
        channel.position = start if start is not None and self.glide_time else channel.target
        channel.part.key_on()
        self._write(channel, Action.KEY_ON)

    def _let_go(self, channel: Channel) -> None:
        channel.state = State.SUSTAINED if self.sustain else State.FREE
        if not self.sustain:
            self._write(channel, Action.KEY_OFF)


class PolyKeys(Keys):
    def __init__(self, channels: list[Channel], write: Writer) -> None:
        super().__init__(channels, write)
        self._oldest_first = list(channels)
        self._last_target = FIRST_GLIDE

    def lift(self, key: Key) -> None:
        """A key that went down twice has two channels, and needs lifting twice."""
        for channel in self.channels:
            if channel.state is State.HELD and channel.key == key:
                self._let_go(channel)
                return

    def lift_played(self) -> None:
        for channel in self.channels:
            if channel.state is State.HELD and channel.key and not channel.key.echo:
                self._let_go(channel)

    def voice_loaded(self) -> None:
        self._last_target = FIRST_GLIDE

    def _press(self, key: Key, softness: int) -> None:
        after = self.channels.index(self._oldest_first[-1]) + 1
        circle = self.channels[after:] + self.channels[:after]
        channel = next((each for each in circle if each.state is State.FREE), self._oldest_first[0])
        self._oldest_first.remove(channel)
        self._oldest_first.append(channel)
        self._attack(channel, key, softness, self._last_target)
        self._last_target = channel.target


class MonoKeys(Keys):
    """The second key down decides whether the highest or the lowest has priority."""

    def __init__(self, channels: list[Channel], write: Writer, most_keys: int) -> None:
        super().__init__(channels, write)
        self._channel, self._most_keys = channels[0], most_keys
        self._down: list[Key] = []
        self._upward = self._just_loaded = True

    @property
    def glide_time(self) -> int:
        """Fingered portamento ignores the switch."""
        return self.instrument.voice["porta.time"] if self._fingered else super().glide_time

    def lift(self, key: Key) -> None:
        if key not in self._down:
            return
        self._down.remove(key)
        if self._down:
            self._channel.aim(self._by_priority()[-1])
        else:
            self._let_go(self._channel)

    def lift_played(self) -> None:
        if played := [key for key in self._down if not key.echo]:
            self._down = [key for key in self._down if key.echo] + played[:1]
            self.lift(played[0])

    def voice_loaded(self) -> None:
        self._just_loaded = True

    @property
    def _fingered(self) -> bool:
        return bool(self.instrument.voice["porta.mode"])

    def _by_priority(self) -> list[Key]:
        return sorted(self._down, key=lambda key: key.number, reverse=not self._upward)

    def _press(self, key: Key, softness: int) -> None:
        channel = self._channel
        if not self._down or not channel.key:
            start = FIRST_GLIDE if self._just_loaded else channel.position
            self._attack(channel, key, softness, None if self._fingered else start)
            self._just_loaded = False
        elif len(self._down) == 1:
            self._upward = key.number > self._down[0].number
            channel.aim(key)
        elif (key.number >= channel.key.number) == self._upward:
            channel.aim(key)
        if len(self._down) == self._most_keys:
            self._down.remove(self._by_priority()[0])
        self._down.append(key)
