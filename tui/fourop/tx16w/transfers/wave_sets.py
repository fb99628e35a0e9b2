"""Getting a set of TX16W waves to the sampler: over MIDI, or by way of a folder."""

import math
from collections.abc import Iterator
from pathlib import Path

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.core.progress import CancelledError, Progress
from fourop.core.text import counted
from fourop.link.link import Link
from fourop.tx16w.transfers.samples import UNCONFIRMED, send_sample
from fourop.tx16w.waves.from_voice import WaveSet
from fourop.tx16w.waves.sds import sds_bytes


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
