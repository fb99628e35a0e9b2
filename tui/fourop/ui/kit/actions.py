"""Everything a key can do. One declaration feeds the keys, the help, the palette and the docs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import methodcaller
from typing import Any, ClassVar, Literal, TypeVar, get_args

Method = TypeVar("Method", bound=Callable[..., Any])

Group = Literal[
    "Go to", "Edit", "Create", "Buttons", "Listen", "Find", "View", "File", "Export", "MIDI",
    "Values", "Move", "Pages", "Editor",
]  # fmt: skip
GROUPS: tuple[Group, ...] = get_args(Group)
"""The headings in the menu and the help, in order."""

_KEY_LABELS = {
    "left": "←", "right": "→", "up": "↑", "down": "↓", "pageup": "PgUp", "pagedown": "PgDn",
    "escape": "Esc", "space": "space", "delete": "Del", "backspace": "Bksp",
}  # fmt: skip


@dataclass(frozen=True)
class Action:
    id: str
    """`scope.verb`, the name that the settings file binds keys to."""
    keys: tuple[str, ...]
    title: str
    run: Callable[[Any], object]
    """Takes the object that it acts on."""
    group: Group
    export: str = ""
    """Its letter in the Export menu."""
    instead_of: str = ""
    """The action of every page whose job, and so whose key, it takes on its own page."""


def action(
    keys: str, title: str, group: Group, export: str = "", instead_of: str = ""
) -> Callable[[Method], Method]:
    """Declare a method of an `Actor` to be an action. It may be `async`, to await dialogs."""

    def declare(method: Method) -> Method:
        vars(method)["declared"] = (tuple(keys.split()), title, group, export, instead_of)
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
                    keys, title, *rest = declared
                    id = f"{vars(owner)['scope']}.{name.replace('_', '-')}"
                    found.append(Action(id, keys, title, methodcaller(name), *rest))
        return found


@dataclass(frozen=True)
class Binding:
    """An action, with the object that carries it out and the keys that reach it now."""

    actor: Actor
    action: Action
    keys: tuple[str, ...]
    by_menu: str = ""
    """The keys that reach it through the Export menu."""

    def __call__(self) -> object:
        return self.action.run(self.actor)

    @property
    def labels(self) -> str:
        return key_labels(self.keys) or self.by_menu

    @property
    def label(self) -> str:
        return key_labels(self.keys[:1]) or self.by_menu


def in_groups(bindings: Iterable[Binding]) -> list[Binding]:
    """Less those whose job one of the others has taken, with its keys."""
    bindings = list(bindings)
    taken = {each.action.instead_of for each in bindings}
    kept = (each for each in bindings if each.keys or each.action.id not in taken)
    return sorted(kept, key=lambda each: GROUPS.index(each.action.group))


def bind(
    offered: list[tuple[Actor, Action]], rebound: Mapping[str, Sequence[str]]
) -> list[Binding]:
    """A key goes to the action that the user gave it to, or else to the first that wants it."""
    owners: dict[str, Action] = {}
    for _, each in sorted(offered, key=lambda pair: pair[1].id not in rebound):
        for key in rebound.get(each.id, each.keys):
            owners.setdefault(key, each)
    menu = key_labels([key for key, owner in owners.items() if owner.id == "app.export"][:1])
    return [
        Binding(
            actor,
            each,
            tuple(key for key, owner in owners.items() if owner is each),
            f"{menu} {each.export}" if menu and each.export else "",
        )
        for actor, each in offered
    ]


def key_label(key: str) -> str:
    if len(key) == 1:
        return key
    return _KEY_LABELS.get(key) or "-".join(part.capitalize() for part in key.split("+"))


def key_labels(keys: Iterable[str]) -> str:
    return " ".join(map(key_label, keys))
