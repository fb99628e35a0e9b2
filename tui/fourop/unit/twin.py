"""How a twin copes: forgetting what a blind press may have changed, and learning from dumps."""

from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import IGNORED_OFFSETS
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT
from fourop.tx81z.voice import Voice
from fourop.unit.memory import MEMORY_KINDS
from fourop.unit.menus import pages_of
from fourop.unit.panel import MENUS, Mode, Side
from fourop.unit.state import State


def after_parameter(unit: State, by: int) -> None:
    """PARAMETER was pressed on an unknown page."""
    panel = unit.panel
    if panel.menu:
        panel.rewinds = panel.rewinds + 1 if by < 0 and not panel.trail else 0
        if panel.rewinds >= len(pages_of(panel.menu)) - 1:
            panel.go(0)
            panel.cursor = 0
        return
    for mode, side in MENUS:
        if panel.may_be(mode, side):
            panel.pages.pop((mode, side), None)
    if panel.may_be(Mode.PLAY, Side.SINGLE):
        unit.voice = unit.slot = unit.voice_changed = None


def after_data_entry(unit: State, by: int) -> None:
    """INC or DEC was pressed on an unknown page."""
    panel = unit.panel
    if by > 0:
        panel.trail = (0,)  # It may have opened a sub-page.
        panel.unless_comparing, panel.outside_edit_single = None, False
    if panel.mode is not Mode.UTILITY and panel.side is not Side.PERFORMANCE:
        unit.operators = None
    if unit.comparing and panel.mode is not Mode.EDIT:
        unit.comparing = None
    if panel.side is not Side.PERFORMANCE or panel.mode in (None, Mode.UTILITY):
        unit.voice = unit.voice_changed = None
        unit.slot = unit.slot if panel.mode is Mode.EDIT else None
    if panel.side is not Side.SINGLE:
        unit.performance = unit.performance_changed = None
        unit.performance_slot = unit.performance_slot if panel.menu else None
    if panel.mode is not Mode.EDIT:
        for kind in MEMORY_KINDS:
            unit.forget(kind)
    if by > 0 and panel.mode in (None, Mode.UTILITY) and panel.side is not Side.SINGLE:
        panel.side = panel.mode = None  # Voice Edit? crosses to the other side.


def after_unseen_edit(unit: State) -> None:
    """A value that is not known was stepped. At a limit, that changes nothing."""
    if unit.panel.menu == (Mode.EDIT, Side.SINGLE):
        unit.voice_changed = unit.voice_changed or None
    elif unit.panel.menu == (Mode.EDIT, Side.PERFORMANCE):
        unit.performance_changed = unit.performance_changed or None


def learn(unit: State, dumps: list[Dump], requested: bool) -> None:
    kind = dumps[-1].kind
    letter = next((owed for owed in unit.owed if isinstance(owed, str)), None)
    if kind is Kind.VMEM and letter and not requested:
        unit.owed.remove(letter)
        if not unit.virtual:
            unit.presets[letter] = dumps[-1].data
        return
    expected = requested or kind in unit.owed
    if kind in unit.owed:
        unit.owed.remove(kind)
    if kind is Kind.VCED:
        _learn_voice(unit, Voice.from_dumps(dumps), expected, requested)
    elif kind is Kind.PCED:
        _learn_performance(unit, Performance(dumps[-1].data).as_loaded(), expected, requested)
    elif kind in MEMORY_KINDS:
        # A bank sent from the unit's own buttons may be a preset one.
        if expected or kind is not Kind.VMEM:
            unit.memory[kind] = dumps[-1].data
        if not expected:
            _lose_to_owner(unit)


def slots_holding(unit: State, record: Voice | Performance) -> list[int]:
    """The slots whose name matches, and whose contents match wherever they are known."""
    if isinstance(record, Performance):
        stored = {n: unit.stored_performance(n) for n in range(FIRST_PERFORMANCE, SLOT_COUNT)}
        return [slot for slot, each in stored.items() if each and each.as_loaded() == record]
    named = [slot for slot in range(FIRST_PERFORMANCE) if unit.voice_name(slot) == record.name]
    return [slot for slot in named if _alike(unit.voice_from(slot) or record, record)]


def _alike(one: Voice, other: Voice) -> bool:
    return one.changes_to(other).keys() <= IGNORED_OFFSETS


def _sole_slot(unit: State, record: Voice | Performance) -> int | None:
    slots = slots_holding(unit, record)
    return slots[0] if len(slots) == 1 and Kind.VMEM in unit.memory else None


def _touched(unit: State, side: Side, only_choosing: bool) -> None:
    """Someone is at the unit's own buttons."""
    if only_choosing:
        unit.enter(Mode.PLAY)
        if side is unit.panel.side is Side.SINGLE:
            unit.comparing = False
    else:
        _lose_to_owner(unit)
    unit.panel.side = side


def _lose_to_owner(unit: State) -> None:
    unit.lose_track()
    unit.comparing = unit.operators = None


def _was_chosen(unit: State, voice: Voice) -> bool:
    """In Play, a voice is taken to have been chosen, unless it is the one that Compare sends."""
    if unit.panel.mode is not Mode.PLAY:
        return False
    if unit.panel.side is Side.PERFORMANCE:
        return True
    if stored := unit.voice_from(unit.slot) or (unit.voice_changed is False and unit.voice):
        return not _alike(stored, voice)
    return unit.slot is not None and unit.voice_name(unit.slot) not in ("", voice.name)


def _learn_voice(unit: State, voice: Voice, expected: bool, requested: bool) -> None:
    differs = not unit.voice or not _alike(unit.voice, voice)
    if not expected:
        _touched(unit, Side.SINGLE, _was_chosen(unit, voice))
        if unit.comparing is None:
            unit.voice_changed = None
    if differs and (not expected or (requested and unit.voice)):
        unit.slot = unit.voice_changed = None
    if unit.slot is None and not requested and unit.panel.mode is Mode.PLAY:
        unit.slot = _sole_slot(unit, voice)
        if not expected and unit.slot is not None:
            unit.voice_changed = False
    unit.voice = voice


def _learn_performance(unit: State, heard: Performance, expected: bool, requested: bool) -> None:
    if not expected:
        _touched(unit, Side.PERFORMANCE, unit.panel.mode is Mode.PLAY)
    if unit.performance != heard and (not expected or (requested and unit.performance)):
        unit.performance_slot = unit.performance_changed = None
    if unit.performance_slot is None and not requested and unit.panel.mode is Mode.PLAY:
        unit.performance_slot = _sole_slot(unit, heard)
        if not expected and unit.performance_slot is not None:
            unit.performance_changed = False
    unit.performance = heard
