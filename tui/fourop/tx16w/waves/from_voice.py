"""A TX81Z voice as a set of TX16W waves, with the map that says how to play them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fourop.core.display import note_name
from fourop.core.errors import FormatError, ParameterError
from fourop.core.progress import Progress
from fourop.core.text import counted, tabulated
from fourop.sound.multisample import SHORTEST, VELOCITY, Zone, multisample, shortcomings, title
from fourop.tx16w.capacity import KEYS, RATES, WAVES
from fourop.tx16w.floppy import image_bytes, room_taken
from fourop.tx16w.floppy_layout import CLUSTER, ROOM
from fourop.tx16w.waves.wave_file import LONGEST_PART, fitted, wave_file_bytes
from fourop.tx81z.voice import Voice

MOST_ZONES = 32

# Left on a disk for the map, and for the sampler's own files.
_SPARE = 40 * CLUSTER
_HEADER_ROOM = 64
_HEADINGS = ("Wave", "File", "Original key", "Keys", "In the loop", "Release")


@dataclass(frozen=True)
class Recipe:
    keys: Sequence[int] = range(36, 97, 6)
    rate: float = RATES[1]
    longest: float | None = None
    """The seconds that a wave may last; else as many as let the set fit a disk."""
    first: int = 0
    """The first wave's sample number."""
    loop_all: bool = False

    @property
    def count(self) -> int:
        return len(set(self.keys))

    @property
    def starts(self) -> range:
        """The sample numbers that leave room for the rest."""
        return range(WAVES + 1 - self.count)


class Member(NamedTuple):
    number: int
    """As in a sample dump, from 0. Waves and their files count from 1."""
    file: str
    zone: Zone


@dataclass(frozen=True)
class WaveSet:
    name: str
    stem: str
    members: Sequence[Member]
    warnings: Sequence[str]

    @property
    def summary(self) -> str:
        looped = sum(each.zone.wave.loop is not None for each in self.members)
        return f"{counted(len(self.members), 'wave')} of {self.name}, {looped} looped"

    @property
    def place(self) -> str:
        return place(self.members[0].number, len(self.members))

    def key_map(self) -> list[str]:
        """A table of what a wave cannot hold, which has to be set on the sampler."""
        return tabulated([_HEADINGS, *map(_row, self.members)])

    def files(self) -> dict[str, bytes]:
        """By name, with the map last."""
        heading = f"{self.name}: a TX81Z voice, sampled by fourop at velocity {VELOCITY}."
        text = "\r\n".join([heading, "Middle C is C3.", "", *self.key_map(), ""])
        waves = {each.file: wave_file_bytes(each.zone.wave) for each in self.members}
        return waves | {f"{self.stem}.TXT": text.encode("ascii", "replace")}

    def image(self) -> bytes:
        files = self.files()
        if excess := _excess(files):
            raise FormatError(excess)
        return image_bytes(files)

    def disk_warnings(self, neighbours: Iterable[str]) -> Iterator[str]:
        """What could go wrong on a disk that also has files with these names."""
        files = self.files()
        if excess := _excess(files):
            yield excess
        endings = tuple(each.file[-4:] for each in self.members)
        others = sorted(name for name in neighbours if name not in files)
        if rivals := [name for name in others if name.upper().endswith(endings)]:
            yield (
                f"The folder has {counted(len(rivals), 'other wave')} with the same numbers, "
                f"such as {rivals[0]}: keep the two sets on different disks."
            )


def _excess(files: Mapping[str, bytes]) -> str | None:
    if (size := room_taken(files)) <= ROOM:
        return None
    return (
        f"The files take {size // 1024:,} KB, and a disk holds {ROOM // 1024}: "
        "use fewer notes, a lower rate or shorter waves."
    )


def sample_voice(
    voice: Voice, name: str, recipe: Recipe, progress: Progress | None = None
) -> WaveSet:
    """The files are named after `name`, which must be fit for a file already."""
    _check(recipe)
    longest = recipe.longest or _longest_on_a_disk(recipe.count, recipe.rate)
    zones = multisample(
        voice, recipe.keys, [VELOCITY], recipe.rate, longest, 1, progress, recipe.loop_all
    )
    stem = name.upper().replace("+", "_")[:8]  # DOS forbids a plus sign.
    members = [
        Member(number, f"{stem[:5]}{zone.root:03}.W{number + 1:02}", _for_sampler(zone))
        for number, zone in enumerate(zones, recipe.first)
    ]
    return WaveSet(title(voice), stem, members, list(shortcomings(voice, zones, longest, "TX16W")))


def place(first: int, count: int) -> str:
    if count == 1:
        return f"sample {first} (wave {first + 1})"
    return f"samples {first} to {first + count - 1} (waves {first + 1} to {first + count})"


def _check(recipe: Recipe) -> None:
    count = recipe.count
    if not 1 <= count <= MOST_ZONES:
        raise ParameterError(f"A TX16W voice cannot play {count} waves: give 1 to {MOST_ZONES}.")
    if recipe.first not in recipe.starts:
        raise ParameterError(
            f"{count} waves from number {recipe.first} would not fit the sampler's {WAVES}: "
            f"start at {recipe.starts[-1]} or lower, or use fewer notes."
        )
    most = math.floor(10 * LONGEST_PART / recipe.rate) / 10
    if recipe.longest is not None and not SHORTEST <= recipe.longest <= most:
        raise ParameterError(
            f"A wave cannot last {recipe.longest:g} s at {recipe.rate:,.0f} Hz: "
            f"use {SHORTEST} to {most}."
        )


def _longest_on_a_disk(count: int, rate: float) -> float:
    share = (ROOM - _SPARE) // CLUSTER // count * CLUSTER
    samples = min((share - _HEADER_ROOM) * 2 // 3, LONGEST_PART)
    return math.floor(100 * samples / rate) / 100


def _for_sampler(zone: Zone) -> Zone:
    low, high = max(zone.low, KEYS[0]), min(zone.high, KEYS[-1])
    return replace(zone, wave=fitted(zone.wave), low=low, high=high)


def _row(member: Member) -> list[str]:
    number, file, zone = member
    return [
        str(number + 1),
        file,
        f"{note_name(zone.root)} ({zone.root})",
        f"{note_name(zone.low)} to {note_name(zone.high)}",
        _loop(zone),
        f"{zone.release:.2f} s" if zone.release < 100 else "long",
    ]


def _loop(zone: Zone) -> str:
    if not zone.wave.loop:
        return "no loop"
    if not zone.fade:
        return "steady"
    depth = f" for {zone.fade_depth:.0f} dB" if math.isfinite(zone.fade_depth) else ""
    return f"{-zone.fade:.{1 if zone.fade < 10 else 0}f} dB/s{depth}"
