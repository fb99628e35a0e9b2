"""Where the fields of each kind of TX16W dump go on the sampler page."""

from collections.abc import Sequence
from typing import NamedTuple

from fourop.tx16w.dumps.bulk import HEADER_SIZE, BulkDump, Kind
from fourop.tx16w.dumps.fields import Byte, Sure
from fourop.tx16w.dumps.tables import FACTORY_FILTER_TABLES, PERFORMANCE, SLOTS
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.plot import bar
from fourop.ui.pages.fields import FieldPage, first_row_for

_WIDE = 110
_BAR_WIDTH = 12
_SLOT_COLUMNS = {
    "voice": 5, "channel": 4, "group": 3, "output": 4, "volume": 3, "detune": 3, "shift": 5,
}  # fmt: skip
_SOURCES = ("wheel", "foot", "aftertouch", "breath")


class _Map(NamedTuple):
    group: str
    title: str
    width: int


_CONTROLLERS = _Map("controller", "Controller map", 7)
_PROGRAMS = _Map("program", "Program change map", 3)


class Sheet:
    """Paints the dump that a page has open. A field that the dump is too short for is left out."""

    _dump: BulkDump
    _wide: bool

    def __init__(self, page: FieldPage) -> None:
        self._page = page
        self._first_rows: dict[_Map, int] = {}

    def paint(self, area: Area, dump: BulkDump) -> None:
        self._dump, self._wide = dump, area.width >= _WIDE
        painters = {
            Kind.SETUP: self._setup,
            Kind.PERFORMANCE: self._performance,
            Kind.TIMBRE: self._timbre,
            Kind.WAVE_NAME: lambda _: 0,
            Kind.FILTER: self._filter,
        }
        top = 0
        if name := dump.fields.get("name"):
            area.text(0, 0, f"Name{name.sure.mark}", "dim")
            self._page.cell(area, 6, 0, "name", -len(name.offsets), "bold")
            top = 1 + self._wide
        paint = painters[dump.kind] if dump.fields else self._opaque
        rest = area.part(0, top + paint(area.part(0, top)) + 1)
        if rest.height > 4:
            self._bytes(rest)

    # Each painter returns the number of rows that it used.

    def _setup(self, area: Area) -> int:
        names = [name for name in self._dump.fields if "." not in name]
        column = 45 if self._wide else 26
        self._list(area, "System", names[:5], 13)
        self._list(area.part(column, 0), "MIDI switches", names[5:], 15)
        across = (5, 7) if self._wide else (2, 4)
        maps = area.part(0, 7, height=20)
        self._map(maps, _CONTROLLERS, across[0])
        self._map(maps.part(across[0] * 12 + 2, 0), _PROGRAMS, across[1])
        return 7 + maps.height

    def _performance(self, area: Area) -> int:
        x = area.text(0, 0, f"#{Sure.INFERRED.mark} ", "dim")
        for part, width in _SLOT_COLUMNS.items():
            area.text(x, 0, PERFORMANCE[f"slot1.{part}"].label.rjust(width), "dim")
            for slot in SLOTS:
                self._cell(area, x, slot, f"slot{slot}.{part}", width, self._slot_style(slot))
            x += width + 1 + 2 * self._wide
        for slot in SLOTS:
            area.text(0, slot, f"{slot:>2}", self._slot_style(slot) or "accent")
            self._bar(area, x, slot, f"slot{slot}.volume", 24)
        side = area.part(x + 2 + 28 * self._wide, 0)
        y = self._list(side, "LFO", self._group("lfo"), 11, 8)
        y += self._list(side.part(0, y), "External trigger", self._group("trigger"), 11, 8)
        others = ["individual", "channel_sync", "alternate", "key_modes"]
        return y + self._list(side.part(0, y), "Assignment", others, 11, 8)

    def _timbre(self, area: Area) -> int:
        second, third = (34, 68) if self._wide else (16, 34)
        y = self._list(area, "Sound", ["wave", "filter", "tune", "volume"], 8) + 1
        y += self._list(area.part(0, y), "Pitch bend", self._group("bend"), 8) + 1
        self._list(area.part(0, y), "Own LFO", self._group("lfo"), 8)
        self._list(area.part(second, 0), "Amplitude EG", self._group("aeg"), 8)
        self._envelope(area.part(second, 10), "Pitch EG", "peg")
        self._list(area.part(third, 0), "Velocity", self._group("velocity"), 9)
        targets = {"AMP": "amplitude", "PIT": "pitch", "VEL": "velocity"}
        rows = {
            source.capitalize(): [f"{target}_mod.{source}" for target in targets.values()]
            for source in _SOURCES
        }
        return 10 + self._grid(area.part(third, 10), "Modulation", list(targets), rows)

    def _filter(self, area: Area) -> int:
        second, third = (34, 68) if self._wide else (21, 39)
        self._list(area, "Filter", ["table", "axis"], 10, 7)
        rows = {f"{axis.upper()} moves": self._group(f"dynamic_{axis}") for axis in "xy"}
        self._grid(area.part(0, 3), "Values", ["X", "Y"], rows)
        self._envelope(area.part(second, 0), "EG", "eg")
        self._list(area.part(third, 0), "LFO", self._group("lfo"), 7, 8)
        return 8 + _paint_factory_tables(area.part(0, 8))

    def _opaque(self, area: Area) -> int:
        lines = wrap("Its layout is unknown, so it is kept and sent just as it came.", area.width)
        area.lines(lines, "dim")
        if self._dump.kind is not Kind.FILTER_TABLE:
            return len(lines)
        return len(lines) + 1 + _paint_factory_tables(area.part(0, len(lines) + 1))

    def _group(self, group: str) -> list[str]:
        return [name for name in self._dump.fields if name.startswith(f"{group}.")]

    def _slot_style(self, slot: int) -> str:
        channel = self._dump.fields.get(f"slot{slot}.channel")
        return "dim" if channel and channel.show(self._dump.payload) == "off" else ""

    def _cell(self, area: Area, x: int, y: int, name: str, width: int, style: str = "") -> None:
        if isinstance(field := self._dump.fields.get(name), Byte):
            fits = field.fits(self._dump.payload)
            self._page.cell(area, x, y, name, width, style if fits else "warning")

    def _bar(self, area: Area, x: int, y: int, name: str, width: int = _BAR_WIDTH) -> None:
        field = self._dump.fields.get(name)
        if self._wide and isinstance(field, Byte) and field.high == 99:
            area.text(x, y, bar(field.read(self._dump.payload) / 99, width), "series1 on surface")

    def _list(self, area: Area, title: str, names: Sequence[str], x: int, width: int = 6) -> int:
        area.text(0, 0, title, "bold")
        for y, name in enumerate(names, 1):
            if field := self._dump.fields.get(name):
                area.text(0, y, field.label + field.sure.mark, "dim")
                self._cell(area, x, y, name, -width)
                self._bar(area, x + width + 1, y, name)
        return 1 + len(names)

    def _grid(
        self, area: Area, title: str, headings: Sequence[str], rows: dict[str, list[str]]
    ) -> int:
        fields = (self._dump.fields.get(name) for names in rows.values() for name in names)
        area.text(
            0, 0, title + max((each.sure.mark for each in fields if each), default=""), "bold"
        )
        left = max(map(len, rows)) + 1
        area.text(left, 1, " ".join(heading.rjust(3) for heading in headings), "dim")
        for y, (label, names) in enumerate(rows.items(), 2):
            area.text(0, y, label, "dim")
            for column, name in enumerate(names):
                self._cell(area, left + 4 * column, y, name, 3)
        return 2 + len(rows)

    def _envelope(self, area: Area, title: str, group: str) -> None:
        rows = {str(n): [f"{group}.r{n}", f"{group}.l{n}"] for n in range(1, 5)}
        self._grid(area, title, ["R", "L"], rows)
        for n in range(1, 5):
            self._bar(area, 15, 1 + n, f"{group}.l{n}")

    def _map(self, area: Area, map: _Map, across: int) -> None:
        names, cursor, table = self._group(map.group), self._page.cursor, area.part(0, 1)
        row = names.index(cursor) // across if cursor in names else None
        rows = -(-len(names) // across)
        first = first_row_for(row, self._first_rows.get(map, 0), rows, table.height)
        self._first_rows[map] = first
        x = area.text(0, 0, f"{map.title}{Sure.INFERRED.mark}", "bold")
        area.text(x + 1, 0, "↓" * (first + table.height < rows), "dim")
        for place, name in enumerate(names[first * across :][: table.height * across]):
            y, column = divmod(place, across)
            x = table.text(
                column * (map.width + 5), y, f"{self._dump.fields[name].label:>3} ", "dim"
            )
            self._cell(table, x, y, name, -map.width)

    def _bytes(self, area: Area) -> None:
        """The cursor's are marked, and those that no field names are dim."""
        payload, fields = self._dump.payload, self._dump.fields
        known = {offset: name for name, field in fields.items() for offset in field.offsets}
        unknown = max(0, len(payload) - HEADER_SIZE - len(known))
        x = area.text(0, 0, "Bytes", "bold")
        area.text(x + 2, 0, f"{unknown:,} are unknown, and are kept" if unknown else "", "dim")
        across = 30 if self._wide else 10
        for offset, value in enumerate(payload[: across * (area.height - 1)]):
            y, column = divmod(offset, across)
            if not column:
                area.text(0, y + 1, f"{offset:>4}", "accent")
            name = known.get(offset)
            style = "dim" if name is None else "bold underline" * (name == self._page.cursor)
            area.text(6 + 3 * column + column // 10, y + 1, f"{value:02X}", style)


def _paint_factory_tables(area: Area) -> int:
    x = area.text(0, 0, "Known factory tables", "bold")
    area.text(x + 2, 0, "their numbers are unknown", "dim")
    for y, (name, description) in enumerate(FACTORY_FILTER_TABLES.items(), 1):
        area.text(0, y, name)
        area.text(10, y, description, "dim")
    return 1 + len(FACTORY_FILTER_TABLES)
