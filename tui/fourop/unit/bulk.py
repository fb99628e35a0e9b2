"""Dumps that arrive, and requests for them."""

from fourop.tx81z.dumps import Dump, Fault, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice
from fourop.unit.memory import MEMORY_KINDS, UnknownError, loaded
from fourop.unit.panel import Mode, Side
from fourop.unit.screen import PROTECTED
from fourop.unit.state import State

_RECEIVED, _BAD_CHECKSUM = " Midi Received", "Midi CSUM Error"
_UNRECOGNISED = {Fault.COUNT, Fault.HEADER, Fault.SHORT_SYSTEM}


def answer(unit: State, kind: Kind) -> None:
    """Asking for the voice takes the unit from the performance side to Play Single."""
    panel = unit.panel
    if kind in (Kind.ACED, Kind.VCED):
        unit.hushed = True
        if panel.side is Side.PERFORMANCE:
            unit.play_on(Side.SINGLE)
        elif panel.side is None and panel.mode is not Mode.PLAY:
            panel.mode = None
        panel.side = Side.SINGLE
    unit.hushed = False
    unit.send(kind)


def take(unit: State, dump: Dump) -> None:
    """The unit stores bytes as they come, so a dump that is damaged still lands."""
    if dump.faults & _UNRECOGNISED:
        return
    if dump.kind in MEMORY_KINDS:
        _into_memory(unit, dump)
    elif not dump.whole:
        return
    elif dump.kind is Kind.ACED:
        unit.waiting_aced = dump
    elif dump.kind is Kind.VCED:
        run = [unit.waiting_aced, dump] if unit.waiting_aced else [dump]
        unit.replace_voice(loaded(Voice.from_dumps(run)), changed=True)
        unit.waiting_aced = None
    elif dump.kind is Kind.PCED:
        unit.performance, unit.performance_changed = Performance(dump.data), True
        unit.tidy_performance()
    if Fault.CHECKSUM in dump.faults and unit.panel.notice != PROTECTED:
        unit.panel.notice = _BAD_CHECKSUM


def _into_memory(unit: State, dump: Dump) -> None:
    kind, panel = dump.kind, unit.panel
    try:
        protected: int | None = unit.number("system.protect")
    except UnknownError:
        protected = None
    if protected:
        panel.notice = PROTECTED
        return
    data = dump.data + unit.memory.get(kind, b"")[len(dump.data) :]
    if protected is None or len(data) < kind.size:
        unit.forget(kind)
    else:
        unit.memory[kind] = BLOCKS[kind](data).clamped().data if kind in BLOCKS else data
    if not dump.sound:
        return
    panel.notice = "" if protected is None else _RECEIVED
    if kind is Kind.VMEM and panel.side is not Side.PERFORMANCE:
        unit.load_voice(unit.slot)
        if protected is None or panel.side is None:
            unit.voice = unit.voice_changed = None
    elif kind is Kind.PMEM and panel.side is not Side.SINGLE:
        unit.choose_performance(unit.performance_slot)
        if protected is None or panel.side is None:
            unit.performance = unit.performance_changed = None
