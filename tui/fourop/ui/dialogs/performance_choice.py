"""Choosing among the unit's performances, and playing one."""

from functools import partial

from fourop.editing.session import Session
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import OMNI
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.dialogs import Option, Picker


def play_instrument(
    session: Session, performance: Performance, number: int | None,
    intervals: tuple[int, ...] = (0,), seconds: float = 0.5,
) -> None:  # fmt: skip
    """On its channel and inside its range. If it has no notes, the first that has."""
    number = number if number and number in performance.sounding else [*performance.sounding, 1][0]
    channel, wanted = performance[f"inst{number}.channel"], session.test_note
    keys = (key for key in range(121) if performance.plays(number, key))
    note = min(keys, key=lambda key: abs(key - wanted), default=wanted)
    session.play(intervals, seconds, note, None if channel == OMNI else [channel])


class _Chooser(Picker[int]):
    """Only the virtual unit is lent each in turn: a real one may hold edits made on its panel."""

    def __init__(self, session: Session, options: list[Option[int]], start: int) -> None:
        super().__init__("Choose a performance in the unit", options, start, self._hear)
        self._session = session
        self.lent = False
        if session.link.virtual:
            self.hints = "↑↓ hear  space play  type to narrow  Enter edit  Esc go back"

    def key(self, key: str) -> None:
        if key != "space" or not self._session.link.virtual:
            super().key(key)
        elif self.current is not None:
            self._hear(self.current)

    def _hear(self, slot: int) -> None:
        session = self._session
        if session.link.virtual and (stored := session.twin.stored_performance(slot)):
            edit = session.performance_edits().get(slot)
            heard, self.lent = edit.value if edit else stored, True
            session.send_queue.take(partial(session.link.send_block, heard))
            play_instrument(session, heard, None)


async def choose_performance(context: Context) -> None:
    session = context.session
    for kind in (Kind.PMEM, Kind.VMEM):
        await unit_memory.read_memory(context, kind)
    edited = session.performance_edits()

    def aside(slot: int) -> str:
        stored = session.twin.stored_performance(slot)
        slots = [stored[f"inst{number}.voice"] for number in stored.sounding] if stored else []
        return "edited" if slot in edited else ", ".join(dict.fromkeys(map(session.name_in, slots)))

    options = [
        Option(slot, f"{slot_name(slot)} {session.name_in(slot)}", aside(slot))
        for slot in unit_memory.PERFORMANCES
    ]
    start = (session.twin.performance_slot or FIRST_PERFORMANCE) - FIRST_PERFORMANCE
    chooser = _Chooser(session, options, start)
    try:
        slot = await chooser
    finally:
        if chooser.lent:
            session.send_whole(session.performance)
    await unit_memory.select(context, slot)
