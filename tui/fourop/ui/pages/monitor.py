"""The MIDI traffic, in words."""

import threading

from fourop.link.traffic import Direction, LoggedMessage, Traffic
from fourop.tx81z.describe import describe
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.lists import ListView
from fourop.ui.page import Page

_REPAINT_SECONDS = 0.1
_STYLES = {
    Direction.OUT: "accent",
    Direction.IN: "good",
    Direction.KEYS: "good",
    Direction.ECHO: "warning",
}


class MonitorPage(Page):
    scope = "monitor"
    hints = (
        ("monitor.up monitor.down", "look back"),
        ("monitor.follow", "follow"),
        ("monitor.clear", "clear"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._list = ListView(moved=self._hold)
        self._rows: list[LoggedMessage] = []
        self._held = self._repaint_due = False

    @property
    def _traffic(self) -> Traffic:
        return self.session.link.traffic if self.session.connected else Traffic()

    def paint(self, area: Area) -> None:
        self._traffic.on_message = self._passed  # Here, because the link may have been replaced.
        if not self._held:
            self._rows = list(self._traffic.log.copy())
            self._list.reset(len(self._rows), len(self._rows))
        area.text(1, 0, "MIDI monitor", "bold")
        area.right(0, "held" if self._held else "following", "dim", margin=1)
        if not self._rows:
            area.text(1, 2, "Nothing has been sent or heard yet.", "dim")
        self._list.paint(area.part(0, 1), self._paint_row, self._held)

    def describe(self) -> str:
        return self._rows[self._list.index].message[:64].hex(" ").upper() if self._rows else ""

    def hidden(self) -> None:
        self._traffic.on_message = None

    @action("up k", "Earlier message", "Move")
    def up(self) -> None:
        self._list.move(-1)

    @action("down j", "Later message", "Move")
    def down(self) -> None:
        self._list.move(1)

    @action("pageup", "A screen earlier", "Move")
    def page_up(self) -> None:
        self._list.move(-self._list.page)

    @action("pagedown", "A screen later", "Move")
    def page_down(self) -> None:
        self._list.move(self._list.page)

    @action("f end", "Follow new messages", "View")
    def follow(self) -> None:
        self._held = False

    @action("x", "Clear the monitor", "View")
    def clear(self) -> None:
        self._traffic.log.clear()
        self.follow()

    def _hold(self) -> None:
        self._held = True

    def _paint_row(self, row: Area, index: int, cursor: str) -> None:
        time, way, message = self._rows[index]
        x = row.text(1, 0, f"{time % 1000:7.3f} ", cursor or "dim")
        x = row.text(x, 0, f"{way.value:5}", cursor or _STYLES[way])
        row.text(x, 0, shorten(describe(message), row.width - x), cursor)

    def _passed(self) -> None:
        """Called on the link's thread. However dense the traffic, repaints stay few."""
        if not self._repaint_due and not self._held:
            self._repaint_due = True
            timer = threading.Timer(_REPAINT_SECONDS, self.context.post, [self._repainting])
            timer.daemon = True
            timer.start()

    def _repainting(self) -> None:
        self._repaint_due = False
