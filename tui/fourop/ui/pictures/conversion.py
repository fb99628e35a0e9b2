"""A DX7 voice at a glance: what its conversion is like, and what that has lost."""

from collections.abc import Sequence

from fourop.design.conversion.result import Converted
from fourop.dx7.dumps import Dx7Entry
from fourop.tx81z.voice import Voice
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap
from fourop.ui.pictures.summary import paint_voice

# Enough for most voices, so that the pictures stay still as the cursor moves.
_ROWS_OF_TEXT = 4


def losses(lost: Sequence[str]) -> str:
    return f"Not carried: {'; '.join(lost)}." if lost else ""


def paint_conversion(
    area: Area, original: Dx7Entry, converted: Converted[Voice] | None, status: str
) -> None:
    """`status` stands in for a conversion that there is not."""
    area = area.part(1, 0, area.width - 2)
    texts = [(f"Doubtful. {original.doubt}", "error")] if original.doubt else []
    if converted:
        texts.append((f"{converted.distance:.1f} dB from the original", "accent"))
        if converted.lost:
            texts.append((losses(converted.lost), "warning"))
    else:
        texts.append((status, "dim"))
    lines = [(line, style) for text, style in texts for line in wrap(text, area.width)]
    for y, (line, style) in enumerate(lines):
        area.text(0, y, line, style)
    if converted:
        paint_voice(area.part(0, max(_ROWS_OF_TEXT, len(lines)) + 1), converted.voice)
