"""Bringing the unit and its twin to one known state, from wherever either stands."""

from collections.abc import Callable, Iterable
from functools import partial

from fourop.core.progress import Progress
from fourop.link.edits import REFUSED, TO_EDIT_PERFORMANCE
from fourop.link.link import Link
from fourop.transfers.borrowing import OUT_OF_COMPARE, TO_EDIT_SINGLE, voice_dumps, voice_to_edit
from fourop.transfers.conversations import exchange, exchange_for, fetch, perform, require_tx81z
from fourop.transfers.readback import same_performance, same_sound
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import ALL_ON, Button, System, operators_change, system_change
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.unit.memory import MEMORY_KINDS, loaded

_TO_MEMORY_PROTECT = system_change(System.PROTECT, REFUSED)
_BACK_TO_FIRST_PAGE = (Button.PREV, Button.PREV)


def synchronise(link: Link, progress: Progress) -> None:
    """Leave the unit in Play Single, out of Compare, with every menu on its first page.

    Both edit buffers and all of memory keep their contents, and the unit stays on its slots.
    """
    require_tx81z(link, "show its panel here")
    stages: list[tuple[str, Callable[[], object]]] = []
    if link.two_way:
        stages += [(f"Reading the {k.title}", partial(fetch, link, k)) for k in MEMORY_KINDS]
    stages.append(("Checking the unit's display", partial(_to_first_pages, link)))
    if link.two_way and not link.virtual:
        stages.append(("Finding the performance", partial(_find_performance, link)))
        stages.append(("Finding the voice", partial(_find_voice, link)))
    with link.conversing():
        link.drain()
        if not link.virtual and not link.twin.hears(link.channel):
            link.twin.forget(Kind.SYSTEM)
        for done, (text, stage) in enumerate(stages):
            progress.check()
            progress.report(done / len(stages), text)
            stage()
        link.settle()
    link.seen_in_step = link.two_way
    progress.report(1)


def _to_first_pages(link: Link) -> None:
    perform(link, TO_EDIT_SINGLE, *OUT_OF_COMPARE)
    link.left_compare()
    perform(link, operators_change(ALL_ON), TO_EDIT_PERFORMANCE)
    perform(link, Button.UTILITY, *_BACK_TO_FIRST_PAGE)
    perform(link, _TO_MEMORY_PROTECT, *_BACK_TO_FIRST_PAGE, Button.PLAY)


def _find_performance(link: Link) -> None:
    """No dump names a slot, but a step away and back shows the slot and its neighbour."""
    twin, ours = link.twin, Performance(fetch(link, Kind.PCED).data).as_loaded()

    def holds(slot: int, run: list[Dump]) -> bool:
        stored = twin.stored_performance(slot)
        return bool(stored and same_performance(stored, Performance(run[-1].data)))

    def after(slot: int) -> int:
        return FIRST_PERFORMANCE + (slot - FIRST_PERFORMANCE + 1) % STORED_PERFORMANCES

    exchange(link, Button.PLAY)
    changed = True
    try:
        beside, here = (exchange_for(link, Kind.PCED, press) for press in (Button.INC, Button.DEC))
        changed = not same_performance(Performance(here[-1].data), ours)
    finally:
        exchange_for(link, Kind.PCED, *ours.dumps() * changed, Button.PLAY)
    slots = range(FIRST_PERFORMANCE, SLOT_COUNT)
    twin.performance_slot = _sole(n for n in slots if holds(n, here) and holds(after(n), beside))
    twin.performance_changed = changed
    twin.redraw()


def _find_voice(link: Link) -> None:
    """PARAMETER steps to the next bank, and the presets' names are all different."""
    twin, ours = link.twin, voice_to_edit(link)

    def holds(slot: int, voice: Voice) -> bool:
        stored = twin.stored_voice(slot)
        return voice.name == (loaded(stored).name if stored else twin.voice_name(slot))

    changed = True
    try:
        presses = (Button.NEXT, Button.PREV)
        beside, here = (Voice.from_dumps(exchange_for(link, Kind.ACED, each)) for each in presses)
        changed = not same_sound(here, ours)
    finally:
        if changed:
            exchange_for(link, Kind.ACED, *voice_dumps(link, ours))
    twin.slot = _sole(
        slot
        for slot in range(FIRST_PERFORMANCE)
        if holds(slot, here) and holds((slot + BANK_SIZE) % FIRST_PERFORMANCE, beside)
    )
    # With Combine off, even a voice that has just been chosen counts as edited.
    twin.voice_changed = changed or not twin.setting(System.COMBINE)
    twin.redraw()


def _sole(slots: Iterable[int]) -> int | None:
    found = list(slots)
    return found[0] if len(found) == 1 else None
