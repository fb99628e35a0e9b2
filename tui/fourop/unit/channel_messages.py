"""Channel messages: the ones that choose a sound, and the few that quietly edit it."""

from fourop.core.midi import ALL_NOTES_OFF, CONTROL, PROGRAM, ends_note, starts_note
from fourop.tx81z.messages import OMNI
from fourop.tx81z.performance import INSTRUMENTS
from fourop.tx81z.slots import FIRST_PERFORMANCE
from fourop.unit.memory import UnknownError
from fourop.unit.menus import current_page
from fourop.unit.panel import Mode, Side
from fourop.unit.state import State

_PORTAMENTO_TIME, _PAN, _MONO, _POLY = 5, 10, 126, 127
_INDIVIDUAL = 2
_LEFT, _RIGHT, _BOTH = 1, 2, 3


def listens(unit: State, channel: int) -> bool:
    return unit.assumed("system.receive") in (OMNI, channel)


def obey(unit: State, message: bytes) -> bool:
    """Whether the display may have changed."""
    status, channel = message[0] & 0xF0, message[0] & 0x0F
    if status == PROGRAM and len(message) == 2:
        return _program(unit, channel, message[1])
    if len(message) != 3:
        return False
    if status == CONTROL:
        return _control(unit, channel, message[1], message[2])
    if starts_note(message) or ends_note(message):
        return _key(unit, message[1], starts_note(message) and listens(unit, channel))
    return False


def _key(unit: State, key: int, down: bool) -> bool:
    unit.keys = (*(other for other in unit.keys if other != key), *[key] * down)
    if (page := current_page(unit)) and page.played:
        page.played(unit)
        return True
    return False


def _instruments_on(unit: State, channel: int) -> list[int]:
    sounding = unit.performance.sounding if unit.performance else []
    return [n for n in sounding if unit.number(f"inst{n}.channel") in (OMNI, channel)]


def _program(unit: State, channel: int, program: int) -> bool:
    panel, setting = unit.panel, unit.assumed("system.program_change")
    if not setting or panel.store_held or panel.mode in (Mode.EDIT, Mode.UTILITY):
        return False
    try:
        slot: int | None = unit.number(f"program.{program + 1}")
    except UnknownError:
        slot = None
    if setting == _INDIVIDUAL and panel.side is Side.PERFORMANCE and slot is not None:
        for number in _instruments_on(unit, channel) if slot < FIRST_PERFORMANCE else ():
            if unit.number(f"inst{number}.voice") != slot:
                unit.put(f"inst{number}.voice", slot)
        return True
    if not listens(unit, channel):
        return False
    unit.sends_nothing = True
    if slot is None or panel.mode is None:
        unit.voice = unit.slot = unit.voice_changed = panel.side = None
        unit.performance = unit.performance_slot = unit.performance_changed = None
    elif slot < FIRST_PERFORMANCE:
        unit.reach(Mode.PLAY, Side.SINGLE)
        unit.choose_voice(slot)
    else:
        unit.reach(Mode.PLAY, Side.PERFORMANCE)
        unit.choose_performance(slot)
    return True


def _control(unit: State, channel: int, number: int, value: int) -> bool:
    setting = unit.assumed("system.control_change")
    edits = {}
    if number == ALL_NOTES_OFF:
        unit.keys = ()
    if unit.panel.side is Side.SINGLE and listens(unit, channel) and unit.voice:
        if number == _PORTAMENTO_TIME and setting:
            edits["porta.time"] = value * 200 >> 8
        elif number == _POLY or (number, value) == (_MONO, 1):
            edits["mode"] = int(number == _MONO)
    elif unit.panel.side is Side.PERFORMANCE and number == _PAN and setting and unit.performance:
        is_global = setting == channel + 2
        output = _LEFT if value < 43 else _BOTH if value < 86 else _RIGHT
        for instrument in INSTRUMENTS if is_global else _instruments_on(unit, channel):
            if unit.number(f"inst{instrument}.output"):
                edits[f"inst{instrument}.output"] = output
    changed = {name: new for name, new in edits.items() if unit.number(name) != new}
    for name, new in changed.items():
        unit.put(name, new)
    return bool(changed)
