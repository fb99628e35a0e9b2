"""Where the front panel stands. In a twin, None means unknown."""

from dataclasses import dataclass, field
from enum import Enum

LOUDEST = 127


class Side(Enum):
    """Each of the Play, Edit and Utility modes comes in these two forms."""

    SINGLE = "single"
    PERFORMANCE = "performance"


class Mode(Enum):
    PLAY = "play"
    EDIT = "edit"
    UTILITY = "utility"


Menu = tuple[Mode, Side]
MENUS: tuple[Menu, ...] = tuple((mode, side) for mode in (Mode.EDIT, Mode.UTILITY) for side in Side)
EDIT_SINGLE: Menu = (Mode.EDIT, Side.SINGLE)
UTILITY_SINGLE: Menu = (Mode.UTILITY, Side.SINGLE)
EDIT_PERFORMANCE: Menu = (Mode.EDIT, Side.PERFORMANCE)


@dataclass
class Panel:
    side: Side | None = None
    mode: Mode | None = None
    pages: dict[Menu, int] = field(default_factory=dict)
    """The top-level page that each menu is on, or was left on, where that is known."""
    trail: tuple[int, ...] = ()
    """The sub-pages opened from there."""
    opened_on: int | None = None
    """The page that Edit Single opened on. Leaving during Compare does not note a newer one."""
    stray: int | None = None
    """The page of Edit Performance that Utility Single shows, after a change ended Compare."""
    unless_comparing: Mode | None = None
    """A twin's mode, unless Compare ignored the button and kept it in Edit Single."""
    outside_edit_single: bool = False
    """All that a twin knows of its mode after a performance change that may have met Compare."""
    rewinds: int = 0
    """Steps back from an unknown page. Enough of them must reach the first."""
    cursor: int = 0
    """One for all pages, so it carries over from each to the next."""
    cursor_lit: bool = False
    option: int = 0
    """The choice that DEC cycles on a page that sends or initialises."""
    asking: bool = False
    scale_key: int = 0
    chord: tuple[int, ...] | None = None
    """The keys played so far, while a chord page that has just opened is listening."""
    spare: int = 0
    """What INC and DEC change on the portamento mode page of a poly voice."""
    store_held: bool = False
    store_from: int | None = None
    """The slot when STORE was pressed. A program change can move on while the question stays."""
    target: int | None = None
    """The slot or operator that INC would store or copy to. None is no question pending."""
    operator: int = 0
    """The operator that the cursor was last on, from 0."""
    source: int = 0
    """The operator to copy an envelope from."""
    on_target: bool = False
    """Whether the cursor is on the envelope copy's destination."""
    volume: int = LOUDEST
    showing_volume: bool = False
    notice: str = ""
    """What the last message wrote over the top line."""

    @property
    def menu(self) -> Menu | None:
        """None in the Play modes too."""
        return (self.mode, self.side) if self.side and self.mode not in (None, Mode.PLAY) else None

    @property
    def path(self) -> tuple[int, ...]:
        """The index of the page at each level; empty if it is unknown."""
        return (self.pages[self.menu], *self.trail) if self.menu in self.pages else ()

    def may_be(self, mode: Mode, side: Side) -> bool:
        if self.outside_edit_single and (mode, side) == EDIT_SINGLE:
            return False
        return self.mode in (None, mode) and self.side in (None, side)

    def go(self, *path: int) -> None:
        if self.menu:
            self.pages[self.menu], self.trail = path[0], path[1:]
        self.option, self.asking, self.stray = 0, False, None
