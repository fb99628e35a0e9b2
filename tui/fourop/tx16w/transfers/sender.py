"""The sending side of a sample dump.

The standard goes on after 20 ms of silence, which would lose a dropped packet. That is done only
for a partner that is not answering. One that is gets longer, and then the packet again.
"""

from collections.abc import Sequence

from fourop.core.errors import LinkError
from fourop.tx16w.transfers.steps import (
    DONE,
    EVERY_DEVICE,
    HEADER_PATIENCE,
    LONGEST_WAIT,
    Step,
    nearest_index,
    waited_too_long,
)
from fourop.tx16w.waves.sds import (
    ACK,
    CANCEL,
    NAK,
    PACKET_NUMBERS,
    Handshake,
    Header,
    Message,
    Packet,
)

_HEADER = -1
"""Its place among the packets."""
_OPEN_LOOP_PAUSE = 0.02
_FIRST_PATIENCE = 0.25
_MOST_SILENCES, _MOST_REFUSALS = 6, 10


class Sender:
    def __init__(self, header: Header, packets: Sequence[Packet]) -> None:
        self.finished = False
        self._header, self._packets = header, packets
        self._index = _HEADER
        self._confirmed: set[int] = set()
        self._repeated: set[int] = set()
        self._answering = self._held = self._cancelled = False
        self._silences = self._refusals = 0

    @property
    def packets(self) -> tuple[int, int]:
        return max(0, self._index), len(self._packets)

    @property
    def remark(self) -> str:
        if self._held:
            return "the sampler asks for a pause"
        if self._index == _HEADER:
            return "waiting for the sampler"
        return "" if self._answering else "unconfirmed"

    @property
    def confirmed(self) -> int:
        """How many packets the partner has said that it has."""
        return len(self._confirmed - {_HEADER})

    def begin(self) -> Step:
        return self._offer()

    def hear(self, message: Message) -> Step | None:
        if not isinstance(message, Handshake):
            return None
        if message.device not in (self._header.device, EVERY_DEVICE):
            return None
        if message.kind is CANCEL:
            self._cancelled = True
            raise LinkError(
                "The sampler cancelled the transfer: check that its memory protect is off, "
                "and that it has room for the wave."
            )
        was_held, self._held = self._held, message.kind not in (ACK, NAK)
        if self._held:
            self._answering = True
            return Step(None, LONGEST_WAIT)
        index = self._meant_by(message.number)
        step = self._accepted(index) if message.kind is ACK else self._refused(index)
        return step or (Step(None, self._patience) if was_held else None)

    def silence(self) -> Step:
        if self._held:
            raise waited_too_long()
        self._silences += 1
        if self._answering and self._silences < _MOST_SILENCES:
            return self._repeat()
        self._answering = False
        return self._advance()

    def farewell(self) -> Message | None:
        number = max(0, self._index) % PACKET_NUMBERS
        return None if self._cancelled else Handshake(CANCEL, number, self._header.device)

    def _meant_by(self, number: int) -> int:
        index = nearest_index(number, self._index)
        # The header and the first packet are both answered as number 0, and the header first.
        late = index == 0 and _HEADER not in self._confirmed
        return _HEADER if late or self._index == _HEADER else index

    def _accepted(self, index: int) -> Step | None:
        if index in self._confirmed or not _HEADER <= index <= self._index:
            return None
        self._confirmed.add(index)
        self._answering = True
        return self._advance() if index == self._index else Step(None, self._patience)

    def _refused(self, index: int) -> Step | None:
        if index == self._index:
            self._answering = True
            self._refusals += 1
            if self._refusals < _MOST_REFUSALS:
                return self._repeat()
        elif not _HEADER <= index < self._index or self._is_safe(index):
            return None
        what = "the header" if index == _HEADER else f"packet {index + 1:,}"
        raise LinkError(
            f"The sampler did not get {what} intact, so the transfer was cancelled: send the wave "
            "again, and if it keeps happening try another cable or MIDI interface."
        )

    def _is_safe(self, index: int) -> bool:
        """A second copy replaces the first, even if the first was good."""
        return index in self._confirmed and index not in self._repeated

    def _advance(self) -> Step:
        self._silences = self._refusals = 0
        self._index += 1
        self.finished = self._index == len(self._packets)
        return DONE if self.finished else self._offer()

    def _repeat(self) -> Step:
        self._repeated.add(self._index)
        return self._offer()

    def _offer(self) -> Step:
        message = self._header if self._index == _HEADER else self._packets[self._index]
        return Step(message, self._patience)

    @property
    def _patience(self) -> float:
        if self._index == _HEADER:
            return HEADER_PATIENCE
        return _FIRST_PATIENCE * (1 + self._silences) if self._answering else _OPEN_LOOP_PAUSE
