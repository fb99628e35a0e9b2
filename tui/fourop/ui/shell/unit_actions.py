"""Actions on the unit's memory: choosing, storing, backing up and restoring."""

from datetime import date
from functools import partial
from pathlib import Path

from fourop.core.errors import LinkError
from fourop.editing.block_files import write_dumps
from fourop.editing.voice_lists import FROM_UNIT
from fourop.transfers import fetching, storing
from fourop.transfers.snapshots import snapshots
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import FIRST_PRESET, slot_name
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.doubts import confirm_source
from fourop.ui.dialogs.performance_choice import choose_performance
from fourop.ui.dialogs.restoring import restore_file
from fourop.ui.dialogs.voice_choice import choose_voice
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.dialogs import Option, Picker, confirm
from fourop.ui.kit.paths import ask_new_path, ask_path, short_path
from fourop.ui.kit.work import Job


class UnitActions(Actor):
    scope = "unit"

    def __init__(self, context: Context) -> None:
        self.context, self.session = context, context.session

    @action("g", "Choose a voice or performance", "Go to")
    async def choose(self) -> None:
        performing = self.context.pages.current_name == "performance"
        await (choose_performance if performing else choose_voice)(self.context)

    @action("M", "Store in the unit's memory", "MIDI")
    async def store(self) -> None:
        session, performing = self.session, self.context.pages.current_name == "performance"
        document = session.performance if performing else session.voice
        record: Voice | Performance = document.value
        await confirm_source(document.source, "Store it")
        if document.blank:
            text = f"{record.name} was not read from the unit, which may be playing something else."
            await confirm("Store it anyway?", text)
        slots = unit_memory.PERFORMANCES if performing else range(FIRST_PRESET)
        slot = await unit_memory.pick_slot(self.context, f"Store {record.name} in place of", slots)
        await unit_memory.confirm_overwrite(storing.risks(session.link, record.dumps()))
        try:
            kept = await Job("Storing", partial(storing.store, session.link, slot, record))
            # Work counts as saved only once the unit has been seen to hold it.
            if document.source.path is None and session.link.two_way and document.value == record:
                document.mark_saved(None, slot_name(slot) if performing else FROM_UNIT)
                document.source.slot = slot
        finally:
            session.catch_up()
        session.answering = session.link.two_way
        unit_memory.report(self.context, f"Stored {record.name} in {slot_name(slot)}", kept)

    @action("B", "Back up the unit to a file", "MIDI")
    async def backup(self) -> None:
        if not self.session.link.two_way:
            raise LinkError("A backup needs a cable from the unit's MIDI OUT, and a port for it.")
        path = await ask_new_path("Back up to:", f"tx81z-{date.today()}.syx")
        dumps = await Job("Backing up", partial(fetching.back_up, self.session.link))
        self.context.say_saved(
            f"Backed up the unit to {short_path(path)}.", write_dumps(path, dumps)
        )

    @action("Z", "Restore the unit from a backup", "MIDI")
    async def restore(self) -> None:
        options: list[Option[Path | None]] = [Option(None, "A file…")]
        options += [Option(path, path.stem, "snapshot") for path in snapshots()]
        path = await Picker("Restore the unit from", options) or await ask_path("Restore from:")
        await restore_file(self.context, path)

    @action("P", "Fetch preset banks A to D", "MIDI")
    async def presets(self) -> None:
        await Job("Fetching the presets", partial(fetching.fetch_presets, self.session.link))
        self.context.say("Fetched banks A to D. They are kept for later runs.")
