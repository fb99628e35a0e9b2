"""The unit's 16x2 display, as the twin believes it to be."""

from fourop.ui.kit.canvas import Area
from fourop.unit.unit import Unit

LCD_WIDTH, LCD_HEIGHT = 18, 4


def paint_lcd(area: Area, unit: Unit, margin: int = 0) -> None:
    """In the area's top right corner, with `margin` columns of glass on each side of the text."""
    width = LCD_WIDTH + 2 * margin
    frame = area.part(area.width - width, 0, width, LCD_HEIGHT)
    glass = frame.box("" if unit.in_step else "not in step", title_style="warning")
    glass.fill("lcd_text on lcd")
    for y, line in enumerate(unit.lcd):
        glass.text(margin, y, line, "lcd_text on lcd")
        if (cursor := unit.lcd_cursor) and cursor[0] == y:
            glass.text(margin + cursor[1], y, line[cursor[1]], "lcd_text on lcd underline")
