"""Choosing among the unit's voices, hearing each on the way."""

from fourop.editing.session import Session
from fourop.editing.voice_lists import UnitVoices, edit_of
from fourop.sound.stand_ins import stand_in_at
from fourop.tx81z.dumps import Kind
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.dialogs import Option, Picker


class _Chooser(Picker[int]):
    hints = "↑↓ hear  space play  type to narrow  Enter edit  Esc go back"

    def __init__(self, session: Session, options: list[Option[int]], start: int) -> None:
        super().__init__("Choose a voice in the unit", options, start, self._hear)
        self._session = session

    def key(self, key: str) -> None:
        if key != "space":
            super().key(key)
        elif self.current is not None:
            self._hear(self.current)

    def _hear(self, slot: int) -> None:
        if voice := _voice_in(self._session, slot):
            self._session.audition(voice, shown=True)
        else:
            self._session.end_trial()


async def choose_voice(context: Context) -> None:
    session = context.session
    await unit_memory.read_memory(context, Kind.VMEM)
    edited = {step.source.slot for step in session.voice.edits()}

    def aside(slot: int) -> str:
        if slot in edited:
            return "edited"
        if slot < FIRST_PRESET or session.twin.knows_voice(slot):
            return ""
        return "a stand-in" if session.link.virtual else "Enter to hear"

    options = [
        Option(slot, f"{slot_name(slot)} {session.name_in(slot)}", aside(slot))
        for slot in range(FIRST_PERFORMANCE)
    ]
    start = session.voice.source.slot
    try:
        slot = await _Chooser(session, options, session.twin.slot or 0 if start is None else start)
        await unit_memory.select(context, slot)
    finally:
        session.end_trial()


def _voice_in(session: Session, slot: int) -> Voice | None:
    if source := UnitVoices(session.twin, slot).source(slot % BANK_SIZE):
        edit = edit_of(session.voice, source)
        return edit.value if edit else source.saved
    return stand_in_at(session.twin, slot)
