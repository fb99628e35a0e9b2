"""What lasts between runs: the virtual unit, each port's twin, and the preset banks."""

import json
import logging
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from fourop.core.errors import FileError, FormatError
from fourop.core.midi import seven_bit
from fourop.link.link import Link
from fourop.sound.audio.speaker import Speaker
from fourop.storage import locations
from fourop.storage.files import read_file, read_stored, safe_name, write_file
from fourop.storage.locks import updating
from fourop.storage.replaced import keep_copy, save_file
from fourop.storage.settings import is_from_newer
from fourop.transfers.demo_unit import demo_dumps
from fourop.tx81z import performance, voice_table
from fourop.tx81z.dumps import Dump, Kind, read_dump
from fourop.tx81z.messages import System
from fourop.tx81z.slots import BANKS
from fourop.tx81z.stream import survey
from fourop.tx81z.voice import BANK_SIZE, bank_dump
from fourop.unit import saved_state
from fourop.unit.memory import MEMORY_KINDS, stand_in_bank
from fourop.unit.unit import Unit

_LARGEST_PANEL = 1 << 20
# What is stored as one piece. Elsewhere it is a byte.
_SLOT_SIZES = {
    Kind.VMEM: voice_table.PACKED_SIZE,
    Kind.PMEM: performance.PACKED_SIZE,
    Kind.PROGRAMS: 2,
    Kind.OCTAVE: 2,
    Kind.KEYBOARD: 2,
}
_log = logging.getLogger(__name__)


class SavedUnit:
    """The virtual unit, with its memory in a file.

    With no file named it has one of its own, and it also carries on from where its panel stood.
    Other copies of fourop may be using the same file, so only what changed here is written to it.
    """

    def __init__(self, file: Path | None = None, channel: int | None = None) -> None:
        self._path = file or locations.virtual_memory()
        self._panel_file = None if file else locations.panel_folder() / "virtual.json"
        self._original = b""
        self._dumps: list[Dump] = []
        self._writable = True
        self.unit = Unit.holding(self._read() if self._path.exists() else self._create())
        self.unit.presets = load_presets()
        if self._panel_file:
            self.unit = _restored(self.unit, self._panel_file)
        if channel is not None:
            self.unit.put("system.receive", channel)
            self.unit.put("system.transmit", channel)
        self.unit.redraw()
        self._at_first = self._saved = dict(self.unit.memory)

    def save_on_change(self) -> None:
        """From now on, write the memory whenever it changes."""

        def try_to_save() -> None:
            with suppress(FileError):  # `close` tries again, and says why it could not.
                self._save_memory()

        self.unit.on_store = try_to_save

    def close(self) -> None:
        try:
            self._save_memory()
        except FileError as error:
            _log.warning("Warning: the virtual unit's memory was not kept. %s", error)
        if self._panel_file:
            _remember_panel(self.unit, self._panel_file)

    def _create(self) -> list[Dump]:
        self._dumps = Unit.holding(demo_dumps()).memory_dumps()
        self._original = _joined(self._dumps)
        if not self._panel_file:
            write_file(self._path, self._original)
        return self._dumps

    def _read(self) -> list[Dump]:
        from fourop.formats.contents import read_contents

        self._original = read_stored(self._path)
        try:
            contents = read_contents(self._original, str(self._path))
            if contents.cut_off:
                raise FormatError(
                    f"{self._path} is cut off, so it cannot be the unit's memory: use a whole file."
                )
        except FormatError:
            if not self._panel_file:
                raise
            return self._start_afresh()
        self._dumps = [dump for dump in contents.dumps if dump.whole]
        self._writable = _is_plain_memory(self._dumps, self._original)
        voices = bank_dump(entry.voice for entry in contents.entries[:BANK_SIZE])
        return [replace(dump, data=seven_bit(dump.data)) for dump in (*self._dumps, voices)]

    def _start_afresh(self) -> list[Dump]:
        aside = self._path.with_suffix(".damaged")
        save_file(aside, self._original)
        self._path.unlink()
        _log.warning("Warning: the virtual unit's memory was damaged, and is now in %s.", aside)
        return self._create()

    def _save_memory(self) -> None:
        # Exclusive off does not last: this unit has no buttons of its own to undo it with.
        system = bytearray(self.unit.memory[Kind.SYSTEM])
        system[System.EXCLUSIVE] = self._at_first[Kind.SYSTEM][System.EXCLUSIVE]
        memory = self.unit.memory | {Kind.SYSTEM: bytes(system)}
        if memory == self._saved:
            return
        with updating(self._path, make_folder=bool(self._panel_file)):
            stored = self._stored_now()
            merges = {k: _merged(k, self._saved[k], memory[k], stored[k]) for k in memory}
            changed = [Dump(k, new) for k, (new, _) in merges.items() if new != self._at_first[k]]
            dumps = {dump.kind: dump for dump in (*self._dumps, *changed)}
            in_order = [dumps[kind] for kind in MEMORY_KINDS if kind in dumps]
            data = _joined(in_order) if changed else self._original
            if any(clash for _, clash in merges.values()):
                keep_copy(self._path, data, "the virtual unit's memory, as another fourop left it")
            write_file(self._path, data)
        self._saved = memory

    def _stored_now(self) -> dict[Kind, bytes]:
        """The memory that a unit would have if it started from the file at this moment."""
        data = read_stored(self._path) if self._path.exists() else None
        if data in (None, self._original) and self._writable:
            return self._at_first if data else self._saved
        dumps = [found.dump for found in survey(data or b"").found]
        if not (self._writable and _is_plain_memory(dumps, data or b"")):
            raise FileError(
                f"{self._path} is not a whole-unit dump: make one with 'fourop backup'."
            )
        return self._at_first | {dump.kind: seven_bit(dump.data) for dump in dumps}


def _is_plain_memory(dumps: list[Dump], data: bytes) -> bool:
    """Rewriting anything else would lose part of it, or hide its damage."""
    kinds = {dump.kind for dump in dumps if dump.sound} & set(MEMORY_KINDS)
    return len(kinds) == len(dumps) and sum(kind.wire_size for kind in kinds) == len(data)


def _merged(kind: Kind, before: bytes, ours: bytes, theirs: bytes) -> tuple[bytes, bool]:
    """`theirs` with the slots that we have changed, and whether they had changed one of those."""
    size, result, clash = _SLOT_SIZES.get(kind, 1), bytearray(theirs), False
    for slot in (slice(at, at + size) for at in range(0, len(ours), size)):
        if ours[slot] != before[slot]:
            clash |= theirs[slot] not in (before[slot], ours[slot])
            result[slot] = ours[slot]
    return bytes(result), clash


def link_to_virtual(memory: Path | None, speaker: Speaker | None = None) -> Link:
    saved_unit = SavedUnit(memory)
    link = Link.to_virtual(saved_unit.unit, speaker)
    link.twin.presets = saved_unit.unit.presets
    saved_unit.save_on_change()
    link.on_close.append(saved_unit.close)
    return link


def with_saved_twin(link: Link) -> Link:
    """Give a link that has not started the twin that its port had last time."""
    path = locations.panel_folder() / f"port-{safe_name(link.name)[-100:]}.json"
    twin = _restored(Unit(), path)
    # If Exclusive was left off or the channel has moved, someone has been to the unit since.
    link.twin = twin if twin.hears(link.channel) else Unit()
    link.twin.presets = load_presets()
    link.twin.redraw()
    # Were this run to be killed, what is remembered would be wrong.
    if not is_from_newer(path, saved_state.VERSION):
        with suppress(OSError):
            path.unlink()
    link.on_close.append(lambda: _remember_panel(link.twin, path))
    return link


def load_presets() -> dict[str, bytes]:
    presets = {}
    for letter in BANKS[1:]:
        with suppress(FileError):
            dump = read_dump(read_file(_preset_file(letter)))
            if dump and dump.kind is Kind.VMEM and dump.sound and dump.data.isascii():
                presets[letter] = dump.data
    return presets


def save_presets(presets: Mapping[str, bytes]) -> None:
    """Keep banks for every later unit and twin. The virtual unit's bare names are not kept."""
    for letter, data in presets.items():
        if data != stand_in_bank(letter):
            write_file(_preset_file(letter), Dump(Kind.VMEM, data).message(), make_folder=True)


def _preset_file(letter: str) -> Path:
    return locations.preset_folder() / f"bank-{letter.lower()}.syx"


def _joined(dumps: list[Dump]) -> bytes:
    return b"".join(dump.message(dump.channel) for dump in dumps)


def _restored(unit: Unit, path: Path) -> Unit:
    """A copy as it was left; or the unit itself, if that was not remembered or is damaged."""
    try:
        plain = json.loads(read_file(path, _LARGEST_PANEL))
        saved_state.restore(copy := deepcopy(unit), plain)
    except (FileError, FormatError, ValueError, RecursionError):
        return unit
    return copy


def _remember_panel(unit: Unit, path: Path) -> None:
    if is_from_newer(path, saved_state.VERSION):
        return
    text = json.dumps(saved_state.to_plain(unit))
    with suppress(FileError):
        write_file(path, f"{text}\n".encode(), make_folder=True)
