"""A unit's panel and edit buffers as plain values, fit for JSON."""

from collections.abc import Container
from typing import Any

from fourop.core.errors import FormatError
from fourop.core.record import Record
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS
from fourop.unit.lcd_text import WIDTH
from fourop.unit.memory import MEMORY_KINDS
from fourop.unit.menus import pages_of
from fourop.unit.panel import EDIT_SINGLE, LOUDEST, MENUS, UTILITY_SINGLE, Mode, Side
from fourop.unit.parameters import panel_parameters
from fourop.unit.screen import screen_of
from fourop.unit.unit import Unit

VERSION = 1

_FLAG = (False, True)
_VOICE_SLOT = (None, *range(FIRST_PERFORMANCE))
# Each plain attribute, and the values that it may have.
_UNIT: dict[str, Container[object]] = {
    "slot": _VOICE_SLOT,
    "recall_slot": _VOICE_SLOT,
    "performance_slot": (None, *range(FIRST_PERFORMANCE, SLOT_COUNT)),
    "voice_changed": (None, *_FLAG),
    "performance_changed": (None, *_FLAG),
}
_PANEL: dict[str, Container[object]] = {
    "rewinds": range(16),
    "cursor": range(16),
    "option": range(5),
    "scale_key": range(12),
    "spare": range(2),
    "target": (None, *range(SLOT_COUNT)),
    "operator": range(len(OPERATORS)),
    "source": range(len(OPERATORS)),
    "volume": range(LOUDEST + 1),
    **dict.fromkeys(("cursor_lit", "asking", "store_held", "on_target"), _FLAG),
}
# Panels saved by the first release lack these.
_LATER: dict[str, Container[object]] = {
    "opened_on": (None, *range(11)),
    "stray": (None, *range(14)),
    "showing_volume": _FLAG,
    "store_from": (None, *range(SLOT_COUNT)),
}
_RECORDS: dict[str, type[Record]] = {"voice": Voice, "recall": Voice, "performance": Performance}


def to_plain(unit: Unit) -> dict[str, Any]:
    """A twin's includes its memory. The virtual unit keeps that as SysEx."""
    panel = unit.panel
    records = {name: getattr(unit, name) for name in _RECORDS}
    return {
        "version": VERSION,
        "mode": panel.mode and panel.mode.value,
        "side": panel.side and panel.side.value,
        "pages": [panel.pages.get(menu) for menu in MENUS],
        "trail": panel.trail,
        "operators": unit.operators,
        "comparing": bool(unit.comparing),
        "may_be_comparing": unit.comparing is None,
        **{name: getattr(panel, name) for name in _PANEL | _LATER},
        **{name: getattr(unit, name) for name in _UNIT},
        **{name: record and record.data.hex() for name, record in records.items()},
        "stale_lcd": None if unit.lcd == screen_of(unit).lines else unit.lcd,
        "glimpses": unit.known_settings,
        "memory": {} if unit.virtual else {k.name: data.hex() for k, data in unit.memory.items()},
    }


def restore(unit: Unit, plain: Any) -> None:
    """Raises FormatError for damage or another version, and then the unit is not to be used."""
    try:
        _require(plain["version"] == VERSION)
        _restore_panel(unit, plain)
        _restore_memory(unit, plain)
        unit.redraw()
        if lines := plain.get("stale_lcd"):
            top, bottom = lines
            _require(len(top) == len(bottom) == WIDTH and (top + bottom).isprintable())
            unit.leave_on_lcd((top, bottom))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise FormatError("The saved state of the unit's display is damaged.") from error


def _defaults(plain: Any) -> dict[str, object]:
    return {
        "opened_on": plain["pages"][MENUS.index(EDIT_SINGLE)],
        "stray": None,
        "showing_volume": False,
        "store_from": plain["slot" if plain["side"] == Side.SINGLE.value else "performance_slot"],
    }


def _restore_panel(unit: Unit, plain: Any) -> None:
    panel = unit.panel
    plain = _defaults(plain) | plain
    for owner, names in ((unit, _UNIT), (panel, _PANEL | _LATER)):
        for name, allowed in names.items():
            _require(plain[name] in allowed and not isinstance(plain[name], float))
            setattr(owner, name, plain[name])
    panel.mode = None if plain["mode"] is None else Mode(plain["mode"])
    panel.side = None if plain["side"] is None else Side(plain["side"])
    pages = zip(MENUS, plain["pages"], strict=True)
    panel.pages = {menu: page for menu, page in pages if page is not None}
    panel.trail = tuple(plain["trail"])
    _require(all(page in range(len(pages_of(menu))) for menu, page in panel.pages.items()))
    _require(panel.stray is None or panel.menu == UTILITY_SINGLE)
    _require(plain["comparing"] in _FLAG and plain["may_be_comparing"] in _FLAG)
    unit.comparing = None if plain["may_be_comparing"] else bool(plain["comparing"])
    _require(unit.in_step or not unit.virtual)
    if plain["operators"] is not None or unit.virtual:
        switches = zip(plain["operators"], OPERATORS, strict=True)
        unit.operators = tuple(bool(on) for on, _ in switches)


def _restore_memory(unit: Unit, plain: Any) -> None:
    for name, record in _RECORDS.items():
        known = plain[name] is not None or unit.virtual
        setattr(unit, name, record(_bytes(plain[name], record.table.size)) if known else None)
    for kind in MEMORY_KINDS:
        if kind.name in plain["memory"]:
            unit.memory[kind] = _bytes(plain["memory"][kind.name], kind.size)
    for name, number in plain["glimpses"].items():
        unit.known_settings[name] = panel_parameters()[name].parameter.clamp(int(number))


def _bytes(text: str, size: int) -> bytes:
    data = bytes.fromhex(text)
    _require(len(data) == size and data.isascii())
    return data


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError
