"""Actions on the unit's memory: choosing, storing, backing up and restoring."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.errors import FormatError, LinkError
from fourop.transfers.conversations import finish
from fourop.transfers.writing import confirm_buffer
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance, unpack_performances
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, SLOT_COUNT, slot_name
from fourop.tx81z.voice import Voice
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_new_path, ask_path, short_path
from fourop.ui.kit.work import Job

if TYPE_CHECKING:
    from fourop.ui.shell import Shell

_PERFORMANCES = range(FIRST_PERFORMANCE, SLOT_COUNT)


class Memory(Actor):
    """The conversations load late: most sittings never need them."""

    scope = "unit"

    def __init__(self, shell: "Shell") -> None:
        self.shell, self.session = shell, shell.session

    def name_in(self, slot: int) -> str:
        """What a slot holds, as far as is known."""
        twin = self.session.twin
        if slot < FIRST_PERFORMANCE:
            return twin.voice_name(slot)
        stored = _performance_names(twin.memory.get(Kind.PMEM, b""))
        return stored[slot - FIRST_PERFORMANCE] if stored else ""

    @action("g", "Choose a stored voice (on the Performance page, a performance)")
    async def choose(self) -> None:
        performing = self.shell.tab == "performance"
        slots = _PERFORMANCES if performing else range(FIRST_PERFORMANCE)
        await self.select(await self._pick_slot("Choose", slots))

    @action("M", "Store the voice (on the Performance page, the performance) in the unit")
    async def store(self) -> None:
        from fourop.transfers import storing

        session, performing = self.session, self.shell.tab == "performance"
        document = session.performance if performing else session.voice
        record: Voice | Performance = document.value
        if document.blank:
            text = f"{record.name} is a stand-in, not what the unit is playing. Store it anyway?"
            await confirm("Store?", text)
        slots = _PERFORMANCES if performing else range(FIRST_PRESET)
        slot = await self._pick_slot(f"Store {record.name} in place of", slots)
        await self._confirm(storing.risks(session.link, record.dumps()))
        try:
            kept = await Job("Storing", partial(storing.store, session.link, slot, record))
            # Work counts as saved only once the unit has been seen to hold it.
            if document.source.path is None and session.link.two_way and document.value == record:
                document.mark_saved(None, slot_name(slot))
        finally:
            session.catch_up()
        session.answering = session.link.two_way
        self._report(f"Stored {record.name} in {slot_name(slot)}", kept)

    @action("B", "Back up the whole unit to a file")
    async def backup(self) -> None:
        from fourop.editing.block_files import write_dumps
        from fourop.transfers import fetching

        if not self.session.link.two_way:
            raise LinkError("A backup needs a cable from the unit's MIDI OUT, and a port for it.")
        path = await ask_new_path("Back up to:", f"tx81z-{date.today()}.syx")
        dumps = await Job("Backing up", partial(fetching.back_up, self.session.link))
        self.shell.say_saved(f"Backed up the unit to {short_path(path)}.", write_dumps(path, dumps))

    @action("Z", "Restore the unit from a snapshot or a file")
    async def restore(self) -> None:
        from fourop.transfers.snapshots import snapshots

        options: list[Option[Path | None]] = [Option(None, "A file…")]
        options += [Option(path, path.stem, "snapshot") for path in snapshots()]
        path = await Picker("Restore from", options) or await ask_path("Restore from:")
        await self.write_file(path)

    @action("P", "Fetch the preset banks A to D from the unit")
    async def presets(self) -> None:
        from fourop.transfers import fetching

        await Job("Fetching the presets", partial(fetching.fetch_presets, self.session.link))
        self.shell.say("Fetched banks A to D. They are kept for later runs.")

    def send_buffer(self, record: Voice | Performance) -> None:
        """Send what is on the screen, whole, and say what came of it."""
        session, link = self.session, self.session.link
        session.answering = link.two_way
        session.send_whole(session.document_for(record))

        def check() -> bool:
            finish(link)
            if link.two_way:
                confirm_buffer(link, record)
            return True

        def confirm() -> None:
            if not session.turns.failed:
                session.turns.wait_for("Sending", check, lambda _: None)

        session.turns.take(confirm)
        self.report_when_sent(f"Sent {record.name} to the unit's edit buffer")

    def report_when_sent(self, done: str) -> None:
        """Say this once the session has sent what it has in hand, unless that fails."""

        def report() -> None:
            if not self.session.turns.failed:
                self._report(done, None)

        self.session.turns.take(report)

    async def select(self, slot: int) -> None:
        from fourop.transfers import fetching

        session, name = self.session, slot_name(slot)
        record = await Job(f"Choosing {name}", partial(fetching.select, session.link, slot))
        if record is None:
            session.lose_track(session.performance if slot in _PERFORMANCES else session.voice)
            self.shell.warn(f"Chose {name}, but a one-way cable cannot read it back.")
        else:
            session.follow(record)
            self.shell.show("performance" if slot in _PERFORMANCES else "voice")

    async def write_file(self, path: Path) -> None:
        from fourop.formats.contents import open_contents

        contents = open_contents(path)
        if contents.cut_off or not all(dump.whole for dump in contents.dumps):
            raise FormatError(f"{path.name} is cut off or damaged, so it is not sent.")
        await self.write(contents.dumps, path.name, contents.warnings)

    async def write(self, dumps: Sequence[Dump], what: str, doubts: Sequence[str] = ()) -> None:
        """Overwrite parts of the unit's memory, once the user has agreed."""
        from fourop.transfers import storing

        link, parts = self.session.link, ", ".join(dict.fromkeys(d.kind.title for d in dumps))
        if not dumps:
            raise FormatError(f"There are no dumps in {what} to send.")
        question = f"This replaces the unit's {parts} with {what}."
        await self._confirm([question, *doubts, *storing.risks(link, dumps)])
        try:
            kept = await Job("Writing", partial(storing.restore, link, dumps))
        finally:
            self.session.catch_up()
        self.session.answering = link.two_way
        self._report(f"Wrote {what} to the unit", kept)

    async def _pick_slot(self, title: str, slots: range) -> int:
        performing, twin = slots is _PERFORMANCES, self.session.twin
        await self.shell.connecting.read_memory(Kind.PMEM if performing else Kind.VMEM)
        options = [Option(slot, f"{slot_name(slot)} {self.name_in(slot)}") for slot in slots]
        current = twin.performance_slot if performing else twin.slot
        return await Picker(title, options, (current or 0) - slots.start if current in slots else 0)

    async def _confirm(self, sentences: Sequence[str]) -> None:
        if sentences:
            await confirm("Overwrite the unit's memory?", "\n".join(sentences))

    def _report(self, done: str, snapshot: Path | None) -> None:
        key = self.shell.key_for("unit.restore")
        if self.session.link.failure:
            self.shell.warn(f"{self.session.link.name} has gone, so nothing reached the unit.")
        elif not self.session.link.two_way:
            self.shell.warn(f"{done}, though a one-way cable cannot confirm it.")
        elif not self.session.answering:
            self.shell.warn(f"{done}, though the unit is not answering and cannot confirm it.")
        else:
            self.shell.say(f"{done}." + f" {key} can put back what was there." * bool(snapshot))


@lru_cache(maxsize=1)
def _performance_names(bank: bytes) -> list[str]:
    return [performance.name for performance in unpack_performances(bank)]
