"""The pages under Edit Micro Tune."""

from functools import partial

from fourop.tx81z.tuning import (
    LOWEST_NOTE,
    SCALES,
    STEPS,
    KeyboardTuning,
    OctaveTuning,
    Pitch,
    Tuning,
)
from fourop.unit.lcd_text import Blank, note, scale_key
from fourop.unit.page import Cell, Page, cell, close, cursor_to
from fourop.unit.state import State

_TOP = ("UT  MICRO TUNE",)


def _steps(pitch: Pitch, unit: State) -> int:
    return unit.number(pitch.note.name) * STEPS + unit.number(pitch.fine.name)


def _pitch_text(pitch: Pitch, unit: State) -> str:
    """The nearest note, the steps from it, and the steps from the unit's lowest note."""
    steps = _steps(pitch, unit)
    nearest = (steps + STEPS // 2 - 1) // STEPS
    away = steps - nearest * STEPS
    return f"{note(nearest)} {'-' if away < 0 else '+'}{abs(away):2}{steps - LOWEST_NOTE * STEPS:5}"


def _step_fine(pitch: Pitch, unit: State, by: int) -> None:
    whole, fine = divmod(_steps(pitch, unit) + by, STEPS)
    if whole in pitch.note.values:
        unit.put(pitch.note.name, whole)
        unit.put(pitch.fine.name, fine)


def _turn_key(unit: State, by: int) -> None:
    """With a MIDI key down, PARAMETER jumps to that key."""
    *above, key = unit.panel.path
    key = unit.keys[0] if unit.keys else key + by
    unit.panel.go(*above, *([key] if key in KeyboardTuning.keys else []))


def _keys(title: str, tuning: type[Tuning]) -> tuple[Page, ...]:
    return tuple(
        Page(
            (f"UT  MICRO   {title}",),
            (f"{note(key)}:", Blank(12, partial(_pitch_text, pitch))),
            (
                cell(pitch.note.name, (1, 6)),
                Cell((1, 10), partial(_step_fine, pitch), pitch.fine.name),
            ),
            turn=_turn_key if tuning is KeyboardTuning else None,
        )
        for key, pitch in zip(tuning.keys, tuning.pitch_fields(), strict=True)
    )


def _turn_scale(unit: State, by: int) -> None:
    """Here PARAMETER picks the scale or its key, and both wrap."""
    panel = unit.panel
    if panel.cursor:
        panel.scale_key = (panel.scale_key + by) % 12
    else:
        panel.go(*panel.path[:-1], (panel.path[-1] + by) % len(SCALES))


def _fill(tuning: type[Tuning], unit: State) -> None:
    """Apply the scale, and go to the page that edits the result."""
    menu, page, scale = unit.panel.path
    unit.memory[tuning.kind] = tuning.from_scale(SCALES[scale], unit.panel.scale_key).data
    unit.panel.go(menu, page - 1)


def _key_text(scale: int, unit: State) -> str:
    return scale_key(scale, unit.panel.scale_key)


def _scales(tuning: type[Tuning]) -> tuple[Page, ...]:
    return tuple(
        Page(
            ("UT  Init?    Key" if scale.keyed else "UT  Init?",),
            (f"{f'{number + 1}:{scale.name}':14}", Blank(2, partial(_key_text, number))),
            (Cell((1, 0)), Cell((1, 15))) if scale.keyed else (),
            turn=_turn_scale,
            yes=partial(_fill, tuning),
            no=close,
        )
        for number, scale in enumerate(SCALES)
    )


def micro_tuning() -> tuple[Page, ...]:
    return tuple(
        Page(_TOP, (title,), pages=pages, prepare=cursor_to(0), no=close)
        for title, pages in (
            ("Edit Octave ?", _keys("OCT.", OctaveTuning)),
            ("Init Octave ?", _scales(OctaveTuning)),
            ("Edit Full Kbd ?", _keys("FULL", KeyboardTuning)),
            ("Init Full Kbd ?", _scales(KeyboardTuning)),
        )
    )
