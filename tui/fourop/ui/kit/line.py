"""One line of typed text, with the usual editing keys."""

from rich.cells import cell_len

from fourop.ui.kit.canvas import CURSOR, Area


class Line:
    def __init__(self, text: str = "", limit: int = 4096) -> None:
        self.limit = limit
        self.set(text)
        self.offered = bool(text)

    def set(self, text: str) -> None:
        self.text, self.caret, self.offered = text, len(text), False

    def insert(self, text: str) -> None:
        """Typing replaces a text that was only offered; any editing key keeps it."""
        if self.offered and text:
            self.set("")
        self._splice(self.caret, self.caret, text[: self.limit - len(self.text)])

    def key(self, key: str) -> None:
        if len(key) == 1 or key == "space":
            self.insert(" " if key == "space" else key)
            return
        self.offered = False
        caret, end = self.caret, len(self.text)
        before = self.text[:caret].rstrip(" /")
        word = max(before.rfind(" "), before.rfind("/")) + 1
        moves = {"left": caret - 1, "right": caret + 1, "home": 0, "end": end}
        cuts = {"backspace": caret - 1, "delete": caret + 1, "ctrl+u": 0, "ctrl+k": end}
        cuts["ctrl+w"] = word
        if key in moves:
            self.caret = max(0, min(end, moves[key]))
        elif key in cuts:
            self._splice(max(0, min(caret, cuts[key])), max(caret, cuts[key]), "")

    def paint(self, area: Area) -> None:
        caret = cell_len(self.text[: self.caret])
        x = min(0, area.width - 1 - caret)
        area.text(x, 0, self.text, "text on surface" if self.offered else "")
        area.text(x + caret, 0, self.text[self.caret : self.caret + 1] or " ", CURSOR)

    def _splice(self, start: int, end: int, text: str) -> None:
        self.text = self.text[:start] + text + self.text[end:]
        self.caret = start + len(text)
