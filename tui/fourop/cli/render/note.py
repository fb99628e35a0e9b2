"""One note of a voice or a performance."""

from pathlib import Path
from typing import TYPE_CHECKING

from fourop.cli.output import warn
from fourop.cli.render.unit import unit_for
from fourop.core.errors import FouropError
from fourop.core.midi import note_off, note_on
from fourop.formats.contents import Contents
from fourop.formats.picking import one_record
from fourop.tx81z.voice import Voice

if TYPE_CHECKING:
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Rendering


def one_note(
    contents: Contents, pick: str | None, memory: Path | None, rate: int,
    key: int, velocity: int, hold: float,
) -> "Rendering":  # fmt: skip
    from fourop.sound.patch import Patch
    from fourop.sound.rendering import Event, Rendering

    sound = one_record(contents, pick)
    if isinstance(sound, Voice):
        patch, channels = Patch.single(sound), 1
    else:
        patch, channels = Patch.performing(sound, unit_for(memory, contents)), 2
        if sound["effect"]:
            warn(f"The {sound.get('effect')} effect is left out: fourop does not model it.")
    channel = _channel_for(patch, key, sound.name)
    events = [Event(0, note_on(channel, key, velocity)), Event(hold, note_off(channel, key))]
    return Rendering(patch, events, hold, rate, channels)


def _channel_for(patch: "Patch", key: int, name: str) -> int:
    for instrument in patch.instruments:
        if key in instrument.keys:
            return instrument.channel or 0
    advice = "choose another with --note" if patch.instruments else "none has any notes"
    raise FouropError(f"No instrument of {name} plays note {key}: {advice}.")
