"""Which operators are switched on. No dump says, so it is worked out from what is sent."""

from collections import deque

from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit


class Mutes:
    def __init__(self) -> None:
        self.operators: tuple[bool, ...] = ALL_ON
        """As they will be once all that waits has been sent. OP1 comes first."""
        self._names: deque[str] = deque(maxlen=2)
        """The last two voices in the edit buffer."""

    def follow(self, twin: Unit, settled: bool) -> None:
        """`settled` is false while a change of ours may still be waiting."""
        if twin.voice and twin.voice.name not in self._names:
            self._names.append(twin.voice.name)
        if settled and twin.operators:
            self.operators = twin.operators

    def hear(self, voice: Voice, twin: Unit) -> None:
        """Choosing a voice switches all on. Compare does not, and sends one just seen."""
        stored = None if twin.slot is None else twin.voice_name(twin.slot)
        if voice.name not in (*self._names, stored):
            self.operators = ALL_ON
