"""The unit whose memory a performance or a song is played from."""

from pathlib import Path

from fourop.core.errors import FileError
from fourop.formats.contents import Contents
from fourop.transfers.remembered import LastingUnit
from fourop.tx81z.dumps import Kind
from fourop.unit.unit import Unit

_SOUND_MEMORY = (Kind.VMEM, Kind.OCTAVE, Kind.KEYBOARD)


def unit_for(memory: Path | None, contents: Contents | None) -> Unit:
    """The voices and tunings of the file itself, and the virtual unit's for any that it lacks."""
    if memory and not memory.exists():
        raise FileError(f"Cannot read {memory}: there is no such file or folder.")
    virtual = LastingUnit(memory).unit
    own = [dump for dump in contents.dumps if dump.whole] if contents else []
    dumps = [*virtual.memory_dumps(), *reversed(own)]
    unit = Unit.holding(dump for dump in dumps if dump.kind in _SOUND_MEMORY)
    unit.presets = virtual.presets
    return unit
