"""The Voice page's sound design dialogs. Each plays what it shows, and Enter keeps it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from random import Random
from threading import Thread

from fourop.design import macros
from fourop.design.variations import GROUPS, breed, morph, mutate
from fourop.editing.session import Session
from fourop.tx81z.voice import Voice
from fourop.ui.kit.canvas import CURSOR, Area, Pull, shorten
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.plot import bar
from fourop.ui.pictures.variation import Sketch, paint_card

_SIDEWAYS = {"left": -1, "h": -1, "-": -1, "right": 1, "l": 1, "+": 1, "=": 1}
_LEAPS = {"pagedown": -5, "pageup": 5}
_VERTICAL = {"up": -1, "k": -1, "down": 1, "j": 1}
_TRACK = 50
_AMOUNTS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0)


class Locks:
    """The groups of parameters that are to be left alone. Digits lock and free them."""

    def __init__(self, *groups: str) -> None:
        self.groups = set(groups)

    def toggle(self, key: str) -> bool:
        by_key = {str(number): group for number, group in enumerate(GROUPS, 1)}
        self.groups ^= {by_key[key]} if key in by_key else set()
        return key in by_key

    def paint(self, row: Area) -> None:
        x = 0
        for number, group in enumerate(GROUPS, 1):
            locked, start = group in self.groups, x
            x = row.text(x, 0, str(number), "accent")
            x = row.text(x, 0, f"{'×' if locked else ' '}{group} ", "dim" if locked else "")
            row.part(start, 0, x - start, 1).on(partial(self.toggle, str(number)))


@dataclass
class Mutation:
    """The settings that mutating and breeding share."""

    amount: float = 0.2
    locks: Locks = field(default_factory=lambda: Locks("algorithm"))
    chance: Random = field(default_factory=Random)

    def of(self, voice: Voice) -> Voice:
        return mutate(voice, self.amount, self.locks.groups, self.chance)

    def adjust(self, key: str) -> bool:
        """Digits lock and free the groups, and + and - set the amount."""
        if key not in ("+", "=", "-"):
            return self.locks.toggle(key)
        rung = _AMOUNTS.index(self.amount) + _SIDEWAYS[key]
        self.amount = _AMOUNTS[max(0, min(len(_AMOUNTS) - 1, rung))]
        return True

    def paint(self, area: Area) -> None:
        x = area.text(0, 0, f"Amount {self.amount:4.0%} ", "bold")
        x = area.text(x, 0, bar(self.amount, 20), "accent on surface")
        area.text(x + 2, 0, "Digits lock a group: × is locked.", "dim")
        self.locks.paint(area.part(0, 1))


class _Trial(Dialog[Voice]):
    """While it is open, the unit and the page behind show the voice on trial."""

    def __init__(self, session: Session) -> None:
        self.session, self.original = session, session.voice.value
        self.voice = self.original

    def key(self, key: str) -> None:
        if key == "enter":
            self.answer(self.voice)
        elif key == "space":
            self.session.play()
        else:
            super().key(key)

    def try_out(self, voice: Voice) -> None:
        self.voice = voice
        self.session.audition(voice, shown=True)

    def strip(self, screen: Area, title: str, height: int) -> Area:
        """A box at the foot of the page, clear of the operator grid."""
        inside = screen.part(0, screen.height - height - 3, height=height + 2).box(title, "accent")
        return inside.part(1, 0, inside.width - 2)


class Mutator(_Trial):
    hints = "m mutate  +/- amount  1-7 lock  space play  Enter keep  Esc cancel"

    def __init__(self, session: Session, mutation: Mutation) -> None:
        super().__init__(session)
        self._mutation = mutation

    def opened(self) -> None:
        self.key("m")

    def key(self, key: str) -> None:
        if key in ("m", "x") or self._mutation.adjust(key):
            self.try_out(self._mutation.of(self.original))
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        self._mutation.paint(self.strip(screen, "Mutate", 2))


class Sliders(_Trial):
    """Each slider has a span, and `shape` makes the voice from all their positions."""

    hints = "←→ slide  ↑↓ choose  space play  Enter keep  Esc cancel"

    def __init__(
        self, session: Session, title: str, spans: dict[str, range], shape: Callable[..., Voice]
    ) -> None:
        super().__init__(session)
        self._title, self._spans, self._shape = title, spans, shape
        self._positions, self._row = [0] * len(spans), 0

    def key(self, key: str) -> None:
        if by := (_SIDEWAYS | _LEAPS).get(key):
            self._slide(self._row, by)
        elif key in _VERTICAL:
            self._row = (self._row + _VERTICAL[key]) % len(self._spans)
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        area = self.strip(screen, self._title, len(self._spans))
        for y, (label, span) in enumerate(self._spans.items()):
            position = self._positions[y]
            value = f"{position:+}" if span.start else f"{position}%"
            area.text(0, y, label, CURSOR if y == self._row else "")
            area.text(13, y, f"{value:>4} " + "─" * (_TRACK + 1), "dim")
            area.text(18 + span.index(position) * _TRACK // (len(span) - 1), y, "●", "accent")
            area.part(0, y, height=1).on(wheel=partial(self._slide, y))
            for x in range(_TRACK + 1) if area.canvas.mouse else ():
                area.part(18 + x, y, 1, 1).on(
                    partial(self._put, y, x), drag=partial(self._pull, y, x)
                )

    def _pull(self, row: int, start: int, pull: Pull) -> None:
        self._put(row, start + pull.x)

    def _put(self, row: int, x: int) -> None:
        """Bring a slider to column `x` of its track."""
        span, self._row = list(self._spans.values())[row], row
        if by := round(x * (len(span) - 1) / _TRACK) - span.index(self._positions[row]):
            self._slide(row, by)

    def _slide(self, row: int, by: int) -> None:
        span = list(self._spans.values())[row]
        self._positions[row] = max(span[0], min(span[-1], self._positions[row] + by * span.step))
        self.try_out(self._shape(*self._positions))


def macro_sliders(session: Session) -> Sliders:
    def shape(brightness: int, attack: int, decay: int, release: int) -> Voice:
        voice = macros.brightness(session.voice.value, brightness)
        return macros.release(macros.decay(macros.attack(voice, attack), decay), release)

    spans = dict.fromkeys(("Brightness", "Attack time", "Decay time"), range(-25, 26))
    return Sliders(session, "Macros", spans | {"Release time": range(-14, 15)}, shape)


def morph_slider(session: Session, target: Voice) -> Sliders:
    start = session.voice.value
    title, spans = f"From {start.name} to {target.name}", {"Morph": range(0, 101, 5)}
    return Sliders(session, title, spans, lambda percent: morph(start, target, percent / 100))


class Breeder(_Trial):
    """A hill-climber: pick the variations that you like, and the next grid comes from them."""

    hints = "arrows hear  f like  b breed  u back  +/- 1-7 settings  Enter keep  Esc cancel"
    _COLUMNS, _ROWS = 4, 3

    def __init__(self, session: Session, mutation: Mutation) -> None:
        super().__init__(session)
        self._mutation = mutation
        self._generations: list[list[Voice]] = []
        self._liked: list[int] = []
        self._index = 0
        self._sketches: dict[Voice, Sketch] = {}
        self._sketching = False

    def opened(self) -> None:
        self._breed([self.original])

    def key(self, key: str) -> None:
        if self._mutation.adjust(key):
            return
        if by := _SIDEWAYS.get(key) or _VERTICAL.get(key, 0) * self._COLUMNS:
            self._hear((self._index + by) % len(self._generations[-1]))
        elif key == "f":
            others = [index for index in self._liked if index != self._index]
            self._liked = others if self._index in self._liked else [*others, self._index]
        elif key == "b":
            self._breed([self._generations[-1][index] for index in self._liked or [self._index]])
        elif key == "u" and self._generations[1:]:
            self._generations.pop()
            self._liked = []
            self._hear(0)
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        title = f"Variations of {self.original.name}, generation {len(self._generations)}"
        area = self.strip(screen, title, screen.height - 4)
        self._mutation.paint(area)
        width, height = area.width // self._COLUMNS, (area.height - 2) // self._ROWS
        for index in range(len(self._generations[-1])):
            row, column = divmod(index, self._COLUMNS)
            spot = area.part(column * width, 2 + row * height, width, height)
            spot.on(partial(self._hear, index))
            self._paint_card(spot, index)
        key = " spectrum, then loudness over time: lit where stronger than the parent "
        screen.right(screen.height - 2, key, "dim", margin=2)
        self._sketch_next()

    def _breed(self, parents: list[Voice]) -> None:
        chance, count = self._mutation.chance, self._COLUMNS * self._ROWS - 1
        children = (breed(chance.sample(parents, len(parents)), chance) for _ in range(count))
        self._generations.append([parents[0], *map(self._mutation.of, children)])
        self._liked = []
        self._hear(1)

    def _hear(self, index: int) -> None:
        self._index = index
        self.try_out(self._generations[-1][index])

    def _paint_card(self, spot: Area, index: int) -> None:
        voice, parent = self._generations[-1][index], self._generations[-1][0]
        sketch, parents = self._sketches.get(voice), self._sketches.get(parent)
        here, name = index == self._index, f"{index or 'parent'}{' ★' * (index in self._liked)}"
        inside = spot.box(name, "accent" if here else "line", CURSOR if here else "")
        if sketch and parents and (verdict := sketch.against(parents)):
            room = spot.width - len(name) - 6
            verdict = verdict if len(verdict) <= room else verdict.partition(",")[0]
            spot.text(len(name) + 3, 0, f"{shorten(verdict, room + 1)} ", "bold")
        margin = inside.width > 24
        paint_card(
            inside.part(margin, 0, inside.width - 2 * margin), voice, parent, sketch, parents
        )

    def _sketch_next(self) -> None:
        """Only painting asks for a sketch, so the work stops when the dialog closes."""
        missing = [voice for voice in self._generations[-1] if voice not in self._sketches]
        if missing and not self._sketching:
            self._sketching = True
            thread = Thread(target=self._sketch, args=missing[:1], name="Sketching", daemon=True)
            self.flow.post(thread.start)  # After this frame.

    def _sketch(self, voice: Voice) -> None:
        try:
            sketch = Sketch.of(voice, self.session.test_note, self.session.test_velocity)
        except Exception as error:  # raised again in the action that waits
            self.flow.post(partial(self.fail, error))
        else:
            self.flow.post(partial(self._sketched, voice, sketch))

    def _sketched(self, voice: Voice, sketch: Sketch) -> None:
        self._sketches[voice], self._sketching = sketch, False
