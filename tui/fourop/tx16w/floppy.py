"""Images of FAT12 floppies: listing their files, and making one for the sampler.

The sampler's disks are not quite a PC's. The boot sector may lack its signature, the second FAT
may be blank, and names may have spaces in them.
"""

import math
import re
import struct
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.storage.containers import ContainerError, Member
from fourop.tx16w.floppy_layout import (
    BOOT_FIELDS,
    CLUSTER,
    OPENING,
    ROOM,
    SECTOR,
    USUAL,
    stated_layout,
)

MOST_FILES = 2000

_FIRST_CLUSTER, _LAST_MARKS = 2, range(0xFF8, 0x1000)
_ENTRY = struct.Struct("<8s3sB12xHHI")
_LABEL, _FOLDER, _CHANGED = 0x08, 0x10, 0x20
_DELETED = b"\xe5"
# 1 January 1980, so that the same files always make the same image.
_DATE = 1 << 5 | 1


class _Entry(NamedTuple):
    name: str
    first: int
    size: int
    is_folder: bool


class _Disk:
    def __init__(self, image: bytes) -> None:
        self.image, self.layout = image, stated_layout(image) or USUAL
        if len(image) < self.layout.root.stop:
            raise ContainerError("the disk image is cut off before its files")
        self.fats = [self._fat(copy) for copy in range(self.layout.fats)]

    def _fat(self, copy: int) -> dict[int, int]:
        """The cluster that follows each."""
        packed = self.image[self.layout.fat_start(copy) : self.layout.fat_start(copy + 1)]
        links = int.from_bytes(packed, "little")
        clusters = range(_FIRST_CLUSTER, _FIRST_CLUSTER + self.layout.clusters)
        return {cluster: links >> 12 * cluster & 0xFFF for cluster in clusters}

    def contents(self, chain: Sequence[int]) -> bytes:
        size, base = self.layout.cluster, self.layout.root.stop
        starts = (base + (cluster - _FIRST_CLUSTER) * size for cluster in chain)
        return b"".join(self.image[at : at + size].ljust(size, b"\0") for at in starts)

    def files(self) -> list[_Entry]:
        """At every depth. A folder is among them only if it cannot be read."""
        entries, files = list(_entries(self.image[self.layout.root], "")), []
        seen: set[int] = set()
        for entry in entries:  # It grows as folders are opened.
            if len(entries) > MOST_FILES:
                raise ContainerError(f"the disk image is over the limit of {MOST_FILES:,} files")
            chains = (_chain(fat, entry.first) for fat in self.fats if entry.is_folder)
            if chain := next((each for each in chains if each and seen.isdisjoint(each)), None):
                seen.update(chain)
                entries += _entries(self.contents(chain), f"{entry.name}/")
            else:
                files.append(entry)
        return files

    def sound_chains(self, fat: Mapping[int, int], files: Sequence[_Entry]) -> dict[int, list[int]]:
        """By place in `files`: those that are long enough, and share no cluster with another."""
        chains = {}
        for index, file in enumerate(files):
            count = math.ceil(file.size / self.layout.cluster)
            if not file.is_folder and len(chain := _chain(fat, file.first)) >= count:
                chains[index] = chain[:count]
        uses = Counter(cluster for chain in chains.values() for cluster in chain)
        return {n: chain for n, chain in chains.items() if all(uses[each] == 1 for each in chain)}

    def extract(self, chain: Sequence[int] | None, size: int) -> bytes:
        if chain is None:
            raise ContainerError("the disk's FAT is damaged there")
        clusters_held = (len(self.image) - self.layout.root.stop) // self.layout.cluster
        if any(cluster - _FIRST_CLUSTER >= clusters_held for cluster in chain):
            raise ContainerError("the disk image is cut off before the end of it")
        return self.contents(chain)[:size]


def members(image: bytes) -> list[Member]:
    """Each file is read by the first copy of the FAT that makes sense of it."""
    disk = _Disk(image)
    files, chains = disk.files(), dict[int, list[int]]()
    for fat in reversed(disk.fats):
        chains |= disk.sound_chains(fat, files)
    return [
        Member(file.name, file.size, partial(disk.extract, chains.get(index), file.size))
        for index, file in enumerate(files)
    ]


def _chain(fat: Mapping[int, int], cluster: int) -> list[int]:
    """Empty if it breaks off or goes round."""
    chain: list[int] = []
    while cluster in fat and len(chain) < len(fat):
        chain.append(cluster)
        cluster = fat[cluster]
    return chain if cluster in _LAST_MARKS else []


def _entries(listing: bytes, folder: str) -> Iterator[_Entry]:
    """Long names are passed over, as they are marked as labels."""
    times_seen = Counter[str]()
    for stem, ending, marks, _, first, size in _ENTRY.iter_unpack(listing):
        if not stem[0]:
            return
        if stem.startswith((_DELETED, b".")) or marks & _LABEL:
            continue
        stem, ending = _text(stem) or "_", _text(ending)
        times_seen[name := f"{stem}.{ending}"] += 1
        if times_seen[name] > 1:
            name = f"{stem}~{times_seen[name]}.{ending}"
        yield _Entry(folder + name.removesuffix("."), first, size, bool(marks & _FOLDER))


def _text(padded: bytes) -> str:
    return re.sub(r"[\0-\x1f/\\.]", "_", padded.rstrip(b" \0").decode("cp437"))


def room_taken(files: Mapping[str, bytes]) -> int:
    return sum(math.ceil(len(data) / CLUSTER) * CLUSTER for data in files.values())


def image_bytes(files: Mapping[str, bytes]) -> bytes:
    """A 720 KB disk, with the boot sector of those known to load. The names must be DOS's."""
    if room_taken(files) > ROOM or len(files) > USUAL.root_entries:
        raise FormatError("The files do not fit a 720 KB disk: use fewer, or shorter ones.")
    links, listing, contents = [0xF00 | USUAL.media, _LAST_MARKS[-1]], b"", b""
    for name, data in files.items():
        stem, _, ending = name.encode("ascii").partition(b".")
        first, count = len(links) if data else 0, math.ceil(len(data) / CLUSTER)
        listing += _ENTRY.pack(stem.ljust(8), ending.ljust(3), _CHANGED, _DATE, first, len(data))
        links += [*range(first + 1, first + count), _LAST_MARKS[-1]][:count]
        contents += data.ljust(count * CLUSTER, b"\0")
    track_sectors, sides = 9, 2
    boot = OPENING + BOOT_FIELDS.pack(*USUAL) + struct.pack("<2H", track_sectors, sides)
    fat = sum(link << 12 * cluster for cluster, link in enumerate(links))
    image = boot.ljust(SECTOR - 2, b"\0") + b"\x55\xaa"
    image += fat.to_bytes(USUAL.fat_sectors * SECTOR, "little") * USUAL.fats
    return (image + listing).ljust(USUAL.root.stop, b"\0") + contents.ljust(ROOM, b"\0")
