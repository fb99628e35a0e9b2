"""Dumps that arrive, and requests for them."""

from fourop.tx81z.dumps import Dump, Fault, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VCED_SIZE
from fourop.unit.memory import MEMORY_KINDS, UnknownError, loaded
from fourop.unit.panel import Mode, Side
from fourop.unit.screen import PROTECTED
from fourop.unit.state import State

_RECEIVED, _BAD_CHECKSUM = " Midi Received", "Midi CSUM Error"
_UNRECOGNISED = {Fault.COUNT, Fault.HEADER, Fault.SHORT_SYSTEM}


def answer(unit: State, kind: Kind) -> None:
    """Asking for the voice lets go of STORE, and leaves the performance side for Play Single."""
    panel = unit.panel
    if kind in (Kind.ACED, Kind.VCED):
        unit.sends_nothing = True
        if panel.side is Side.PERFORMANCE:
            unit.play_on(Side.SINGLE)
        elif panel.side is None and panel.mode is not Mode.PLAY:
            panel.mode = None
        else:
            unit.keeps_screen = kind is Kind.VCED
        panel.side, panel.store_held = Side.SINGLE, False
    unit.sends_nothing = False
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
        _take_aced(unit, dump)
    elif dump.kind is Kind.VCED:
        _take_vced(unit, dump)
    elif dump.kind is Kind.PCED:
        unit.performance, unit.performance_changed = Performance(dump.data), True
        unit.tidy_performance()
    if Fault.CHECKSUM in dump.faults and unit.panel.notice != PROTECTED:
        unit.panel.notice = _BAD_CHECKSUM


def _take_aced(unit: State, aced: Dump) -> None:
    """It clears the changed mark, without which EDIT cannot end Compare."""
    unit.set_voice_aside()
    unit.waiting_aced, unit.keeps_screen = aced, True
    if unit.panel.side is None:
        unit.voice = None
    elif unit.panel.side is Side.SINGLE and unit.voice:
        unit.voice = Voice(unit.voice.data[:VCED_SIZE] + aced.data)


def _take_vced(unit: State, vced: Dump) -> None:
    run = [vced]
    if aced := unit.waiting_aced:
        in_buffer = unit.voice if unit.panel.side is Side.SINGLE else None
        run.insert(0, in_buffer.dumps()[0] if in_buffer else aced)
        unit.waiting_aced, unit.voice_changed = None, False  # The ACED has set the old voice aside.
    unit.replace_voice(loaded(Voice.from_dumps(run)), changed=True)


def _into_memory(unit: State, dump: Dump) -> None:
    kind, panel = dump.kind, unit.panel
    try:
        protected: int | None = unit.number("system.protect")
    except UnknownError:
        protected = None
    if protected:
        panel.notice, unit.keeps_screen = PROTECTED, True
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
        comparing, operators = unit.comparing, unit.operators
        unit.load_voice(unit.slot)
        if protected is None or panel.side is None:
            unit.voice = unit.voice_changed = unit.recall = unit.recall_slot = None
            unit.comparing = False if comparing is False else None
            unit.operators = operators if operators == unit.operators else None
    elif kind is Kind.PMEM and panel.side is not Side.SINGLE:
        unit.choose_performance(unit.performance_slot)
        if protected is None or panel.side is None:
            unit.performance = unit.performance_changed = None
