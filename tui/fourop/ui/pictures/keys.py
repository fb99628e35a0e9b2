"""All 128 keys from left to right, in whatever width there is."""

from collections.abc import Callable

from fourop.core.display import note_name
from fourop.core.midi import MIDDLE_C
from fourop.ui.kit.canvas import Area


def key_range(plays: Callable[[int], bool], width: int) -> str:
    """A line under the keys that `plays`, at two places to a cell."""
    places = 2 * width

    def any_at(place: int) -> bool:
        first = place * 128 // places
        return any(map(plays, range(first, max(first + 1, (place + 1) * 128 // places))))

    return "".join(" ╺╸━"[2 * any_at(2 * x) + any_at(2 * x + 1)] for x in range(width))


def paint_octaves(row: Area) -> None:
    for key in range(0, 128, 12):
        row.text(key * row.width // 128, 0, f"▏{note_name(key)}", "" if key == MIDDLE_C else "dim")
