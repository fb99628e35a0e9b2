"""Everything a key can do. One declaration feeds the keys, the help, the palette and the docs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import methodcaller
from typing import Any, ClassVar, TypeVar

Method = TypeVar("Method", bound=Callable[..., Any])

_KEY_LABELS = {
    "left": "←", "right": "→", "up": "↑", "down": "↓", "pageup": "PgUp", "pagedown": "PgDn",
    "escape": "Esc", "space": "space",
}  # fmt: skip


@dataclass(frozen=True)
class Action:
    id: str
    """`scope.verb`, the name that the settings file binds keys to."""
    keys: tuple[str, ...]
    title: str
    run: Callable[[Any], object]
    """Takes the object that it acts on."""


def action(keys: str, title: str) -> Callable[[Method], Method]:
    """Declare a method of an `Actor` to be an action. It may be `async`, to await dialogs."""

    def declare(method: Method) -> Method:
        vars(method)["declared"] = (tuple(keys.split()), title)
        return method

    return declare


class Actor:
    """An object with actions. A subclass can override the method and inherit its keys."""

    scope: ClassVar[str]

    @classmethod
    @cache
    def actions(cls) -> list[Action]:
        """Its own first, then those that it inherits."""
        found = []
        for owner in cls.__mro__:
            for name, member in vars(owner).items():
                if declared := getattr(member, "declared", None):
                    keys, title = declared
                    id = f"{vars(owner)['scope']}.{name.replace('_', '-')}"
                    found.append(Action(id, keys, title, methodcaller(name)))
        return found


@dataclass(frozen=True)
class Binding:
    """An action, with the object that carries it out and the keys that reach it now."""

    actor: Actor
    action: Action
    keys: tuple[str, ...]

    def __call__(self) -> object:
        return self.action.run(self.actor)


def bind(
    offered: list[tuple[Actor, Action]], rebound: Mapping[str, Sequence[str]]
) -> list[Binding]:
    """A key goes to the action that the user gave it to, or else to the first that wants it."""
    owners: dict[str, Action] = {}
    for _, each in sorted(offered, key=lambda pair: pair[1].id not in rebound):
        for key in rebound.get(each.id, each.keys):
            owners.setdefault(key, each)
    return [
        Binding(actor, each, tuple(key for key, owner in owners.items() if owner is each))
        for actor, each in offered
    ]


def key_label(key: str) -> str:
    if len(key) == 1:
        return key
    return _KEY_LABELS.get(key) or "-".join(part.capitalize() for part in key.split("+"))


def key_labels(keys: Iterable[str]) -> str:
    return " ".join(map(key_label, keys))
