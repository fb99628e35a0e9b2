"""Keeping up with whoever is at the unit's own buttons."""

from collections import deque
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from fourop.core.errors import LinkError, SilenceError
from fourop.editing.block_files import write_dumps
from fourop.link.link import Link
from fourop.transfers.conversations import fetch, fetch_voice, find_unit
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.flow import Cancelled
from fourop.ui.kit.paths import ask_new_path, short_path
from fourop.ui.kit.work import Work
from fourop.unit.unit import Side

_MOST_SETS = 32


class Following:
    def __init__(self, context: Context) -> None:
        self.context, self.session = context, context.session
        self.session.send_queue.runner = lambda *asked: context.flow.run(partial(self._ask, *asked))
        self._chosen: dict[type, Voice | Performance] = {}
        self._said = ""
        self._doubted: set[Kind] = set()
        self._sets: deque[dict[Kind, Dump]] = deque(maxlen=_MOST_SETS)
        """Unsaved dumps from the panel. Each set could be restored as one file."""

    def listen_to(self, link: Link) -> None:
        post = self.context.post
        link.on_voice = link.on_performance = self._unit_chose
        link.on_edit = lambda record: post(partial(self.session.follow_edit, record))
        link.on_doubt = lambda kind: post(partial(self._read_again, link, kind))
        link.on_dump = lambda dump: post(partial(self._offer, dump))

    async def save_dumps(self) -> None:
        if not self._sets:
            raise LinkError("The unit has sent no dump from its panel (UTILITY, Midi Control?).")
        options = [Option(dumps, _titles(dumps), str(n)) for n, dumps in enumerate(self._sets, 1)]
        dumps = (
            options[0].value
            if len(options) == 1
            else await Picker("Save which dump from the unit?", options)
        )
        path = await ask_new_path(f"Save the {_titles(dumps)} as:", f"tx81z-{date.today()}.syx")
        old = write_dumps(path, [*dumps.values()])
        if dumps in self._sets:
            self._sets.remove(dumps)
        self.context.say_saved(f"Saved the {_titles(dumps)} in {short_path(path)}.", old)

    async def _ask(self, title: str, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        result = None
        try:
            result = await Work(title, work, brief=True)
        except (SilenceError, Cancelled):
            self.session.answering = False  # Or else every edit would wait in the same way.
            raise
        finally:
            then(result)

    def _unit_chose(self, record: Voice | Performance) -> None:
        """Called on the link's thread. Of a burst, only the last is followed."""
        self._chosen[type(record)] = record
        self.context.post(partial(self._follow_latest, type(record)))

    def _follow_latest(self, kind: type) -> None:
        if record := self._chosen.pop(kind, None):
            self.session.answering = self.session.link.two_way
            self._announce(record)

    def _announce(self, record: Voice | Performance) -> None:
        if (
            not unit_memory.follow(self.context, record)
            and self.context.pages.current_name == record.noun
        ):
            key = self.context.key_for("field.save")
            self._say_once(f"The unit sent {record.name}. {key} saves it in a file.", "dim")

    def _read_again(self, link: Link, kind: Kind) -> None:
        def read() -> Voice | Performance | None:
            link.drain()
            if kind is Kind.SYSTEM:
                find_unit(link)
                return None
            if kind is Kind.PCED:
                return Performance(fetch(link, kind).data).clamped()
            # Asking would end a performance that has been chosen since.
            return None if link.twin.side is Side.PERFORMANCE else fetch_voice(link)

        def take_in(record: Voice | Performance | None) -> None:
            if record and self.session.is_news(record):
                self._announce(record)

        def ask() -> None:
            self._doubted.discard(kind)
            self.session.send_queue.wait_for("Reading what the unit now plays", read, take_in)

        if kind not in self._doubted and self.session.connected and self.session.link is link:
            self._doubted.add(kind)
            self.session.send_queue.take(ask)

    def _offer(self, dump: Dump) -> None:
        if not dump.sound:
            self.context.warn(
                f"The {dump.kind.title} from the unit arrived damaged: send it again."
            )
            return
        if not self._sets or self._sets[-1].get(dump.kind, dump) != dump:
            self._sets.append({})
        self._sets[-1][dump.kind] = dump
        key = self.context.key_for("midi.save-dumps")
        self._say_once(f"The unit sent its {_titles(self._sets[-1])}. {key} saves that.", "warning")

    def _say_once(self, text: str, style: str) -> None:
        """In place of the last such notice, so that a run of them does not pile up."""
        notices = self.context.notices
        notices[:] = [each for each in notices if each.text != self._said]
        self._said = text
        self.context.say(text, style)


def _titles(dumps: dict[Kind, Dump]) -> str:
    return ", ".join(kind.title for kind in dumps)
