"""The palette: any action or parameter by name, and the way to give an action another key."""

from collections.abc import Callable, Iterator
from functools import partial

from fourop.ui.context import Context
from fourop.ui.kit.actions import Binding, key_label
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, Picker, confirm, frame, wrap
from fourop.ui.kit.flow import Dialog, carry_out
from fourop.ui.pages.fields import FieldPage
from fourop.ui.shell.navigation import PAGES, Pages

Command = Callable[[], object]

_PARAMETER_PAGES = ("voice", "performance", "utility", "tuning")
_MOST_CLASHES_NAMED = 4


class Palette(Picker[Command]):
    hints = "↑↓ move  type to narrow  Enter choose  Tab change its key  Esc cancel"

    def __init__(self, context: Context, pages: Pages, repaint: Command) -> None:
        self._context, self._pages, self._repaint = context, pages, repaint
        actions = [Option[Command](each, each.action.title, each.labels) for each in pages.bindings]
        super().__init__("Commands and parameters", [*actions, *self._parameters()])

    def key(self, key: str) -> None:
        if key == "tab" and isinstance(self.current, Binding):
            self.answer(partial(self._rebind, self.current))
        else:
            super().key(key)

    def _parameters(self) -> Iterator[Option[Command]]:
        pages = self._pages
        if own := pages.current.vocabulary:
            for name in own.names():
                yield Option(partial(_point, own.pointing, name), name)
        seen = set()
        for name in sorted(_PARAMETER_PAGES, key=lambda name: name != pages.current_name):
            for document in pages[name].documents:
                for field in document.value.table:
                    if field.name not in seen:
                        seen.add(field.name)
                        yield Option(partial(self._jump, name, field.name), field.title, field.name)

    async def _jump(self, page_name: str, name: str) -> None:
        self._pages.show(page_name)
        page = self._pages.current
        assert isinstance(page, FieldPage)
        self._repaint()  # A page knows where its values are once it has been painted.
        page.point_at(name)
        self._repaint()
        if page.cursor != name:  # It is not on the screen.
            await page.enter_elsewhere(name)

    async def _rebind(self, binding: Binding) -> None:
        pages, action = self._pages, binding.action
        key = await _NewKey(binding)
        if key == "backspace":
            pages.keymap.restore(action.id)
        else:
            losers = self._holders(key, action.id)
            if losers:
                titles = list(dict.fromkeys(each.action.title for each in losers))
                named = "\n".join(titles[:_MOST_CLASHES_NAMED])
                more = "\n…" * (len(titles) > _MOST_CLASHES_NAMED)
                await confirm("Take the key?", f"{key_label(key)} now does this:\n{named}{more}")
            pages.keymap.give(key, action.id, [each.action.id for each in losers])
        pages.keys_changed()
        self._context.say(f"{action.title}: now on {self._context.key_for(action.id)}.")

    def _holders(self, key: str, id: str) -> list[Binding]:
        """What has the key now, on any page that has this action."""
        by_page = (self._pages.bindings_on(name) for name in PAGES)
        shared = (page for page in by_page if any(each.action.id == id for each in page))
        return [
            each for page in shared for each in page if key in each.keys and each.action.id != id
        ]


async def _point(pointing: Callable[[str], Command], name: str) -> None:
    await carry_out(pointing(name))


class _NewKey(Dialog[str]):
    hints = "Bksp restore its usual keys  Esc cancel"

    def __init__(self, binding: Binding) -> None:
        now = binding.labels or "no key"
        self._text = (
            f"{binding.action.title} ({now})\nPress its new key. It is kept for later runs."
        )

    def key(self, key: str) -> None:
        if key in ("escape", "ctrl+c"):
            self.cancel()
        else:
            self.answer(key)

    def paint(self, screen: Area) -> None:
        lines = wrap(self._text, 62)
        frame(screen, "Change a key", 62, len(lines)).lines(lines)
