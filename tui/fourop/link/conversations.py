"""Exchanges that wait for the unit. They block, so call them from a worker or a command."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.link.link import Link
from fourop.link.listener import Reply
from fourop.tx81z.dumps import Dump, Kind, request
from fourop.tx81z.messages import IGNORED_OFFSETS, OMNI, Button, System, system_change
from fourop.tx81z.voice import Voice, bank_dump, unpack_bank

_PATIENCE = 2.0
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
        link.wait(lambda: reply.dumps, _PATIENCE)
    [system] = _answer(link, reply, "any channel" if search else f"channel {link.channel + 1}")
    if system.data[System.RECEIVE_CHANNEL] < OMNI:
        link.channel = system.data[System.RECEIVE_CHANNEL]
    return system


def fetch(link: Link, kind: Kind) -> Dump:
    return next(dump for dump in _fetch_run(link, kind) if dump.kind is kind)


def fetch_voice(link: Link) -> Voice:
    """The edit buffer. Asking for it takes the unit out of the performance modes."""
    return Voice.from_dumps(_fetch_run(link, Kind.ACED))


def write_voice(link: Link, voice: Voice) -> None:
    """Fill the edit buffer and, where the cable allows, check that the voice arrived."""
    link.send_voice(voice)
    if link.two_way and not _same_sound(fetch_voice(link), voice):
        raise LinkError(
            "The unit's edit buffer differs from the voice that was sent: send it again, "
            "and try a longer voice pause or another MIDI interface."
        )


def write_bank(link: Link, voices: Sequence[Voice]) -> None:
    """Replace bank I and, where the cable allows, check that every voice arrived."""
    # A file may hold eight-bit junk, which would end the dump early.
    bank = Dump(Kind.VMEM, bytes(byte & 0x7F for byte in bank_dump(voices).data))
    with _unprotected(link):
        link.send(bank.message(link.channel))
    if not link.two_way:
        return
    pairs = zip(unpack_bank(fetch(link, Kind.VMEM).data), unpack_bank(bank.data), strict=True)
    if wrong := [slot for slot, pair in enumerate(pairs, 1) if not _same_sound(*pair)]:
        raise LinkError(
            f"The bank did not arrive whole ({len(wrong)} of 32 voices differ, from "
            f"I{wrong[0]:02}): send it again, or try another MIDI interface."
        )


@contextmanager
def _unprotected(link: Link) -> Iterator[None]:
    # Unheard, the unit is taken to be as it powers up: protected.
    if link.two_way and not fetch(link, Kind.SYSTEM).data[System.PROTECT]:
        yield
        return
    link.send(system_change(System.PROTECT, 0).message(link.channel))
    try:
        yield
    finally:
        link.send(system_change(System.PROTECT, 1).message(link.channel))
        link.press(Button.PLAY)  # A system change leaves the unit in Utility mode.


def _same_sound(one: Voice, other: Voice) -> bool:
    """The unit clamps what is out of range, and rewrites the bytes that it does not use."""
    return one.clamped().changes_to(other.clamped()).keys() <= IGNORED_OFFSETS


def _fetch_run(link: Link, kind: Kind) -> list[Dump]:
    with link.expecting(kind) as reply:
        _ask(link, reply, link.channel, _PATIENCE + wire_time(kind.wire_size))
    return _answer(link, reply, f"channel {link.channel + 1}")


def _ask(link: Link, reply: Reply, channel: int, seconds: float) -> None:
    if not link.two_way:
        raise LinkError(
            f"Nothing can be read through {link.name} alone: connect the unit's MIDI OUT "
            "and choose an input port too (--port or --in)."
        )
    link.send(request(reply.kind, channel))
    link.drain()
    if link.failure:
        raise link.failure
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
