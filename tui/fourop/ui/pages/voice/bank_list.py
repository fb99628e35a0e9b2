"""The voices beside the one being edited, down the side of the Voice page."""

from collections.abc import Callable

from fourop.core.errors import FouropError
from fourop.editing.session import Session
from fourop.editing.voice_lists import neighbours_of
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.lists import ListView

WIDTH = 19


class BankList:
    def __init__(self, session: Session, go_to: Callable[[int], object]) -> None:
        self._session, self._go_to = session, go_to
        self._view = ListView()

    def paint(self, area: Area) -> None:
        document = self._session.voice
        area.part(WIDTH - 1, 0).lines(["│"] * area.height, "line")
        area = area.part(0, 0, WIDTH - 1)
        try:
            voices = neighbours_of(document.source, self._session.twin)
        except FouropError:
            area.text(1, 0, "Cannot be read", "warning")
            return
        area.text(1, 0, shorten(voices.title, area.width - 2), "bold")
        current = voices.index_of(document.source)
        edited = {voices.index_of(step.source) for step in document.edits()}

        def paint_row(row: Area, index: int, style: str) -> None:
            style = style if index == current else ""
            if index == self._view.index and not style:
                row.fill()
            row.text(0, 0, f"{' ▸'[index == current]}{voices.label(index)}", style)
            if index in edited:
                row.right(0, "*", style or "warning", margin=1)
            row.on(lambda: self._go_to(index))

        self._view.reset(len(voices), current or 0)
        self._view.paint(area.part(0, 1), paint_row, active=False)
