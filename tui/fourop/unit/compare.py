"""Compare: it swaps the voice for the stored one, and holds the panel in Edit Single.

The firmware follows a parameter change by pressing its own buttons, which Compare ignores.
So a change for another menu opens its page without Edit Single having been properly left.
"""

from fourop.tx81z.dumps import Kind
from fourop.unit.memory import reloaded
from fourop.unit.panel import EDIT_SINGLE, UTILITY_SINGLE, Mode
from fourop.unit.state import State


def holds(unit: State) -> bool | None:
    """Whether PLAY, UTILITY and STORE would be ignored."""
    if unit.comparing is False or not unit.panel.may_be(*EDIT_SINGLE):
        return False
    return (unit.comparing and unit.panel.menu == EDIT_SINGLE) or None


def toggle(unit: State) -> None:
    """EDIT in Edit Single. It needs the changed mark even to end Compare."""
    if unit.voice_changed is False:
        return
    if unit.voice_changed is None or unit.comparing is None:
        _may_have_toggled(unit)
        return
    if unit.comparing:
        unit.voice = reloaded(unit.recall)
    else:
        unit.recall, unit.voice = unit.voice, unit.voice_from(unit.slot)
    unit.comparing, unit.panel.store_held = not unit.comparing, False
    unit.tidy_performance()
    unit.send(Kind.ACED)


def slip_into_utility(unit: State, surely: bool) -> None:
    """A change for another menu has arrived, and Compare holds the panel, or may."""
    panel = unit.panel
    if surely and panel.opened_on is not None:
        panel.pages[EDIT_SINGLE] = panel.opened_on
    elif panel.pages.get(EDIT_SINGLE) != panel.opened_on:
        panel.pages.pop(EDIT_SINGLE, None)
    lit = panel.cursor_lit or not surely
    unit.reach(*UTILITY_SINGLE)
    panel.cursor_lit = lit


def after_blind_exit(unit: State, mode: Mode) -> None:
    """A twin saw PLAY or UTILITY pressed, and cannot tell whether Compare ignored it."""
    from_edit = unit.panel.menu == EDIT_SINGLE
    _lose_place(unit)
    if from_edit:
        unit.panel.unless_comparing = mode
    elif mode is Mode.PLAY:
        unit.panel.side = None
    if mode is Mode.PLAY and unit.operators and not all(unit.operators):
        unit.operators = None


def after_blind_edit(unit: State) -> None:
    """A twin saw EDIT pressed, in a mode that it does not know."""
    if unit.panel.unless_comparing:
        # Either this press ends Compare, or there was none and it comes back to Edit.
        unit.comparing, unit.voice, unit.recall = False, None, None
    elif unit.voice_changed is not False:
        _may_have_toggled(unit)
    _lose_place(unit)
    unit.enter(Mode.EDIT)


def after_blind_performance_change(unit: State) -> None:
    """It is in Edit Performance, or else the change ended Compare and it is in Utility Single."""
    if unit.panel.menu == EDIT_SINGLE or unit.panel.unless_comparing:
        unit.comparing = False
    else:
        unit.comparing = None
    unit.voice = unit.operators = None
    unit.panel.side = None
    unit.lose_track()
    unit.panel.outside_edit_single = True


def _may_have_toggled(unit: State) -> None:
    unit.comparing = unit.voice = unit.recall = None


def _lose_place(unit: State) -> None:
    panel = unit.panel
    panel.pages.pop(EDIT_SINGLE, None)
    panel.mode, panel.unless_comparing, panel.opened_on = None, None, None
    panel.trail, panel.store_held = (), False
