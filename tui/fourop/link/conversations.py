"""Exchanges that wait for the unit. They block, so call them from a worker or a command."""

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.link.link import Link
from fourop.link.listener import Reply
from fourop.link.readback import same_performance, same_sound
from fourop.tx81z.dumps import Dump, Kind, request
from fourop.tx81z.messages import OMNI, Button, System
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice

_PATIENCE = 2.0
_TRIES = 2
# How long the likely channel, and then each other one, has before the next is tried.
_FIRST_GLANCE, _GLANCE = 0.3, 0.06


def find_unit(link: Link, search: bool = True) -> Dump:
    """Set `link.channel` to the unit's receive channel, and return its system settings.

    A system request leaves the unit's mode alone, and the answer names the channel.
    """
    others = [channel for channel in range(16) if search and channel != link.channel]
    with link.expecting(Kind.SYSTEM) as reply:
        _ask(link, reply, link.channel, _FIRST_GLANCE)
        for channel in others:
            if not reply.dumps:
                _ask(link, reply, channel, _GLANCE)
        if not reply.dumps:  # A request can be lost, so the likely channel gets a second.
            _ask(link, reply, link.channel, _PATIENCE)
    [system] = _answer(link, reply, "any channel" if search else f"channel {link.channel + 1}")
    if system.data[System.RECEIVE_CHANNEL] < OMNI:
        link.channel = system.data[System.RECEIVE_CHANNEL]
    return system


def fetch(link: Link, kind: Kind) -> Dump:
    return next(dump for dump in _fetch_run(link, kind) if dump.kind is kind)


def fetch_voice(link: Link) -> Voice:
    """The edit buffer. Asking for it takes the unit out of the performance modes."""
    return Voice.from_dumps(_fetch_run(link, Kind.ACED))


def fetch_by_pressing(link: Link, button: Button, kind: Kind) -> Dump:
    """The dump that a button makes the unit send."""
    with link.expecting(kind, overheard=True) as reply:
        link.press(button)
        finish(link)
        link.wait(lambda: reply.dumps, _PATIENCE + wire_time(kind.wire_size))
    return _answer(link, reply, f"channel {link.channel + 1}")[-1]


def write_buffer(link: Link, record: Voice | Performance) -> None:
    """Fill an edit buffer and, where the cable allows, check that it all arrived."""
    if isinstance(record, Voice):
        link.send_voice(record)
        arrived = not link.two_way or same_sound(fetch_voice(link), record)
    else:
        link.send_performance(record)
        arrived = not link.two_way or same_performance(
            Performance(fetch(link, Kind.PCED).data), record
        )
    if not arrived:
        raise LinkError(
            f"The unit's edit buffer differs from the {record.noun} that was sent: send it again, "
            "and try longer pauses or another MIDI interface."
        )


def finish(link: Link) -> None:
    """Block until everything queued has left, and raise if it could not."""
    link.drain()
    if link.failure:
        raise link.failure


def require_two_way(link: Link) -> None:
    if not link.two_way:
        raise LinkError(
            f"Nothing can be read through {link.name} alone: connect the unit's MIDI OUT "
            "and choose an input port too (--port or --in)."
        )


def _fetch_run(link: Link, kind: Kind) -> list[Dump]:
    with link.expecting(kind) as reply:
        for _ in range(_TRIES):
            if not reply.dumps:
                _ask(link, reply, link.channel, _PATIENCE + wire_time(kind.wire_size))
    return _answer(link, reply, f"channel {link.channel + 1}")


def _ask(link: Link, reply: Reply, channel: int, seconds: float) -> None:
    require_two_way(link)
    link.send(request(reply.kind, channel))
    finish(link)
    link.wait(lambda: reply.dumps, seconds)


def _answer(link: Link, reply: Reply, where: str) -> list[Dump]:
    if not reply.dumps:
        raise LinkError(
            f"No TX81Z answered on {where} of {link.name}: check that it is switched on, that "
            "cables run to its MIDI IN and from its MIDI OUT (with only the first, use --out), "
            "its receive channel, and that Exclusive is on (UTILITY, Midi Control?)."
        )
    complete = any(dump.kind is reply.kind for dump in reply.dumps)
    if not complete or not all(dump.sound for dump in reply.dumps):
        raise LinkError(
            f"The unit's {reply.dumps[-1].kind.title} arrived damaged: try again, and if it "
            "keeps happening try another cable or MIDI interface."
        )
    return reply.dumps
