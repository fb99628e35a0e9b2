"""Finding room in bank I for a performance's voices, and sending them with it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import ParameterError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.formats.parts import Ensemble, user_voices
from fourop.link.link import Link
from fourop.transfers import storing
from fourop.transfers.conversations import require_tx81z
from fourop.transfers.fetching import fetch_dumps
from fourop.transfers.readback import differences
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.identity import sound_keys
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance, unpack_performances
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice, unpack_bank

_MOST_LISTED = 6


class Room(NamedTuple):
    """What the unit holds. A one-way cable leaves it empty."""

    dumps: dict[Kind, Dump]

    @property
    def voices(self) -> list[Voice]:
        return unpack_bank(self.dumps[Kind.VMEM].data) if self.dumps else []

    @property
    def players(self) -> dict[int, list[int]]:
        """For each slot of bank I, the stored performances that play it."""
        stored = unpack_performances(self.dumps[Kind.PMEM].data) if self.dumps else []
        players: dict[int, list[int]] = {slot: [] for slot in range(BANK_SIZE)}
        for number, each in enumerate(stored[:STORED_PERFORMANCES], FIRST_PERFORMANCE):
            for slot in set(user_voices(each).values()):
                players[slot].append(number)
        return players

    @property
    def free(self) -> list[int]:
        """The slots that hold INIT VOICE, by both name and sound."""
        voices, initial = self.voices, Voice.initial()
        plain, *keys = sound_keys([initial, *voices])
        return [
            at for at, key in enumerate(keys) if (key, voices[at].name) == (plain, initial.name)
        ]


@dataclass
class Placing:
    """Nothing is written until `carry_out`."""

    performance: Performance
    """Pointing at where its voices will be."""
    room: Room
    voices: dict[int, Voice] = field(default_factory=dict)
    """Those to be written, by slot."""
    reused: list[int] = field(default_factory=list)
    setups: list[Dump] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    """What would be replaced, for the user to agree to."""

    @property
    def summary(self) -> str:
        """To follow the performance's name."""
        parts = [
            f"{voice.name.strip()} in {slot_name(slot)}" for slot, voice in self.voices.items()
        ]
        parts += [f"the {dump.kind.title}" for dump in self.setups]
        if self.reused:
            parts.append(f"{_slots(self.reused)} as already there")
        return f", with {', '.join(parts)}" if parts else ""

    def risks(self, link: Link) -> list[str]:
        return storing.risks(link, [*self.setups, *self.performance.dumps()])

    def carry_out(self, link: Link, slot: int | None, progress: Progress) -> Path | None:
        """The performance goes to `slot`, or else to the edit buffer. Returns the snapshot."""
        records: dict[int, Voice | Performance] = {**self.voices}
        if slot is not None:
            records[slot] = self.performance
        dumps = [*self.setups, *(self.performance.dumps() if slot is None else ())]
        bank = self.room.dumps.get(Kind.VMEM)
        return storing.store_several(link, records, dumps, progress, expected=bank)


def read_room(link: Link, ensemble: Ensemble, progress: Progress) -> Room:
    require_tx81z(link, "take a performance")
    kinds = [Kind.VMEM, Kind.PMEM, *(dump.kind for dump in storing.memory_dumps(ensemble.setups))]
    dumps = fetch_dumps(link, kinds, progress) if link.two_way else []
    return Room({dump.kind: dump for dump in dumps})


def voices_to_place(ensemble: Ensemble) -> dict[Voice, list[int]]:
    """Each voice once, with the instruments that play it."""
    voices: dict[Voice, list[int]] = {}
    for number, entry in ensemble.voices.items():
        voices.setdefault(entry.voice, []).append(number)
    return voices


def check_chosen(ensemble: Ensemble, chosen: Sequence[int]) -> None:
    voices = voices_to_place(ensemble)
    if len(set(chosen)) < len(chosen) or any(slot >= FIRST_PRESET for slot in chosen):
        raise ParameterError("Each voice needs a slot of its own, from I01 to I32.")
    if 0 < len(chosen) < len(voices):
        raise ParameterError(
            f"{ensemble.entry.title.strip()} plays {counted(len(voices), 'voice')} of bank I "
            f"({', '.join(voice.name.strip() for voice in voices)}): give a slot for each."
        )


def plan_placing(ensemble: Ensemble, room: Room, chosen: Sequence[int] = ()) -> Placing:
    """The voices take the `chosen` slots in order, if there are any."""
    check_chosen(ensemble, chosen)
    wanted, held, free = voices_to_place(ensemble), room.voices, room.free
    performance = ensemble.entry.performance
    if chosen:
        slots = dict(zip(wanted, chosen, strict=False))
    elif held:
        slots = _find_slots(wanted, room)
    else:
        slots = {voice: performance[f"inst{each[0]}.voice"] for voice, each in wanted.items()}
    numbers = {f"inst{n}.voice": slots[voice] for voice, each in wanted.items() for n in each}
    placing = Placing(performance.with_numbers(numbers), room)
    for voice, slot in slots.items():
        if held and len(set(sound_keys([voice, held[slot]]))) == 1:
            placing.reused.append(slot)
        else:
            placing.voices.setdefault(slot, voice)
    if lost := [slot for slot in placing.voices if slot not in free]:
        placing.losses += ["Bank I has too few free slots."] if held and not chosen else []
        placing.losses.append(_loss_of(lost, room))
    for dump in storing.memory_dumps(ensemble.setups):
        if dump.kind not in room.dumps or differences(dump, room.dumps[dump.kind]):
            placing.setups.append(dump)
            placing.losses.append(
                f"This replaces the {dump.kind.title}, which all performances share."
            )
    return placing


def _find_slots(voices: Collection[Voice], room: Room) -> dict[Voice, int]:
    """Where the sound already is; else a free slot; else one that the fewest performances play."""
    held, free, players = room.voices, room.free, room.players
    there, slots = sound_keys(held), {}
    keys = dict(zip(voices, sound_keys(voices), strict=True))
    for voice, key in keys.items():
        if same := [slot for slot in range(BANK_SIZE) if there[slot] == key]:
            slots[key] = next((slot for slot in same if held[slot].name == voice.name), same[0])

    def cost(slot: int) -> tuple[bool, int, int]:
        return slot not in free, len(players[slot]), slot if slot in free else -slot

    spare = sorted(set(range(BANK_SIZE)) - set(slots.values()), key=cost)
    slots |= zip(
        (key for key in dict.fromkeys(keys.values()) if key not in slots), spare, strict=False
    )
    return {voice: slots[key] for voice, key in keys.items()}


def _loss_of(slots: Sequence[int], room: Room) -> str:
    if not (held := room.voices):
        return f"This replaces whatever is in {_slots(slots)}."
    names = ", ".join(f"{slot_name(slot)} {held[slot].name.strip()}" for slot in slots)
    players = {player for slot in slots for player in room.players[slot]}
    who = counted(len(players), "performance") if len(players) > _MOST_LISTED else _slots(players)
    return f"This replaces {names}" + (f", played by {who}." if players else ".")


def _slots(slots: Collection[int]) -> str:
    return ", ".join(map(slot_name, sorted(set(slots))))
