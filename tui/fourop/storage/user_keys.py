"""The user's keys: those in config.toml, and those chosen in the editor.

A choice is remembered apart, so config.toml is never rewritten. It lapses when that file's line
for the same action is changed: whichever was done last counts.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from fourop.storage.settings import recall, remember


class UserKeys:
    def __init__(self, configured: Mapping[str, list[str]]) -> None:
        self._configured = configured
        self.keys = dict(configured) | {
            id: choice["keys"]
            for id, choice in recall("keys", {}).items()
            if _is_choice(choice) and choice.get("configured") == configured.get(id)
        }
        """By action id, for those that do not have their usual keys."""

    def give(self, key: str, id: str, holders: Iterable[str]) -> None:
        """`holders` are the actions that have the key now."""
        for holder in self.keys.keys() & holders:
            self._choose(holder, [each for each in self.keys[holder] if each != key])
        self._choose(id, [key])

    def restore(self, id: str) -> None:
        self.keys.pop(id, None)
        if id in self._configured:
            self.keys[id] = self._configured[id]
        remember("keys", {other: each for other, each in recall("keys", {}).items() if other != id})

    def _choose(self, id: str, keys: list[str]) -> None:
        self.keys[id] = keys
        choice = {"keys": keys, "configured": self._configured.get(id)}
        remember("keys", recall("keys", {}) | {id: choice})


def _is_choice(choice: Any) -> bool:
    keys = choice.get("keys") if isinstance(choice, dict) else None
    return isinstance(keys, list) and all(isinstance(key, str) for key in keys)
