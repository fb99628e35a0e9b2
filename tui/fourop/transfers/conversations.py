"""Asking the unit, and waiting for its answer. These block: call them from a worker or a command.

The unit answers in order, so its reply to a system request shows that it has dealt with all that
came before. That request, a *fence*, paces a conversation in place of fixed pauses.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from fourop.core.errors import LinkError, SilenceError
from fourop.core.midi import wire_time
from fourop.link.link import Link
from fourop.link.listener import Reply
from fourop.tx81z.dumps import Dump, Kind, request
from fourop.tx81z.messages import OMNI, Button, Change, System
from fourop.tx81z.voice import Voice

_PATIENCE = 2.0
_TRIES = 2
# How long the likely channel, and then each other one, has before the next is tried.
_FIRST_GLANCE, _GLANCE = 0.3, 0.06

Step = Change | Button | Dump | Kind | bytes
"""Something to send. A `Kind` is a request for it."""


class Answers(NamedTuple):
    """What the unit sent during an `exchange`, damaged or not."""

    runs: list[list[Dump]]
    """Each is one dump, or the run that makes a voice."""
    settings: bytes

    def count(self, kind: Kind) -> int:
        return sum(run[-1].kind is kind for run in self.runs)

    def last(self, kind: Kind) -> list[Dump] | None:
        """The last run, if it is of this kind and undamaged. ACED stands for a whole voice."""
        run = self.runs[-1] if self.runs else []
        return run if _intact(run, kind) else None


def find_unit(link: Link, search: bool = True) -> None:
    """Set `link.channel` to the unit's receive channel.

    A system request leaves the unit's mode alone, and the answer names the channel. A DX21, DX27
    or DX100 ignores it, so a voice is asked for if it goes unanswered.
    """
    channels = [link.channel, *(n for n in range(16) if search and n != link.channel)]
    link.voices_only = False
    with link.turn:
        with link.expecting(Kind.SYSTEM) as reply:
            _scan(link, reply, channels)
            if not reply.dumps:  # A request can be lost, so the likely channel gets a second.
                _ask(link, reply, link.channel, _PATIENCE)
        if reply.dumps and not _intact(reply.dumps, Kind.SYSTEM):
            with link.expecting(Kind.SYSTEM) as reply:
                _scan(link, reply, channels)
        if not reply.dumps and _find_by_voice(link, channels):
            return
    [system] = _answer(link, reply, "any channel" if search else None)
    if system.data[System.RECEIVE_CHANNEL] < OMNI:
        link.channel = system.data[System.RECEIVE_CHANNEL]


def answers(link: Link, kind: Kind, channel: int) -> bool:
    """Whether a request is answered promptly."""
    with link.expecting(kind) as reply:
        _ask(link, reply, channel, _FIRST_GLANCE)
    return bool(reply.dumps)


def fetch(link: Link, kind: Kind, tries: int = _TRIES) -> Dump:
    return next(dump for dump in _fetch_run(link, kind, tries) if dump.kind is kind)


def fetch_voice(link: Link) -> Voice:
    """The edit buffer as it is, which during Compare is the stored voice.

    Asking for it takes the unit out of the performance modes. `read_voice` minds both.
    """
    return Voice.from_dumps(_fetch_run(link, Kind.VCED if link.voices_only else Kind.ACED))


def fetch_by_pressing(link: Link, button: Button, kind: Kind) -> Dump:
    """The dump that a button makes the unit send."""
    for _ in range(_TRIES):
        with link.expecting(kind, overheard=True) as reply:
            link.press(button)
            finish(link)
            _await(link, reply, _PATIENCE + wire_time(kind.wire_size))
        if _intact(reply.dumps, kind):
            break
    return _answer(link, reply)[-1]


def exchange(link: Link, *steps: Step) -> Answers:
    """Send the steps without pauses, and return once the unit has acted on them all.

    All but a leading dump must fit in the unit's buffer. The steps are never sent twice.
    """
    require_tx81z(link, "answer this")
    messages = [*messages_of((*steps, Kind.SYSTEM), link.channel)]
    asked_for = sum(step.wire_size for step in steps if isinstance(step, Kind))
    with link.turn:
        link.settle()
        with link.recording() as runs:
            fence = _await_fence(link, messages, runs, _PATIENCE + wire_time(asked_for))
            if not _intact(fence, Kind.SYSTEM):
                fence = _await_fence(link, messages[-1:], runs, _PATIENCE)
        [settings] = _answer(link, Reply(Kind.SYSTEM, dumps=fence))
        link.learn([settings])
    return Answers([run for run in runs if run[-1].kind is not Kind.SYSTEM], settings.data)


def exchange_for(link: Link, kind: Kind, *steps: Step) -> list[Dump]:
    """The answer to a request that directly follows the steps."""
    run = exchange(link, *steps, kind).last(kind)
    if run is None:
        return _fetch_run(link, kind, tries=1)
    link.learn(run)
    return run


def perform(link: Link, *steps: Step) -> None:
    """Carry out the steps: by `exchange` where the unit can answer, and else with pauses."""
    if link.two_way and not link.voices_only:
        exchange(link, *steps)
        return
    for step in steps:  # One at a time, so that the queue merges none of them.
        link.send_together([*messages_of([step], link.channel)])
        finish(link)


def messages_of(steps: Iterable[Step], channel: int) -> Iterable[bytes]:
    for step in steps:
        match step:
            case Button():
                yield from (change.message(channel) for change in step.changes())
            case Kind():
                yield request(step, channel)
            case bytes():
                yield step
            case _:
                yield step.message(channel)


def finish(link: Link) -> None:
    """Block until everything queued has left, and raise if it may not have."""
    _drain(link)
    link.confirm_sent()


def require_two_way(link: Link) -> None:
    if not link.two_way:
        raise LinkError(
            f"Nothing can be read through {link.name} alone: connect the unit's MIDI OUT "
            "and choose an input port too (--port or --in)."
        )


def require_tx81z(link: Link, verb: str) -> None:
    if link.voices_only:
        raise LinkError(
            f"The synthesizer on {link.name} answers as a DX21, DX27 or DX100 does, so it cannot "
            f"{verb}: only its voice and its voice bank can be read and written."
        )


def _await_fence(
    link: Link, messages: list[bytes], runs: list[list[Dump]], seconds: float
) -> list[Dump]:
    earlier = len(runs)

    def fence() -> list[Dump]:
        return next((run for run in runs[earlier:] if run[-1].kind is Kind.SYSTEM), [])

    link.send_together(messages)
    _drain(link)
    _wait(link, fence, seconds)
    return fence()


def _find_by_voice(link: Link, channels: list[int]) -> bool:
    with link.expecting(Kind.VCED) as reply:
        asked = _scan(link, reply, channels)
    # No dump names the receive channel, and a slow answer may belong to an earlier request.
    for channel in reversed(asked) if reply.dumps else ():
        if answers(link, Kind.VCED, channel):
            link.channel = channel
            link.voices_only = not answers(link, Kind.SYSTEM, channel)
            return True
    return False


def _scan(link: Link, reply: Reply, channels: list[int]) -> list[int]:
    """Ask on each channel until one answers. Returns those that were tried."""
    for tried, channel in enumerate(channels):
        if reply.dumps:
            return channels[:tried]
        _ask(link, reply, channel, _GLANCE if tried else _FIRST_GLANCE)
    return channels


def _fetch_run(link: Link, kind: Kind, tries: int = _TRIES) -> list[Dump]:
    if kind not in (Kind.VCED, Kind.VMEM):
        require_tx81z(link, f"send its {kind.title}")
    with link.turn:
        for _ in range(tries):
            with link.expecting(kind) as reply:
                _ask(link, reply, link.channel, _PATIENCE + wire_time(kind.wire_size))
            if _intact(reply.dumps, kind):
                break
    return _answer(link, reply)


def _ask(link: Link, reply: Reply, channel: int, seconds: float) -> None:
    require_two_way(link)
    link.send(request(reply.kind, channel))
    _drain(link)
    _await(link, reply, seconds)


def _await(link: Link, reply: Reply, seconds: float) -> None:
    if not _wait(link, lambda: reply.dumps, seconds):
        link.unanswered()


def _wait(link: Link, done: Callable[[], object], seconds: float) -> bool:
    link.wait(lambda: done() or link.lost, seconds + link.round_trip)
    return bool(done())


def _drain(link: Link) -> None:
    link.drain()
    if link.failure:
        raise link.failure


def _intact(run: list[Dump], kind: Kind) -> bool:
    return any(dump.kind is kind for dump in run) and all(dump.sound for dump in run)


def _answer(link: Link, reply: Reply, where: str | None = None) -> list[Dump]:
    if not reply.dumps:
        finish(link)
        raise SilenceError(
            f"No TX81Z answered on {where or f'channel {link.channel + 1}'} of {link.name}: check "
            "that it is switched on, that cables run to its MIDI IN and from its MIDI OUT (with "
            "only the first, use --out), its receive channel, and that Exclusive is on (UTILITY, "
            "Midi Control?)."
        )
    if not _intact(reply.dumps, reply.kind):
        raise LinkError(
            f"The unit's {reply.dumps[-1].kind.title} arrived damaged twice: try again, and if it "
            "keeps happening try another cable or MIDI interface."
        )
    return reply.dumps
