"""The list of pages, and getting from one to another. A page loads when it is first wanted."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from fourop.core.addons import NamedAction, NamedPage, addons, load
from fourop.editing.document import Source
from fourop.formats.contents import Entry, open_contents
from fourop.storage.files import read_file
from fourop.storage.folders import is_folder
from fourop.storage.locations import working_folder
from fourop.storage.user_keys import UserKeys
from fourop.tx81z.dumps import Kind
from fourop.ui.context import Context
from fourop.ui.kit.actions import Action, Actor, Binding, bind
from fourop.ui.page import Page

if TYPE_CHECKING:
    from fourop.ui.pages.banks.page import BanksPage
    from fourop.ui.pages.files import FilesPage
    from fourop.ui.pages.performance import PerformancePage
    from fourop.ui.pages.search.page import SearchPage

_PAGES = (
    NamedPage("voice", "f2", "Voice page", "ui.pages.voice.page:VoicePage"),
    NamedPage("performance", "f3", "Performance page", "ui.pages.performance:PerformancePage"),
    NamedPage("utility", "f4", "Utility page", "ui.pages.utility:UtilityPage"),
    NamedPage("tuning", "f5", "Tuning page", "ui.pages.tuning:TuningPage"),
    NamedPage("panel", "f6", "Panel page", "ui.pages.panel:PanelPage"),
    NamedPage("files", "f7", "Files page", "ui.pages.files:FilesPage"),
    NamedPage("song", "f8", "Song page", "ui.pages.song.page:SongPage"),
    NamedPage("monitor", "f9 ~", "MIDI monitor", "ui.pages.monitor:MonitorPage", "panel"),
    NamedPage("search", "/", "Search for a voice", "ui.pages.search.page:SearchPage", "files"),
    NamedPage(
        "banks", "b", "Bank builder", "ui.pages.banks.page:BanksPage", "files", "Bank builder"
    ),
    NamedPage("match", "Q", "Match a recording", "ui.pages.match.page:MatchPage", "files"),
    *(page for addon in addons() for page in addon.pages),
)
PAGES = {page.name: page for page in _PAGES}
TABS = [page.name for page in _PAGES if not page.under]
_FAMILIES = {tab: [page.name for page in _PAGES if tab in (page.name, page.under)] for tab in TABS}
_BACK = Action(
    "app.back",
    ("escape",),
    "Back to the page you came from",
    lambda page: page.context.pages.back(),
    "Pages",
)
_NAMED_ACTIONS = (
    NamedAction(
        "app.dx7-export",
        "",
        "Export voices for the DX7 and Dexed",
        "ui.dialogs.dx7_export:export",
        "d",
    ),
    *(action for addon in addons() for action in addon.actions),
)
_PAGE_FOR_DUMP = {
    Kind.PCED: "performance",
    Kind.PMEM: "performance",
    Kind.OCTAVE: "tuning",
    Kind.KEYBOARD: "tuning",
}


class Pages:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.actors: list[Actor] = []
        """Those whose actions work on every page."""
        self.current_name = self._last_tab = TABS[0]
        self.keymap = UserKeys(context.settings.keys)
        self.loaded: dict[str, Page] = {}
        self._bindings: dict[str, list[Binding]] = {}

    def __getitem__(self, name: str) -> Page:
        if name not in self.loaded:
            self.loaded[name] = load(PAGES[name].cls)(self._context)
        return self.loaded[name]

    @property
    def current(self) -> Page:
        return self[self.current_name]

    @property
    def current_tab(self) -> str:
        return PAGES[self.current_name].under or self.current_name

    @property
    def family(self) -> list[str]:
        """The current tab's page, and those under it."""
        return _FAMILIES[self.current_tab]

    @property
    def bindings(self) -> list[Binding]:
        return self.bindings_on(self.current_name)

    def bindings_for(self, scope: str) -> list[Binding]:
        """A page may name its own keys before it is shown, as it loads a file."""
        return self.bindings_on(scope) if scope in self.loaded else self.bindings

    def bindings_on(self, name: str) -> list[Binding]:
        if name not in self._bindings:
            page = self[name]
            offered: list[tuple[Actor, Action]] = [(page, each) for each in actions_on(name)]
            offered += [(actor, each) for actor in self.actors for each in actor.actions()]
            offered += [
                (page, each) for each in listed_actions() if each is not _BACK or name not in TABS
            ]
            self._bindings[name] = bind(offered, self.keymap.keys)
        return self._bindings[name]

    def standing_for(self, id: str) -> Binding:
        """An action of every page, or the one that does its job on this page."""
        return next(
            each for each in self.bindings if id in (each.action.id, each.action.instead_of)
        )

    def keys_changed(self) -> None:
        self._bindings.clear()

    def show(self, name: str) -> None:
        if name != self.current_name:
            self.current.hidden()
            self.current_name = name
            if name in TABS:
                self._last_tab = name
            self.current.shown()

    def back(self) -> None:
        self.show(self._last_tab)

    async def open(self, path: Path) -> None:
        path = working_folder() / path
        name = page_for(path)
        await self[name].load(path)
        self.show(name)

    async def match(self, path: Path) -> None:
        self.show("match")
        await self.current.load(path)

    def reveal(self, path: Path, voice: int = 0) -> None:
        self.show("files")
        cast("FilesPage", self["files"]).reveal(path, voice)

    async def find_by_timbre(self, model: Entry | Path) -> None:
        await cast("SearchPage", self["search"]).rank_by_timbre(model)

    def find_by_parameters(self, model: Entry) -> None:
        cast("SearchPage", self["search"]).rank_by_parameters(model)

    async def open_performance(self, source: Source[Any]) -> None:
        page = cast("PerformancePage", self["performance"])
        self._context.session.end_trial()
        await page.replace({self._context.session.performance: source})
        self.show("performance")

    def collect(self, entry: Entry) -> None:
        cast("BanksPage", self["banks"]).add(entry)


def actions_on(name: str) -> list[Action]:
    """One page's own."""
    page: type[Page] = load(PAGES[name].cls)
    return [*page.actions(), *_added_to(name)]


def listed_actions() -> list[Action]:
    """Those for every page that come from the lists of pages and add-ons."""
    shows = [
        Action(
            f"app.{page.name}",
            tuple(page.keys.split()),
            page.title,
            partial(_show, page.name),
            "Pages",
        )
        for page in _PAGES
    ]
    return [_BACK, *shows, *_added_to("app")]


def _added_to(scope: str) -> list[Action]:
    return [
        Action(
            each.id,
            tuple(each.keys.split()),
            each.title,
            partial(_call, each),
            "Export" if each.export else "MIDI",
            each.export,
        )
        for each in _NAMED_ACTIONS
        if each.id.startswith(f"{scope}.")
    ]


def _show(name: str, page: Page) -> None:
    page.context.pages.show(name)


def _call(action: NamedAction, page: Page) -> object:
    return load(action.function)(page)


def page_for(path: Path) -> str:
    """A lone voice opens for editing. A bank or a folder opens on the Files page."""
    from fourop.formats.kinds import kind_of

    if is_folder(path):
        return "files"
    if kind := kind_of(read_file(path)):
        return kind.page
    contents = open_contents(path)
    if len(contents.entries) > 1:
        return "files"
    if contents.entries:
        return "voice"
    return _PAGE_FOR_DUMP.get(contents.other_dumps[0].kind, "utility")
