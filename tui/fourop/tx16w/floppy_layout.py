"""Where things lie on a FAT12 floppy, and recognising its image with nothing heavy loaded."""

import io
import math
import struct
from typing import BinaryIO, NamedTuple

from fourop.storage.containers import Container

SECTOR, _ENTRY_SIZE = 512, 32
OPENING = b"\xeb\x28\x90Y LM T8W"
BOOT_FIELDS = struct.Struct("<HBHBHHBH")
"""They follow the opening, and make a `Layout`."""


class Layout(NamedTuple):
    """As a boot sector gives it. The defaults are those of a 720 KB disk."""

    sector: int = SECTOR
    cluster_sectors: int = 2
    boot_sectors: int = 1
    fats: int = 2
    root_entries: int = 112
    sectors: int = 1440
    media: int = 0xF9
    fat_sectors: int = 3

    @property
    def cluster(self) -> int:
        return self.cluster_sectors * SECTOR

    def fat_start(self, copy: int) -> int:
        return (self.boot_sectors + copy * self.fat_sectors) * SECTOR

    @property
    def root(self) -> slice:
        start = self.fat_start(self.fats)
        return slice(start, start + math.ceil(self.root_entries * _ENTRY_SIZE / SECTOR) * SECTOR)

    @property
    def clusters(self) -> int:
        room: int = self.sectors * SECTOR - self.root.stop
        return room // self.cluster

    @property
    def is_floppy(self) -> bool:
        return (
            self.sector == SECTOR
            and self.cluster_sectors in (1, 2)
            and self.fats in (1, 2)
            and self.media >= 0xF0
            and min(self) > 0
            and self.sectors <= 2880
            and 0 < self.clusters <= self.fat_sectors * SECTOR * 2 // 3
        )


USUAL = Layout()
CLUSTER = USUAL.cluster
ROOM = USUAL.clusters * CLUSTER


def stated_layout(image: bytes) -> Layout | None:
    layout = Layout(*BOOT_FIELDS.unpack_from(image[:SECTOR].ljust(SECTOR), len(OPENING)))
    return layout if layout.is_floppy else None


def _is_image(file: BinaryIO) -> bool:
    """With no usable boot sector, it takes the usual size and the opening of either FAT."""
    if stated_layout(file.read(SECTOR)):
        return True
    if file.seek(0, io.SEEK_END) != USUAL.sectors * SECTOR:
        return False
    file.seek(0)
    start = file.read(USUAL.root.start)
    return any(start.startswith(b"\xf9\xff\xff", USUAL.fat_start(copy)) for copy in (0, 1))


IMAGE = Container("disk image", (".img", ".ima"), _is_image, "tx16w.floppy:members")
CONTAINERS = (IMAGE,)
