"""Sample dumps over a link. They block, so call them from a worker or a command."""

import math
from collections import deque

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.core.progress import Progress
from fourop.link.link import Link
from fourop.sound.audio.waves import Wave
from fourop.transfers.conversations import finish, require_two_way
from fourop.tx16w.transfers.receiver import Receiver
from fourop.tx16w.transfers.sender import Sender
from fourop.tx16w.transfers.steps import Side, Step
from fourop.tx16w.waves.sds import dump, parse

UNCONFIRMED = "The sampler confirmed nothing, so check on its display that the wave arrived."

_GLANCE = 0.1
"""How soon a wish to cancel is noticed."""
_PACKET_SECONDS = wire_time(127)
_PACE_PACKETS = 100


def send_sample(link: Link, wave: Wave, number: int, device: int, progress: Progress) -> bool:
    """Send a wave that has been `fitted`. `number` and `device` count from 0.

    True if the sampler confirmed every packet, and False if it confirmed none, as with a one-way
    cable: then say `UNCONFIRMED`. Anything between is a LinkError.
    """
    header, packets = dump(wave, number=number, device=device)
    sender = Sender(header, packets)
    _carry_out(link, sender, progress)
    if 0 < sender.confirmed < len(packets):
        raise LinkError(
            f"The sampler confirmed only {sender.confirmed:,} of {len(packets):,} packets, so its "
            "wave may be damaged: check the MIDI cables, and send it again."
        )
    return sender.confirmed > 0


def receive_sample(link: Link, number: int | None, device: int, progress: Progress) -> Wave:
    """Ask for a sample; or with no `number`, wait for a dump that is started on the sampler."""
    require_two_way(link)
    receiver = Receiver(number, device)
    _carry_out(link, receiver, progress)
    return receiver.wave()


def _carry_out(link: Link, side: Side, progress: Progress) -> None:
    progress.check()
    gauge = _Gauge(side, progress)
    with link.overhearing() as heard:
        try:
            deadline = _take(link, side.begin())
            while not side.finished:
                gauge.show(link.now())
                link.wait(lambda: heard, min(_GLANCE, deadline - link.now()))
                progress.check()
                if step := _next_step(link, side, heard, deadline):
                    deadline = _take(link, step)
        except BaseException:
            if farewell := side.farewell():
                link.send_foreign(farewell.message())
                link.drain()
            raise


def _next_step(link: Link, side: Side, heard: deque[bytes], deadline: float) -> Step | None:
    while heard:
        message = parse(heard.popleft())
        if step := message and side.hear(message):
            return step
    if not link.port_present():
        raise LinkError(f"{link.name} is disconnected: plug it in, and start the transfer again.")
    return side.silence() if link.now() >= deadline else None


def _take(link: Link, step: Step) -> float:
    """Returns the time at which its patience runs out."""
    if step.message:
        link.send_foreign(step.message.message())
        finish(link)
    return link.now() + step.patience + link.round_trip


class _Gauge:
    """Reports the time left, going by the pace of the latest packets."""

    def __init__(self, side: Side, progress: Progress) -> None:
        self._side, self._progress = side, progress
        self._marks: deque[tuple[int, float]] = deque(maxlen=_PACE_PACKETS)

    def show(self, now: float) -> None:
        done, count = self._side.packets
        if done and (not self._marks or done > self._marks[-1][0]):
            self._marks.append((done, now))
        seconds = math.ceil((count - done) * self._pace())
        left = f"{seconds // 60}:{seconds % 60:02} left" if count else ""
        text = ", ".join(filter(None, (left, self._side.remark)))
        self._progress.report(done / count if count else 0, text)

    def _pace(self) -> float:
        if len(self._marks) < 2:
            return _PACKET_SECONDS
        (first, began), (last, ended) = self._marks[0], self._marks[-1]
        return (ended - began) / (last - first)
