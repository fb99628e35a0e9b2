"""How long the sustain pedal keeps notes sounding."""

from bisect import bisect_left, bisect_right
from collections import defaultdict

from fourop.core.midi import CONTROL, SUSTAIN
from fourop.song.timeline import Mark, MarkKind, Note, Timeline

_RESET_CONTROLLERS = 121
_HALF_WAY = 64


def is_pedal(mark: Mark) -> bool:
    return _controller(mark) == SUSTAIN


def sustained(timeline: Timeline) -> list[Note]:
    """The notes in the same order, each lasting until the pedal lifts or it is struck again."""
    moves: defaultdict[int, list[int]] = defaultdict(list)  # Down, up, down, and so on.
    for mark in timeline.marks:
        if _controller(mark) in (SUSTAIN, _RESET_CONTROLLERS):
            ticks = moves[mark.message[0] & 15]
            if (is_pedal(mark) and mark.message[2] >= _HALF_WAY) != len(ticks) % 2:
                ticks.append(mark.tick)
    notes = []
    next_strike: dict[tuple[int, int], int] = {}
    for note in reversed(timeline.notes):
        ticks, end = moves[note.channel], note.end
        # A pedal that goes down just as a key comes up is meant for the next note.
        if (passed := bisect_left(ticks, end)) % 2 and passed == bisect_right(ticks, end):
            lifted = ticks[passed] if passed < len(ticks) else timeline.length
            end = max(end, min(lifted, next_strike.get((note.channel, note.key), lifted)))
        next_strike[note.channel, note.key] = note.start
        notes.append(note._replace(end=end))
    return notes[::-1]


def _controller(mark: Mark) -> int | None:
    is_one = mark.kind is MarkKind.CONTROL and mark.message[0] & 0xF0 == CONTROL
    return mark.message[1] if is_one else None
