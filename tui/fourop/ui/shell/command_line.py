"""The `:` line: assignments such as `op*.rr=7`, a few vi commands, and any action by its id."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fourop.core.errors import ParameterError
from fourop.core.fields import Field
from fourop.core.record import Record, fields_called, fields_meant
from fourop.editing.document import Document
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.committing import commit
from fourop.ui.kit.assignments import Assignment, choices_of
from fourop.ui.kit.flow import carry_out
from fourop.ui.kit.paths import complete_path, typed_path
from fourop.ui.pages.fields import FieldPage
from fourop.ui.shell.navigation import Pages

_NAME = r"[\w.#*?\[\]](?:[\w.#*?\[\]/]|(?<=\b[A-Ga-g])-(?=\d)|(?<=#)-(?=\d))*"  # also LIMIT/L, C-2
# Only the first name can be of several words, as in `Master Tune=3`.
_FIRST_NAME = re.compile(r"[\w.#*?\[\]/→ ]+?(?=\s*[+-]?=)")
# A value runs on to the next assignment, so that a voice's name may hold spaces.
_ASSIGNMENT = re.compile(rf"({_NAME})\s*([+-]?)=\s*(.*?)(?=\s+{_NAME}\s*[+-]?=|\s*$)")
_OPEN, _WRITE = ("e", "edit", "open"), ("w", "write", "save")


class CommandLine:
    def __init__(self, context: Context, pages: Pages, leave: Callable[[], None]) -> None:
        self._pages, self._leave = pages, leave
        self._actions = {each.action.id: each for each in context.pages.bindings}
        self._saver = pages.current if pages.current.ending else pages["voice"]
        self._vocabulary = pages.current.vocabulary or _Parameters(context, pages)

    def parse(self, line: str) -> Callable[[], object]:
        """What the line asks for, checked but not yet done."""
        word, _, rest = line.strip().partition(" ")
        words: dict[str, Callable[[], object]] = {
            "": lambda: None,
            "q!": self._leave,
            **dict.fromkeys(("q", "quit"), self._actions["app.quit"]),
            **dict.fromkeys(("wq", "x"), self._save_and_quit),
            **dict.fromkeys(_WRITE, self._saver.save),
            **self._actions,
        }
        if word in words and not rest:
            return words[word]
        if word in _OPEN:
            return partial(self._pages.open, typed_path(rest))
        if word in _WRITE:
            return partial(self._saver.save_to, typed_path(rest, self._saver.ending))
        if "=" not in line:
            return self._without_equals(line.strip())
        joined = line.strip()
        if first := _FIRST_NAME.match(joined):
            joined = re.sub("[ →]+", "_", first[0]) + joined[first.end() :]
        if not _ASSIGNMENT.match(joined):
            own_names = self._pages.current.vocabulary
            advice = ": Tab completes a name" if own_names else ", such as op2.ratio=3.5"
            raise ParameterError(f"Type it as name=value{advice}.")
        return self._vocabulary.assigning(_assignments(joined), line.strip())

    def complete(self, line: str) -> list[str]:
        word, space, rest = line.partition(" ")
        if space and word in (*_OPEN, *_WRITE):
            return [f"{word} {path}" for path in complete_path(rest)]
        before, space, last = line.rpartition(" ")
        name, equals, _ = last.partition("=")
        if equals:
            options = [f"{name}={value}" for value in self._vocabulary.choices(name)]
        else:
            options = [f"{name}=" for name in self._vocabulary.names()]
            options += [] if space else self._actions
        return [before + space + option for option in options if option.startswith(last)]

    def _without_equals(self, line: str) -> Callable[[], object]:
        """A name to go to, or else a name and then its value, as the screen has them: `BEND 7`."""
        words, mistakes = line.split(), []
        for count in range(len(words), 0, -1):
            name, value = words[:count], " ".join(words[count:])
            try:
                point = self._vocabulary.pointing(" ".join(name))
            except ParameterError as error:
                mistakes.append(error)
                continue
            if not value:
                return point
            return self._vocabulary.assigning([Assignment("_".join(name), value)], line)
        ends_in_value = words[1:] and re.match(r"[+-]?\d", words[-1])
        raise mistakes[1 if ends_in_value else 0]

    async def _save_and_quit(self) -> None:
        await self._saver.save()
        await carry_out(self._actions["app.quit"])


def _assignments(line: str) -> list[Assignment]:
    assignments = []
    for name, sign, text in _ASSIGNMENT.findall(line):
        if sign and not text.isdecimal():
            raise ParameterError(f"{sign}= takes a number of steps, not '{text}'.")
        assignments.append(Assignment(name, text, int(sign + text) if sign else None))
    return assignments


class _Parameters:
    """The TX81Z's, with the page's own first."""

    def __init__(self, context: Context, pages: Pages) -> None:
        self.context = context
        page = pages.current if isinstance(pages.current, FieldPage) else pages["voice"]
        assert isinstance(page, FieldPage)
        self._page, self._cursor = page, page.cursor if page is pages.current else ""
        self._documents: list[Document[Any]] = [*page.documents, *context.session.records]
        fields = {field.name: field for each in self._documents for field in each.value.table}
        families = {re.sub(r"^([a-z]+)\d\.", r"\1*.", name): each for name, each in fields.items()}
        self._fields = fields | families

    def names(self) -> list[str]:
        return list(self._fields)

    def choices(self, name: str) -> list[str]:
        try:
            return choices_of(self._fields.get(name) or self._matching(name)[0][1])
        except ParameterError:
            return []

    def pointing(self, name: str) -> Callable[[], object]:
        return partial(self._point_at, *self._matching(name)[0])

    def assigning(self, assignments: Sequence[Assignment], line: str) -> Callable[[], object]:
        self._assigned(assignments)
        return partial(self._apply, assignments, line)

    def _matching(self, pattern: str) -> list[tuple[Document[Any], Field]]:
        for document in self._documents:
            table = document.value.table
            # On the Performance page, `name` means `performance.name`.
            if fields := table.matching(pattern) or table.matching(f"{self._page.scope}.{pattern}"):
                return [(document, field) for field in fields]
        on_page = [document.value.table for document in self._page.documents]
        tables = list(dict.fromkeys(document.value.table for document in self._documents))
        fields = fields_called(pattern, on_page, self._cursor) or fields_meant(pattern, tables)
        return [(self._document_of(field), field) for field in fields]

    def _document_of(self, field: Field) -> Document[Any]:
        return next(each for each in self._documents if field.name in each.value.table.fields)

    def _assigned(self, assignments: Sequence[Assignment]) -> dict[Document[Any], Record]:
        records: dict[Document[Any], Record] = {}
        for assignment in assignments:
            for document, field in self._matching(assignment.name):
                records[document] = assignment.applied(records.get(document, document.value), field)
        for document, record in records.items():
            record.vet(document.value)
        return records

    async def _apply(self, assignments: Sequence[Assignment], line: str) -> None:
        await unit_memory.read_missing(self.context, list(self._assigned(assignments)))
        for document, record in self._assigned(assignments).items():
            commit(self.context, document, record, line)
        self.context.say(f"Set {self._spelled_out(assignments) or line}.")

    def _spelled_out(self, assignments: Sequence[Assignment]) -> str:
        """If a word stood for a name, what was set, so that `ar=5` says whose it was."""
        meant = {each.name.lower(): self._matching(each.name) for each in assignments}
        if any(len(found) > 1 for found in meant.values()) or meant.keys() <= self._fields.keys():
            return ""
        named = (found[0] for found in meant.values())
        return " ".join(f"{field.name}={field.show(each.value.data)}" for each, field in named)

    def _point_at(self, document: Document[Any], field: Field) -> None:
        self._page.point_at(field.name)
        self.context.say(f"{field.name}={field.show(document.value.data)}")
