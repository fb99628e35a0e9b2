"""Every action of every page, for checking a user's keys and for the manual."""

import difflib
from collections.abc import Set
from itertools import chain

from fourop.storage.settings import Settings
from fourop.ui.dialogs.hearing import Hearing
from fourop.ui.kit.actions import Action, Actor
from fourop.ui.shell.app_actions import AppActions
from fourop.ui.shell.connecting import Connecting
from fourop.ui.shell.navigation import PAGES, actions_on, listed_actions
from fourop.ui.shell.unit_actions import UnitActions


def every_action(wanted: Set[str] | None = None) -> dict[str, Action]:
    """Once the `wanted` ids are found, no more pages are loaded."""
    everywhere: list[type[Actor]] = [AppActions, UnitActions, Connecting, Hearing]
    groups = [*(actor.actions() for actor in everywhere), listed_actions()]
    actions: dict[str, Action] = {}
    for group in chain(groups, map(actions_on, PAGES)):
        actions |= {each.id: each for each in group}
        if wanted is not None and wanted <= actions.keys():
            break
    return actions


def keymap_problems(settings: Settings) -> list[str]:
    if not settings.keys:
        return []
    from textual.keys import Keys

    actions, named_keys = every_action(settings.keys.keys()), {key.value for key in Keys}
    problems = []
    for id, keys in settings.keys.items():
        place = settings.place_of(f"keys.{id}")
        if id not in actions:
            close = difflib.get_close_matches(id, actions, n=1)
            advice = f"; did you mean {close[0]}?" if close else "."
            problems.append(f"{place}: there is no action called '{id}'{advice}")
        problems += [
            f"{place}: '{key}' is not a key; use a character, or a name such as f9 or ctrl+g."
            for key in keys
            if len(key) != 1 and key not in named_keys
        ]
    return problems
