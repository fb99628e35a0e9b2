"""Turning a difference between voices into messages, in an order that the unit obeys."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from fourop.core.fields import Changes, Parameter
from fourop.tx81z.messages import IGNORED_OFFSETS, Change, voice_change
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE

_MOST_CHANGES = 4
"""Beyond this many, the whole voice is quicker."""
MODE = VOICE.parameters["mode"].offset
_PORTAMENTO_MODE = VOICE.parameters["porta.mode"].offset
_FINE_FOR_COARSE: dict[int | None, int] = {
    VOICE.parameters[f"op{number}.coarse"].offset: VOICE.parameters[f"op{number}.fine"].offset
    for number in OPERATORS
}

Item = TypeVar("Item")


def must_precede(first: Change, second: Change) -> bool:
    """Fine stops at 7 while coarse is below 4, and portamento mode can be set only in mono."""
    offsets = first.voice_offset, second.voice_offset
    if offsets[0] in _FINE_FOR_COARSE and _FINE_FOR_COARSE[offsets[0]] == offsets[1]:
        return first.value >= 4
    if offsets[1] in _FINE_FOR_COARSE and _FINE_FOR_COARSE[offsets[1]] == offsets[0]:
        return second.value < 4
    if offsets == (MODE, _PORTAMENTO_MODE):
        return first.value == 1
    return offsets == (_PORTAMENTO_MODE, MODE) and second.value == 0


def in_safe_order(items: Iterable[Item], change_of: Callable[[Item], Change | None]) -> list[Item]:
    """The same order, except that a change moves ahead of any that it must precede."""
    ordered: list[Item] = []
    for item in items:
        change = change_of(item)
        followers = (
            place
            for place, other in enumerate(map(change_of, ordered))
            if change and other and must_precede(change, other)
        )
        ordered.insert(next(followers, len(ordered)), item)
    return ordered


def changes_setting(values: Changes) -> list[Change]:
    """The changes that set these bytes of a voice, less those that the unit would ignore."""
    changes = []
    for offset, value in values.items():
        if offset not in IGNORED_OFFSETS:
            # The unit clamps a value that comes in a dump, but drops it if it comes alone.
            field = VOICE.at[offset]
            legal = field.clamp(value) if isinstance(field, Parameter) else value
            changes.append(voice_change(offset, legal))
    return in_safe_order(changes, lambda change: change)


def changes_between(old: Voice, new: Voice) -> list[Change] | None:
    """The changes that turn one voice into another; None if the whole voice should go."""
    values = old.changes_to(new)
    if _PORTAMENTO_MODE in values and not (old["mode"] or new["mode"]):
        return None
    changes = changes_setting(values)
    return changes if len(changes) <= _MOST_CHANGES else None
