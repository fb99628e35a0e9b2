"""Getting a set of TX16W waves to the sampler: over MIDI, or by way of a folder or an image."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.core.progress import CancelledError, Progress
from fourop.core.text import counted
from fourop.link.link import Link
from fourop.storage.files import check_folder
from fourop.storage.replaced import save_file
from fourop.tx16w.floppy_layout import IMAGE
from fourop.tx16w.transfers.samples import UNCONFIRMED, send_sample
from fourop.tx16w.waves.from_voice import WaveSet
from fourop.tx16w.waves.sds import sds_bytes


def names_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE.suffixes and not os.path.isdir(path)  # noqa: PTH112


def check_image_path(path: Path) -> None:
    check_folder(path, IMAGE)


def write_image(wave_set: WaveSet, path: Path) -> list[str]:
    """Returns the warnings. The user has agreed to lose any file that is there."""
    save_file(path, wave_set.image())
    return list(wave_set.warnings)


def folder_warnings(wave_set: WaveSet, folder: Path) -> list[str]:
    return [*wave_set.warnings, *wave_set.disk_warnings(path.name for path in folder.glob("*"))]


def cost_of_sending(wave_set: WaveSet) -> str:
    """What the user has to agree to."""
    size = sum(len(sds_bytes(each.zone.wave)) for each in wave_set.members)
    minutes = counted(math.ceil(wire_time(size) / 60), "minute")
    return f"This replaces {wave_set.place} in the sampler, and takes about {minutes}."


def send_set(link: Link, wave_set: WaveSet, device: int, progress: Progress) -> list[str]:
    """Returns the warnings. It stops at the first wave that fails."""
    confirmed = list(_sent(link, wave_set, device, progress))
    return [*wave_set.warnings, *([] if all(confirmed) else [UNCONFIRMED])]


def _sent(link: Link, wave_set: WaveSet, device: int, progress: Progress) -> Iterator[bool]:
    count = len(wave_set.members)
    for done, (number, _, zone) in enumerate(wave_set.members):
        step = f"wave {done + 1} of {count}"
        try:
            yield send_sample(link, zone.wave, number, device, progress.part(done, count, step))
        except (LinkError, CancelledError) as error:
            raise type(error)(f"Stopped at {step}. {error}") from error
