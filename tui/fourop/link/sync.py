"""Bringing the unit and its twin to one known state, from wherever either stands."""

from collections.abc import Callable
from functools import partial

from fourop.core.progress import Progress
from fourop.link.conversations import fetch, fetch_voice, finish
from fourop.link.link import Link
from fourop.link.readback import same_performance, same_sound
from fourop.link.visit import Visit, visiting
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON, Button, Change, Group, System, system_change, voice_change
from fourop.tx81z.performance import PERFORMANCE, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE
from fourop.unit.guesses import slots_holding
from fourop.unit.memory import MEMORY_KINDS

# The unit refuses a value that is too large, but it still turns to the parameter's page.
_REFUSED = 127
_TO_EDIT_SINGLE = voice_change(VOICE.parameters["dx.sustain"].offset, _REFUSED)
_TO_ASSIGN_MODE = Change(Group.PCED, PERFORMANCE.parameters["assign"].offset, (_REFUSED,))
_TO_MEMORY_PROTECT = system_change(System.PROTECT, _REFUSED)
_BACK_TO_FIRST_PAGE = (Button.PREV, Button.PREV)


def synchronise(link: Link, progress: Progress) -> None:
    """Leave the unit in Play Single, out of Compare, with every menu on its first page.

    Both edit buffers and all of memory keep their contents.
    """
    stages: list[tuple[str, Callable[[], object]]] = [
        ("Finding the panel", partial(_through_performance_menus, link)),
        ("Finding the panel", partial(link.set_operators, ALL_ON)),
    ]
    if link.two_way:
        stages += [
            ("Reading the edit buffers", partial(_read_buffers, link)),
            *((f"Reading the {k.title}", partial(_read_if_unknown, link, k)) for k in MEMORY_KINDS),
            ("Finding the voice and performance", partial(_pin_slots, link)),
        ]
    stages.append(("Going to Play Single", partial(_to_play_single, link)))
    finish(link)
    if not link.virtual and not link.twin.hears(link.channel):
        link.twin.forget(Kind.SYSTEM)
    with link.conversing():
        for done, (text, stage) in enumerate(stages):
            progress.check()
            progress.report(done / len(stages), text)
            stage()
            finish(link)
        link.settle()
    progress.report(1)


def _send(link: Link, *steps: Change | Button) -> None:
    """One at a time, so that the queue merges none of them."""
    for step in steps:
        if isinstance(step, Button):
            link.press(step)
        else:
            link.send_changes(step)
        finish(link)


def _through_performance_menus(link: Link) -> None:
    # From Compare, the first performance change only ends it, and the second crosses over.
    _send(link, _TO_EDIT_SINGLE, _TO_ASSIGN_MODE, _TO_ASSIGN_MODE)
    _send(link, Button.UTILITY, *_BACK_TO_FIRST_PAGE)


def _to_play_single(link: Link) -> None:
    _send(link, _TO_MEMORY_PROTECT, *_BACK_TO_FIRST_PAGE, Button.PLAY)


def _read_buffers(link: Link) -> None:
    """If they are not what the twin thought, the unit has been used, and memory is in doubt."""
    twin = link.twin
    settings = twin.memory.get(Kind.SYSTEM)
    fetch(link, Kind.SYSTEM)
    fetch(link, Kind.PCED)
    fetch_voice(link)
    if settings != twin.memory[Kind.SYSTEM] or not _slots_known(link):
        for kind in set(MEMORY_KINDS) - {Kind.SYSTEM}:
            twin.forget(kind)


def _read_if_unknown(link: Link, kind: Kind) -> None:
    if kind not in link.twin.memory:
        fetch(link, kind)


def _slots_known(link: Link) -> bool:
    twin = link.twin
    facts = (twin.slot, twin.voice_changed, twin.performance_slot, twin.performance_changed)
    return None not in facts


def _pin_slots(link: Link) -> None:
    """No dump says which slot the unit is on, so put it on the likeliest and refill the buffer."""
    twin = link.twin
    voice, performance = twin.voice, twin.performance
    if not voice or not performance or _slots_known(link):
        return
    with visiting(link) as visit:
        _pin_performance(visit, performance)
        _pin_voice(visit, voice)


def _pin_performance(visit: Visit, performance: Performance) -> None:
    link, twin = visit.link, visit.link.twin
    stored = {slot: twin.stored_performance(slot) for slot in range(FIRST_PERFORMANCE, SLOT_COUNT)}
    named = [slot for slot, each in stored.items() if each and each.name == performance.name]
    slot = _likeliest(twin.performance_slot, slots_holding(twin, performance), named, list(stored))
    visit.choose(slot)
    if not same_performance(stored[slot] or Performance.initial(), performance):
        link.send(performance.dumps()[0].message(link.channel))
    finish(link)


def _pin_voice(visit: Visit, voice: Voice) -> None:
    link, twin = visit.link, visit.link.twin
    named = [slot for slot in range(FIRST_PERFORMANCE) if twin.voice_name(slot) == voice.name]
    visit.voice = voice  # It goes back even if the cable fails in between.
    visit.choose(_likeliest(twin.slot, slots_holding(twin, voice), named, [0]))
    if same_sound(fetch_voice(link), voice):
        visit.voice = None


def _likeliest(known: int | None, *guesses: list[int]) -> int:
    return next(slots[0] for slots in guesses if slots) if known is None else known
