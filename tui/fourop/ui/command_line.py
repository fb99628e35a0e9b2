"""The `:` line: assignments such as `op*.rr=7`, a few vi commands, and any action by its id."""

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from fourop.core.errors import ParameterError
from fourop.core.fields import Field, Parameter
from fourop.core.record import Record, unknown_name
from fourop.editing.document import Document
from fourop.ui.edits import commit
from fourop.ui.kit.flow import carry_out
from fourop.ui.kit.paths import complete_path, typed_path
from fourop.ui.opening import open_path
from fourop.ui.pages.fields import FieldPage

if TYPE_CHECKING:
    from fourop.ui.pages.song import SongPage
    from fourop.ui.shell import Shell

_NAME = r"[\w.#*?\[\]]+"
# A value runs on to the next assignment, so that a voice's name may hold spaces.
_ASSIGNMENT = re.compile(rf"({_NAME})\s*([+-]?)=\s*(.*?)(?=\s+{_NAME}\s*[+-]?=|\s*$)")
_OPEN, _WRITE = ("e", "edit", "open"), ("w", "write", "save")


class CommandLine:
    def __init__(self, shell: "Shell") -> None:
        self.shell = shell
        self._actions = {each.action.id: each for each in shell.bindings}
        page = shell.page if isinstance(shell.page, FieldPage) else shell.page_named("voice")
        assert isinstance(page, FieldPage)
        self._page = page
        self._saver = cast("SongPage", shell.page) if shell.tab == "song" else page
        self._ending = ".syx" if self._saver is page else ".lyr"
        self._documents: list[Document[Any]] = [*page.documents, *shell.session.records]

    def parse(self, line: str) -> Callable[[], object]:
        """What the line asks for, checked but not yet done."""
        word, _, rest = line.strip().partition(" ")
        words: dict[str, Callable[[], object]] = {
            "": lambda: None,
            "q!": self.shell.quit,
            **dict.fromkeys(("q", "quit"), self._actions["app.quit"]),
            **dict.fromkeys(("wq", "x"), self._save_and_quit),
            **dict.fromkeys(_WRITE, self._saver.save),
            **self._actions,
        }
        if word in words and not rest:
            return words[word]
        if word in _OPEN:
            return partial(open_path, self.shell, typed_path(rest))
        if word in _WRITE:
            return partial(self._saver.save_to, typed_path(rest, self._ending))
        if "=" not in line:
            return partial(self._point_at, *self._matching(line)[0])
        self._assigned(line)
        return partial(self._apply, line.strip())

    def complete(self, line: str) -> list[str]:
        word, space, rest = line.partition(" ")
        if space and word in (*_OPEN, *_WRITE):
            return [f"{word} {path}" for path in complete_path(rest)]
        before, space, last = line.rpartition(" ")
        fields = {field.name: field for each in self._documents for field in each.value.table}
        fields |= {re.sub(r"^([a-z]+)\d\.", r"\1*.", name): field for name, field in fields.items()}
        name, equals, _ = last.partition("=")
        field = fields.get(name)
        if not equals:
            options = [f"{name}=" for name in fields] + ([] if space else list(self._actions))
        elif isinstance(field, Parameter) and field.display.listed:
            options = [f"{name}={field.display.show(value)}" for value in field.values]
        else:
            options = []
        return [before + space + option for option in options if option.startswith(last)]

    def _matching(self, pattern: str) -> list[tuple[Document[Any], Field]]:
        for document in self._documents:
            table = document.value.table
            # On the Performance page, `name` means `performance.name`.
            if fields := table.matching(pattern) or table.matching(f"{self._page.scope}.{pattern}"):
                return [(document, field) for field in fields]
        known = (field.name for each in self._documents for field in each.value.table)
        raise unknown_name(pattern.strip(), known)

    def _assigned(self, line: str) -> dict[Document[Any], Record]:
        if not _ASSIGNMENT.match(line.strip()):
            raise ParameterError("Write an assignment as name=value, such as op2.ratio=3.5.")
        records: dict[Document[Any], Record] = {}
        for pattern, sign, text in _ASSIGNMENT.findall(line):
            if sign and not text.isdecimal():
                raise ParameterError(f"{sign}= takes a number of steps, not '{text}'.")
            for document, field in self._matching(pattern):
                record = records.get(document, document.value)
                if sign:
                    records[document] = record.stepped(field.name, int(sign + text))
                else:
                    records[document] = record.set(field.name, text)
        for document, record in records.items():
            record.vet(document.value)
        return records

    async def _apply(self, line: str) -> None:
        await self.shell.connecting.read_missing(list(self._assigned(line)))
        for document, record in self._assigned(line).items():
            commit(self.shell, document, record, line)
        self.shell.say(f"Set {line}.")

    def _point_at(self, document: Document[Any], field: Field) -> None:
        self._page.point_at(field.name)
        self.shell.say(f"{field.name}={field.show(document.value.data)}")

    async def _save_and_quit(self) -> None:
        await self._saver.save()
        await carry_out(self._actions["app.quit"])
