"""The receiving side of a sample dump. It finishes only with every packet intact."""

from math import inf

from fourop.core.errors import LinkError
from fourop.sound.audio.waves import Wave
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
    WAIT,
    Answer,
    Handshake,
    Header,
    LoopPoints,
    Message,
    Packet,
    Request,
    wave_of,
)

_PATIENCE = 0.5
_AFTERWORD = 0.1
"""How long loop points have to follow the last packet."""
_MOST_REQUESTS = 3
_MOST_SETBACKS = 12
"""Silences, and packets that are damaged, repeated or early, since the last step forward."""


class Receiver:
    def __init__(self, number: int | None, device: int) -> None:
        """With no `number` it asks for nothing, and takes the first dump from any device."""
        self.finished = False
        self._number, self._device = number, device
        self._header: Header | None = None
        self._loop: LoopPoints | None = None
        self._packets: dict[int, Packet] = {}
        self._next = 0
        """The first packet that is missing."""
        self._requests = self._setbacks = 0
        self._held = self._cancelled = False

    @property
    def packets(self) -> tuple[int, int]:
        return self._next, self._header.packet_count if self._header else 0

    @property
    def remark(self) -> str:
        if self._held:
            return "the sampler asks for a pause"
        if self._header:
            return ""
        return "start the dump on the sampler" if self._number is None else "asking the sampler"

    def wave(self) -> Wave:
        assert self._header
        header = self._header.with_loop(self._loop) if self._loop else self._header
        return wave_of(header, [self._packets[index] for index in range(self._next)])

    def begin(self) -> Step:
        if self._number is None:
            return Step(None, inf)
        if self._requests == _MOST_REQUESTS:
            raise LinkError(
                f"The sampler did not send sample {self._number}: check that it has one of that "
                f"number, that its device number is {self._device + 1}, and both MIDI cables."
            )
        self._requests += 1
        return Step(Request(self._number, self._device), HEADER_PATIENCE)

    def hear(self, message: Message) -> Step | None:
        if self._idle:
            return self._open(message) if isinstance(message, Header) else None
        if message.device not in (self._device, EVERY_DEVICE):
            return None
        match message:
            case Handshake() if self._whole:
                return None
            case Header() if self._whole:  # The next sample's packets may follow.
                self.finished = True
                return DONE
            case Header():
                return self._open(message)
            case Packet() if self._header:
                return self._take(message)
            case LoopPoints(loop=0) if self._header and message.number == self._header.number:
                self._loop = message
            case Handshake() if message.kind is WAIT:
                self._held = True
                return Step(None, LONGEST_WAIT)
            case Handshake() if message.kind is CANCEL:
                self._cancelled = True
                raise LinkError("The sampler cancelled the transfer: see what its display says.")
        return None

    def silence(self) -> Step:
        if self._held:
            raise waited_too_long()
        if not self._header:
            return self.begin()
        self.finished = self._whole
        return DONE if self.finished else self._setback(NAK, self._next)

    def farewell(self) -> Message | None:
        return None if self._cancelled or self._idle else self._answer(CANCEL, self._next).message

    @property
    def _idle(self) -> bool:
        return self._number is None and not self._header

    @property
    def _whole(self) -> bool:
        return self._header is not None and self._next == self._header.packet_count

    def _open(self, header: Header) -> Step:
        if self._packets:
            raise self._lost()
        repeated = self._header is not None
        self._header, self._device, self._held = header, header.device, False
        if self._number not in (None, header.number):
            raise LinkError(
                f"The sampler sent sample {header.number} instead of {self._number}: ask again, "
                "or start the dump on the sampler and give no number."
            )
        header.check()
        step = self._setback(ACK, 0) if repeated else self._answer(ACK, 0)
        # A sender that cannot hear the answer waits this long for it.
        return step._replace(patience=HEADER_PATIENCE + _PATIENCE)

    def _take(self, packet: Packet) -> Step | None:
        self._held = False
        index, before = nearest_index(packet.number, self._next), self._next
        if not packet.intact:  # Its number may be the very part that is damaged.
            return self._setback(NAK, index if index == before - 1 else before)
        if not 0 <= index < self.packets[1]:
            return None
        self._packets[index] = packet
        while self._next in self._packets:
            self._next += 1
        if self._next == before:
            return self._setback(NAK, before) if index > before else self._setback(ACK, index)
        self._setbacks = 0
        return self._answer(ACK, index)

    def _setback(self, kind: Answer, index: int) -> Step:
        self._setbacks += 1
        if self._setbacks < _MOST_SETBACKS:
            return self._answer(kind, index)
        if not self._whole:
            raise self._lost()
        self.finished = True
        return DONE

    def _answer(self, kind: Answer, index: int) -> Step:
        patience = _AFTERWORD if self._whole else _PATIENCE
        return Step(Handshake(kind, index % PACKET_NUMBERS, self._device), patience)

    def _lost(self) -> LinkError:
        done, count = self.packets
        return LinkError(
            f"Packet {done + 1:,} of {count:,} did not arrive intact, so nothing was kept: try "
            "again, and if it keeps happening try another cable or MIDI interface."
        )
