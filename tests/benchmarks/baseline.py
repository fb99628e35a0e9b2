"""The least that a Textual program can do: one widget, which a key changes."""

from textual.app import App
from textual.widgets import Static


class Baseline(App):
    level = 90

    def compose(self):
        yield Static(self.caption())

    def caption(self):
        return f"level {self.level}  ctrl+q quit"

    def on_key(self, event):
        self.level += {"plus": 1, "minus": -1}.get(event.key, 0)
        self.query_one(Static).update(self.caption())


if __name__ == "__main__":
    Baseline().run()
