"""What the encoder sends, as an independent terminal emulator shows it."""

from itertools import product

import pyte
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import COLOR_SYSTEMS

from fourop.ui.kit.canvas import CURSOR, Canvas
from fourop.ui.kit.theme import Theme
from fourop.ui.terminal.escapes import Encoder

WIDTH, HEIGHT = 12, 3
STYLES = ["", "dim", "bold", CURSOR, "text on surface", "lcd_text on lcd underline"]
STROKE = st.tuples(
    st.integers(0, WIDTH),
    st.integers(0, HEIGHT - 1),
    st.text("ab ─音", max_size=6),
    st.sampled_from(STYLES),
)


def painted(strokes):
    canvas = Canvas(WIDTH, HEIGHT)
    for stroke in strokes:
        canvas.area.text(*stroke)
    return canvas


def looks(screen):
    def look(cell):
        inkless = cell.data == " " and not cell.reverse and not cell.underscore
        return cell.bg if inkless else cell

    cells = (screen.buffer[y][x] for y in range(HEIGHT) for x in range(WIDTH))
    return [look(cell) for cell in cells if cell.data]


def cell_by_cell(canvas, theme, system):
    screen = pyte.Screen(WIDTH, HEIGHT)
    stream = pyte.Stream(screen)
    for x, y in product(range(WIDTH), range(HEIGHT)):
        # A copy, because a style keeps the codes of the first colour system that it met.
        style = theme.style(canvas.styles[y][x]).update_link()
        style._ansi = None
        text = style.render(canvas.characters[y][x], color_system=COLOR_SYSTEMS[system])
        stream.feed(f"\x1b[{y + 1};{x + 1}H{text}")
    return screen


@pytest.mark.parametrize(
    ("name", "coloured", "system"),
    [("dark", True, "truecolor"), ("terminal", True, "standard"), ("dark", False, "256")],
)
def test_updates_look_like_each_cell_drawn_afresh(name, coloured, system):
    theme = Theme(name, coloured)

    @given(st.lists(st.lists(STROKE, max_size=6), min_size=1, max_size=4))
    def check(frames):
        encoder, screen = Encoder(system, ascii=False), pyte.Screen(WIDTH, HEIGHT)
        stream = pyte.Stream(screen)
        for canvas in map(painted, frames):
            stream.feed(encoder.update(canvas, theme))
            assert looks(screen) == looks(cell_by_cell(canvas, theme, system))

    check()


def test_nothing_is_sent_again_until_the_screen_is_forgotten():
    encoder, theme = Encoder("truecolor", ascii=False), Theme()
    whole = encoder.update(painted([]), theme)
    assert encoder.update(painted([]), theme) == ""
    encoder.forget()
    assert encoder.update(painted([]), theme) == whole
